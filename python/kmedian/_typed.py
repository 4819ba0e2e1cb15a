"""Typed tables, the one form in which objects reach kmhost. Its `typed/frame.rs` reads them.

Nothing here decides what a column means.
"""

import datetime
import itertools
import json
import struct
import sys
from array import array
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._labels import label
from ._values import is_a, is_missing

MAGIC = b"\x89KMT\r\n\x1a\n"


@dataclass(eq=False)
class Column:
    title: str
    #: A pandas series or index, a NumPy array or a list.
    values: Any
    #: Its name in the caller's table.
    name: Any = None
    #: "column", or which part of an index it is.
    part: str = "column"
    roles: list[str] = field(default_factory=list)
    #: Whether the values are shapes, and their coordinate system.
    has_shapes: bool = False
    crs: str | None = None

    def nodes(self) -> dict[str, Hashable]:
        """The caller's own value behind each label."""
        values = self.values.tolist() if hasattr(self.values, "tolist") else self.values
        return {label(value): value for value in dict.fromkeys(values)}


@dataclass
class Table:
    rows: int
    columns: list[Column]

    def add(self, column: Column) -> Column:
        """Adds `column`, under a title that no other has."""
        taken, title = {other.title for other in self.columns}, column.title
        numbered = (f"{title} ({count})" for count in itertools.count(2))
        column.title = next(one for one in itertools.chain([title], numbered) if one not in taken)
        self.columns.append(column)
        return column


def pack(form: str, tables: Sequence[Table], **facts: Any) -> bytes:
    blobs: list[bytes] = []

    def describe(column: Column) -> dict[str, Any]:
        values, data, is_duration = _encode(column)
        blobs.append(data)
        return {
            "title": column.title,
            "label": None if column.name is None else label(column.name),
            "is_numbered": not isinstance(column.name, str | tuple | None),
            "part": column.part,
            "roles": column.roles,
            "is_duration": is_duration,
            "values": values,
        }

    described = [{"rows": one.rows, "columns": [*map(describe, one.columns)]} for one in tables]
    text = json.dumps({"form": form, "tables": described, **facts}, ensure_ascii=False)
    header = text.encode(errors="replace")
    return b"".join([MAGIC, struct.pack("<Q", len(header)), header, *blobs])


#: The description of some values, their bytes, and whether they are durations.
_Encoded = tuple[dict[str, Any], bytes, bool]
_FLOATS = {"type": "floats", "bits": 64}


def _encode(column: Column) -> _Encoded:
    values = column.values
    if column.has_shapes:
        shapes = [shape or b"" for shape in values]
        ends = array("Q", itertools.accumulate(map(len, shapes)))
        return {"type": "shapes", "crs": column.crs}, ends.tobytes() + b"".join(shapes), False
    if not hasattr(values, "dtype"):
        return _of_objects(values)
    numpy, kind = sys.modules["numpy"], values.dtype.kind
    is_pandas = hasattr(values, "factorize")
    has_gaps = bool(values.isna().any()) if is_pandas else numpy.ma.is_masked(values)
    if kind == "m":
        return _FLOATS, numpy.asarray(values / numpy.timedelta64(1, "s"), "<f8").tobytes(), True
    if kind == "f":
        filled = (
            values.to_numpy("<f8", na_value=numpy.nan)
            if is_pandas
            else numpy.ma.filled(values, numpy.nan)
        )
        bits = 8 * getattr(values.dtype, "itemsize", 8)
        return _FLOATS | {"bits": bits}, numpy.asarray(filled, "<f8").tobytes(), False
    if not has_gaps and (kind == "i" or (kind == "u" and not (values >= 2**63).any())):
        return {"type": "integers"}, numpy.asarray(values, "<i8").tobytes(), False
    if is_pandas and (kind != "O" or is_a(values.dtype, "pandas", "StringDtype")):
        codes, distinct = values.factorize()
        texts = [label(value) for value in distinct.tolist()]
        return {"type": "texts", "texts": texts}, codes.astype("<i4").tobytes(), False
    # As a list, NumPy's dates would become numbers.
    return _of_objects(list(values) if kind == "M" else values.tolist())


def _of_objects(values: Sequence[Any]) -> _Encoded:
    kinds = set(map(type, values))
    if kinds <= {int} and max(map(abs, values), default=0) < 2**63:
        return {"type": "integers"}, array("q", values).tobytes(), False
    if kinds == {float}:
        return _FLOATS, array("d", values).tobytes(), False
    present = (value for value in values if not is_missing(value))
    if _seconds(next(present, None)) is not None and all(_seconds(v) is not None for v in present):
        times = (float("nan") if is_missing(v) else _seconds(v) or 0.0 for v in values)
        return _FLOATS, array("d", times).tobytes(), True
    return _coded(values)


def _coded(values: Iterable[Any]) -> _Encoded:
    """Each distinct value becomes its label once."""
    texts: list[str] = []
    codes: dict[Any, int] = {}

    def code(value: Any) -> int:
        try:
            return codes[value]
        except KeyError:
            texts.extend([] if is_missing(value) else [label(value)])
            return codes.setdefault(value, -1 if is_missing(value) else len(texts) - 1)
        except TypeError:
            return code(str(value))

    data = array("i", map(code, values)).tobytes()
    return {"type": "texts", "texts": texts}, data, False


def _seconds(value: Any) -> float | None:
    """The seconds in `value`, if it is a duration."""
    if is_a(value, "numpy", "timedelta64") or is_a(value, "pandas", "Timedelta"):
        return float(value / sys.modules["numpy"].timedelta64(1, "s"))
    return value.total_seconds() if isinstance(value, datetime.timedelta) else None
