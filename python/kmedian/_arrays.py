"""A graph as the arrays that kmhost reads, and the checks that all kinds of graph share."""

import contextlib
import datetime
import numbers
import struct
import sys
from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from typing import Any

from ._host import InputError, Note
from ._values import is_a, is_frame

MAGIC = b"\x89KMA\r\n\x1a\n"
MATRIX_HINT = (
    'wrap an adjacency matrix in scipy.sparse.csr_array, or pass input_format="matrix", "costs" '
    'or "points"'
)
KEEP_DIRECTION = 'pass direction="to-centers" or "from-centers" to follow them'
DIRECTED = Note(
    code="ignored-direction", message=f"dropped the edges' directions; {KEEP_DIRECTION}"
)
THIRD_COLUMN = Note(
    code="ignored-lengths",
    message="the third column was ignored; pass weight=True to use it as the lengths",
)
SECONDS = Note(code="converted-lengths", message="the lengths are durations, and count in seconds")


@dataclass
class Arrays:
    """A graph whose vertex i is `nodes[i]`."""

    nodes: Sequence[Hashable]
    data: bytes
    notes: list[Note]
    #: The names of the source, target and length columns, where it has any.
    columns: list[str] = field(default_factory=list)
    #: Whether it is a list of edges, in which a loop or a repeat may be a mistake.
    is_table: bool = False
    #: Each node's value for a named attribute, where the graph has attributes.
    attribute: Callable[[str], Mapping[Hashable, Any]] | None = None
    #: The nodes in the graph's own order, where it has one.
    order: Sequence[Hashable] | None = None
    #: How kmhost must read `data`.
    flags: list[str] = field(default_factory=list)
    #: If `data` is CSV, what to call each of its rows.
    rows: Sequence[Any] = ()
    #: The CSV of points that are the sites, if there are any.
    sites: str | None = None


def in_order(nodes: Iterable[Any]) -> list[Any]:
    """Sorted where possible, so that the order of insertion changes no answer."""
    ordered = list(nodes)
    with contextlib.suppress(TypeError):
        return sorted(ordered)
    return ordered


def exact_limit(dtype: Any) -> int:
    """The size from which floats of `dtype` cannot tell neighbouring integers apart."""
    return {2: 2**11, 4: 2**24}.get(dtype.itemsize, 2**53)


def pack(
    count: int, ends: bytes, lengths: Any, notes: list[Note], *, is_two_way: bool = False
) -> bytes:
    """`count` vertices, the edges' `ends` as u32, and their `lengths` unless that is None."""
    packed = b"" if lengths is None else _pack_lengths(lengths, notes)
    if lengths is not None and len(packed) != len(ends):
        raise InputError(f"there are {len(ends) // 8} edges and {len(packed) // 8} lengths")
    sizes = struct.pack("<3Q", count, len(ends) // 8, (lengths is not None) + 2 * is_two_way)
    return b"".join([MAGIC, sizes, ends, packed])


def pack_pairs(
    nodes: Sequence[Hashable],
    pairs: Iterable[Sequence[Hashable]],
    lengths: Any,
    notes: list[Note],
    *,
    is_two_way: bool,
) -> bytes:
    """The same, from each edge's two nodes."""
    number = {node: at for at, node in enumerate(nodes)}
    ends = array("I", (number[node] for pair in pairs for node in pair[:2]))
    return pack(len(nodes), ends.tobytes(), lengths, notes, is_two_way=is_two_way)


def seconds(value: Any) -> float | None:
    """The seconds in `value`, if it is a duration."""
    if is_a(value, "numpy", "timedelta64") or is_a(value, "pandas", "Timedelta"):
        return float(value / sys.modules["numpy"].timedelta64(1, "s"))
    return value.total_seconds() if isinstance(value, datetime.timedelta) else None


def _pack_lengths(lengths: Any, notes: list[Note]) -> bytes:
    if isinstance(lengths, Mapping | Set):
        raise InputError(
            f"weight must list the lengths in the edges' order, not be a {type(lengths).__name__}"
        )
    try:
        if hasattr(lengths, "dtype") and lengths.dtype.kind != "O":
            return _pack_typed(lengths, notes)
        return _pack_objects(list(lengths), notes)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"a length is not a number: {error}") from None


def _pack_typed(lengths: Any, notes: list[Note]) -> bytes:
    import numpy

    if lengths.dtype.kind in "Mc":
        raise TypeError(f"they have the type {lengths.dtype}")
    if numpy.ma.is_masked(lengths):
        raise ValueError("it is masked")
    if lengths.dtype.kind == "m":
        lengths = lengths / numpy.timedelta64(1, "s")
        notes.append(SECONDS)
    return numpy.asarray(lengths, "<f8").tobytes()


def _pack_objects(lengths: list[Any], notes: list[Note]) -> bytes:
    # One value of each type shows what the others are.
    examples = {type(length): length for length in lengths}.values()
    for example in examples:
        if is_a(example, "numpy", "datetime64") or is_a(example, "numpy", "complexfloating"):
            raise TypeError(repr(example))
    are_durations = {seconds(example) is not None for example in examples}
    if are_durations == {True, False}:
        raise TypeError("some are durations, and some are not")
    if are_durations == {True}:
        lengths = [seconds(length) for length in lengths]
        notes.append(SECONDS)
    return array("d", map(float, lengths)).tobytes()


def floats(given: Any, what: str) -> Any:
    """An array, a table or nested lists as an array of floats, with NaN for each gap."""
    import numpy

    try:
        if is_frame(given) or is_a(given, "pandas", "Series"):
            if given.to_numpy().dtype.kind == "O":
                given = given.astype(object).where(given.notna(), numpy.nan)
            given = given.to_numpy()
        values = numpy.ma.asarray(given)
        if values.dtype.kind in "Mc":
            raise TypeError(f"it has the type {values.dtype}")
        if values.dtype.kind == "m":
            return numpy.asarray(given) / numpy.timedelta64(1, "s")
        return numpy.ma.filled(values.astype(float), numpy.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"{what} is not a number: {error}") from None


def refuse_matrix(values: Any, what: str) -> None:
    """Refuses the NumPy array `values` if it is far likelier an adjacency matrix than edges."""
    size = len(values)
    if values.shape != (size, size):
        return
    if values.dtype.kind == "O" and all(isinstance(value, numbers.Real) for value in values.flat):
        values = values.astype(float)
    if values.dtype.kind not in "biuf" or size < 2:
        return
    is_hollow = bool(((values.diagonal() == 0) | (values.diagonal() != values.diagonal())).all())
    is_symmetric = bool((values == values.T).all())
    is_binary = bool(((values == 0) | (values == 1)).all())
    if size == 2:
        # Both readings of [[0, 1], [1, 0]] are the one edge.
        is_matrix = is_hollow and is_symmetric and not is_binary
    else:
        edges = {frozenset(row) for row in values[:, :2].tolist() if row[0] != row[1]}
        is_matrix = is_hollow or is_binary or (is_symmetric and (size > 3 or len(edges) < size))
    if is_matrix:
        raise InputError(f"this is no {what}; {MATRIX_HINT}")
