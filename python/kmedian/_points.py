"""Points: a pandas table with their coordinates, or an array with a row for each."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _columns, _frames, _host, _shapes
from ._arrays import Arrays, floats, in_order
from ._host import InputError, Note
from ._values import is_frame

FLAGS = ["--input-format=points"]


@dataclass
class Points:
    names: Sequence[Hashable]
    #: An array with two coordinates in each row.
    places: Any
    #: What kmhost should call the two, and what the caller calls them and the labels.
    axes: Sequence[str]
    titles: list[str] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def csv(self, number: Mapping[Hashable, int]) -> str:
        rows = zip(self.names, self.places.tolist(), strict=True)
        lines = (f"{number[name]},{x!r},{y!r}\n" for name, (x, y) in rows)
        return _host.cells(["id", *self.axes]) + "\n" + "".join(lines)


def arrays(given: Any, sites: Any, columns: Sequence[Any] | None, labels: Sequence[Any]) -> Arrays:
    """`labels` are the names of columns, of which each table takes the one that it has."""
    clients = read(given, columns, labels)
    sets = [clients]
    if sites is not None:
        is_table = is_frame(sites)
        sets.append(read(sites, None if is_table else clients.axes, labels))
    nodes = in_order(dict.fromkeys(name for points in sets for name in points.names))
    number = {node: at for at, node in enumerate(nodes)}

    def attribute(name: str) -> dict[Hashable, Any]:
        if not is_frame(given) or name not in given.columns:
            return {}
        return dict(zip(clients.names, given[name].tolist(), strict=True))

    return Arrays(
        nodes,
        clients.csv(number).encode(),
        [note for points in sets for note in points.notes],
        clients.titles,
        attribute=attribute,
        order=clients.names,
        flags=FLAGS,
        rows=clients.names,
        sites=None if sites is None else sets[1].csv(number),
    )


def read(
    given: Any, columns: Sequence[Any] | None, labels: Sequence[Any], crs: Any = _shapes.DEGREES
) -> Points:
    """The shapes of a GeoDataFrame are turned into the system `crs`."""
    if _shapes.has_shapes(given) and columns is None and not given.empty:
        notes: list[Note] = []
        table, axes = _shapes.flattened(given, crs, notes)
        points = _from_table(table, axes, labels)
        points.titles[:2], points.notes = ["geometry"] * 2, notes + points.notes
        return points
    if is_frame(given):
        return _from_table(given, columns, labels)
    places = floats(given, "a coordinate")
    if places.ndim != 2 or places.shape[1] != 2:
        raise InputError(f"an array of points has two columns, not the shape {places.shape}")
    if columns is not None and (
        len(columns) != 2 or not all(isinstance(one, str) for one in columns)
    ):
        raise InputError('for an array of points, columns= names its two, as in ("lon", "lat")')
    return Points(range(len(places)), places, columns or ["x", "y"])


def _from_table(table: Any, columns: Sequence[Any] | None, labels: Sequence[Any]) -> Points:
    import numpy

    if table.empty:
        raise InputError("there are no points")
    own, levels = _columns.own_columns(table), _columns.index_levels(table)
    named = [_frames.called(table, [*own, *levels], name) for name in columns or []]
    flags = [f"--columns={_host.cells(own.index(one) + 1 for one in named[-2:])}"] if named else []
    fields = _columns.described(own, [*FLAGS, *flags])
    if fields["graph"]["columns"][:2] == ["geometry"] * 2:
        raise InputError("give the table its coordinates as columns: x and y, or lon and lat")
    x, y, *guessed = _columns.called_in(fields["graph"]["columns"], own)
    known = [*table.columns, *table.index.names]
    given = [_frames.called(table, [*own, *levels], name) for name in labels if name in known]
    # An index that someone has set names the points.
    is_set = table.index.name is not None or table.index.inferred_type != "integer"
    chosen = [*given, *named[:-2]] or ([] if is_set else guessed)
    names = chosen[0].values if chosen else table.index
    if not names.is_unique or (chosen and names.isna().any()):
        raise InputError("each point needs a name of its own, in the index or in label_column=")
    is_guess = bool(chosen) and chosen is guessed
    kept = {"ambiguous-coordinates", *(["ambiguous-label"] if is_guess else []), "ignored-demand"}
    return Points(
        names.tolist(),
        numpy.column_stack([floats(axis.values, "a coordinate") for axis in (x, y)]),
        ["lon", "lat"] if fields["graph"]["measure"] == "great-circle" else ["x", "y"],
        [x.title, y.title, chosen[0].title if chosen else "index"],
        [note for note in fields["warnings"] if note["code"] in kept],
    )
