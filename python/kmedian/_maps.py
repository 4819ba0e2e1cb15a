"""A network with coordinates, and its clients and sites. Here labels are the caller's own names as
text, since any of the three may be a file."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _columns, _flags, _host, _points, _shapes
from ._host import InputError, Note
from ._streets import Streets
from ._values import is_a, is_frame, is_path


@dataclass
class Map:
    """What a call says about a map."""

    clients: Any = None
    sites: Any = None
    travel: str | None = None
    measure: str | None = None
    #: Whether a page or GeoJSON is asked for, which gain from coordinates.
    is_drawn: bool = False

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Map":
        """From a function's arguments."""
        is_drawn = bool(given.get("report") or given.get("geojson"))
        return cls(given["clients"], given["sites"], given["travel"], given["measure"], is_drawn)

    def needs_streets(self, input_format: str | None) -> bool:
        asked = [self.clients, self.travel, self.measure]
        asked += [] if input_format == "points" else [self.sites]
        return input_format == "lines" or any(value is not None for value in asked)


@dataclass
class Parts:
    """What kmhost gets of a map, and the way back from its labels."""

    #: The network, if that is in memory.
    data: bytes = b""
    streets: Streets | None = None
    flags: list[str] = field(default_factory=list)
    #: For "clients" and "sites" in memory, the CSV and the name of each row.
    files: dict[str, str] = field(default_factory=dict)
    rows: dict[str, Sequence[Hashable]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    #: For both, the caller's name of each label that is no string.
    names: dict[str, dict[str, Hashable]] = field(default_factory=dict)
    #: The names in `label_column` that a table in memory has used up.
    used: set[Any] = field(default_factory=set)

    def demand(self, demand: Any, given: Map) -> tuple[Any, str | None]:
        """`demand` in a form that a file's problem takes, or else the clients' column for it."""
        if isinstance(demand, str) and demand in getattr(given.clients, "columns", ()):
            return None, demand
        if "clients" in self.rows and (
            isinstance(demand, list | tuple) or is_a(demand, "numpy", "ndarray")
        ):
            if len(demand) != len(self.rows["clients"]):
                raise InputError("demand must have an amount for each client")
            return dict(zip(self.rows["clients"], demand, strict=True)), None
        return (self.attribute(demand) if given.clients is None else demand), None

    def attribute(self, name: Any) -> Any:
        """Each node's value, if `name` is one of their attributes. Otherwise `name` itself."""
        nodes = self.streets.nodes if self.streets and isinstance(name, str) else {}
        return {node: own[name] for node, own in nodes.items() if own.get(name) is not None} or name


def parts(
    graph: Any, given: Map, weight: Any, labels: Sequence[Any], amounts: Sequence[Any]
) -> Parts:
    """`labels` and `amounts` name columns, of which each table gives those that it has."""
    found = Parts(flags=_flags.valued({"travel": given.travel, "measure": given.measure}))
    found.streets = Streets.of(graph)
    if found.streets:
        found.data = found.streets.graphml(str, weight)
    elif _shapes.has_lines(graph):
        found.data = _shapes.geojson(graph)
    elif not is_path(graph):
        raise InputError(
            "clients=, sites=, travel= and measure= need a network with coordinates: a file, a "
            'NetworkX graph or a GeoDataFrame of lines. sites= also goes with input_format="points"'
        )
    for role, table in (("clients", given.clients), ("sites", given.sites)):
        names: Any = found.streets.nodes if found.streets and table is None else ()
        if is_path(table):
            found.flags.append(f"--{role}={os.path.abspath(table)}")
        elif is_frame(table):
            try:
                points = _points.read(table, None, labels, _system(graph, found.streets, table))
            except InputError as error:
                raise InputError(f"{role}: {error}") from None
            names = found.rows[role] = points.names
            found.files[role] = _csv(points, table, amounts)
            found.used |= {name for name in labels if name in [*table.columns, *table.index.names]}
            # The caller of this knows whether there is demand.
            is_needless = {"ignored-demand"} if role == "sites" else set()
            found.notes += [
                Note(code=note["code"], message=f"{role}: {note['message']}")
                for note in points.notes
                if note["code"] not in is_needless
            ]
        elif table is not None:
            raise InputError(f"here {role}= is a path, a pandas table or a GeoDataFrame")
        found.names[role] = {str(name).strip(): name for name in names}
    return found


def _system(graph: Any, streets: Streets | None, table: Any) -> Any:
    """The coordinate system in which the network wants the shapes of `table`."""
    if streets and streets.crs is not None:
        return streets.crs
    if not _shapes.is_projected(table):
        return _shapes.DEGREES
    if not is_path(graph):
        is_plane = _shapes.has_shapes(graph) and graph.crs is None
    elif any(mark in os.path.basename(graph) for mark in (".osm", ".pbf")) or os.path.isdir(graph):
        is_plane = False
    else:
        is_plane = not _has_degrees(graph)
    return table.crs if is_plane else _shapes.DEGREES


def _has_degrees(path: Any) -> bool:
    for flags in ([], ["--input-format=points"]):
        try:
            facts = _host.call(["info", os.path.abspath(path), *flags], b"", str)["graph"]
        except InputError:
            continue
        if facts.get("map") or facts.get("measure"):
            return (
                bool(facts.get("map", {}).get("degrees")) or facts.get("measure") == "great-circle"
            )
    return False


def _csv(points: _points.Points, table: Any, amounts: Sequence[Any]) -> str:
    import pandas

    columns = [_columns.Column("id", pandas.Series([str(name) for name in points.names]))]
    columns += [
        _columns.Column(axis, pandas.Series(points.places[:, at]))
        for at, axis in enumerate(points.axes)
    ]
    # As in a file, a column goes by its name in any case.
    wanted = {name.casefold() for name in amounts if isinstance(name, str)}
    columns += [one for one in _columns.own_columns(table) if one.title.casefold() in wanted]
    return _columns.csv(columns)
