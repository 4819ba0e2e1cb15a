"""A problem as kmhost gets it, and the translation between the caller's nodes and its labels."""

import functools
import os
from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _members
from ._frames import Frame
from ._graphs import Graph
from ._host import InputError, Note, quoted
from ._labels import label
from ._typed import Column
from ._values import is_frame

#: A command line takes this many labels for each flag.
LABELS_PER_FLAG = 1000


@dataclass
class Problem:
    """All that kmhost's commands have in common. `_prepare.py` fills it in."""

    #: The graph's file, or "-" if it is in `data`.
    path: str = "-"
    data: bytes = b""
    #: All flags but those of `files`.
    flags: list[str] = field(default_factory=list)
    #: The typed tables for each flag.
    files: dict[str, bytes] = field(default_factory=dict)
    #: What the main input is, if it is in memory.
    graph: Graph | None = None
    frame: Frame | None = None
    name: str | None = None
    #: The tables of "clients" and "sites" that are in memory.
    places: dict[str, Frame] = field(default_factory=dict)
    #: Whether there are any, in memory or in files.
    has_points: bool = False
    #: The label of each node of a graph, unless they are all whole numbers.
    known: dict[Hashable, str] | None = None
    #: The nodes that the caller has named, by their labels.
    named: dict[str, Hashable] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    has_demand: bool = False
    #: Under capacities, the centers alone do not say who goes where, so a run's rows are kept.
    kept_outputs: list[str] = field(default_factory=list)
    #: The caller's own files, each with its `version` at the time of the call.
    versions: dict[str, tuple[int, int] | None] = field(default_factory=dict)
    #: The `graph` of kmhost's result, which says what each column was taken for.
    facts: Mapping[str, Any] = field(default_factory=dict)

    def members(self, given: Any) -> list[Hashable]:
        return _members.members(given, lambda: self._possible_nodes, self.notes)

    @functools.cached_property
    def _possible_nodes(self) -> Collection[Hashable]:
        if self.graph:
            return set(self.graph.nodes)
        columns = self.frame.table.columns if self.frame else []
        plain = (one for one in columns if getattr(one.values, "dtype", None) is not None)
        values = (value for column in plain for value in column.values.tolist())
        return {value for value in values if isinstance(value, Hashable)}

    def labels(self, nodes: Iterable[Hashable]) -> list[str]:
        known, nodes = self.known or {}, list(nodes)
        is_file = self.path != "-"
        if self.graph and not self.has_points:
            for node in (node for node in nodes if node not in self._possible_nodes):
                raise InputError(f"the graph has no vertex {node!r}")
        labels = [
            node if is_file and isinstance(node, str) else known.get(node) or label(node)
            for node in nodes
        ]
        self.named.update(zip(labels, nodes, strict=True))
        return labels

    def node(self, text: str, role: str = "sites") -> Hashable:
        """The caller's name for one of the "sites" or the "clients"."""
        own = self._nodes[role]
        return int(text) if own is None else own.get(text, text)

    @functools.cached_property
    def _nodes(self) -> dict[str, Mapping[str, Hashable] | None]:
        return {role: self._nodes_in(role) for role in ("clients", "sites")}

    def _nodes_in(self, role: str) -> Mapping[str, Hashable] | None:
        """The nodes in `role` by their labels, or None if each is the number that it spells."""
        kind, points = self.facts.get("distances"), self.facts.get(f"{role[:-1]}_columns")
        if points and kind != "costs":
            frame = self.places.get(role)
            return _nodes_of(frame, points[2:]) if frame else {}
        if self.graph:
            return None if self.known is None else {text: n for n, text in self.known.items()}
        if self.frame is None:
            return {}
        columns = self.facts.get("columns", [])
        if kind == "points":
            return _nodes_of(self.frame, columns[2:])
        if not columns or (kind == "costs" and len(columns) == 1 and role == "sites"):
            # The columns of a matrix are named for its vertices or its sites.
            names = (column.name for column in self.frame.table.columns)
            is_matrix = "map" not in self.facts or kind == "costs"
            return {label(name): name for name in names if is_matrix and name is not None}
        return _nodes_of(self.frame, [columns[role == "sites"]] if kind else columns[:2])

    def order(self) -> Sequence[Hashable]:
        """The vertices that a plain list of scores stands for. For a table, it needs `facts`."""
        if self.graph or self.frame is None:
            return self.graph.nodes if self.graph else []
        kind, columns = self.facts.get("distances"), self.facts.get("columns", [])
        if kind == "points" or len(columns) < 2:
            titles = columns[-1:] or [self.frame.table.columns[-1].title]
            return [node for own in _titled(self.frame, titles) for node in own.nodes().values()]
        nodes = {node for own in _titled(self.frame, columns[:2]) for node in own.nodes().values()}
        return sorted(nodes, key=lambda node: (isinstance(node, str), node))

    def label_flags(self, flag: str, nodes: Iterable[Hashable]) -> list[str]:
        labels = [quoted(text) for text in self.labels(self.members(nodes))]
        starts = range(0, len(labels), LABELS_PER_FLAG)
        return [f"{flag}={','.join(labels[at : at + LABELS_PER_FLAG])}" for at in starts]

    def check_unchanged(self) -> None:
        if changed := [path for path, then in self.versions.items() if version(path) != then]:
            raise InputError(f"{changed[0]} has changed since it was solved")


def _titled(frame: Frame, titles: Sequence[str]) -> list[Column]:
    return [one for one in frame.table.columns if one.title in titles and not one.has_shapes]


def _nodes_of(frame: Frame, titles: Sequence[str]) -> Mapping[str, Hashable] | None:
    columns = _titled(frame, titles)
    kinds = {getattr(getattr(column.values, "dtype", None), "kind", "O") for column in columns}
    # The ends in an array of floats are whole numbers.
    if columns and kinds <= set("iu" if is_frame(frame.source) else "iuf"):
        return None
    return {text: node for column in columns for text, node in column.nodes().items()}


def version(path: str) -> tuple[int, int] | None:
    """The size and the time of a file, which tell whether it has changed."""
    file = path if os.path.exists(path) else path.rpartition(":")[0]
    if not os.path.isfile(file):
        return None
    stat = os.stat(file)
    return stat.st_size, stat.st_mtime_ns
