"""A graph of NetworkX or igraph, or a sparse matrix, as typed tables of vertices and of edges."""

import collections
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ._frames import listed, system_text
from ._host import InputError, Note
from ._labels import distinct, label
from ._typed import Column, Table, pack
from ._values import is_a, is_sparse

#: The attributes of a node that place it, and those of an edge that a map has a use for.
AXES = ("x", "y", "lon", "lat")
STREET = ("length", "travel_time", "geometry", "highway", "osmid", "tunnel", "bridge")
#: The value of an attribute that an edge does not have.
_ABSENT = object()


@dataclass
class Graph:
    #: In the graph's own order.
    nodes: Sequence[Hashable]
    #: The positions of each edge's ends among them, and then its attributes.
    edges: list[Column]
    is_directed: bool
    notes: list[Note] = field(default_factory=list)
    #: Each node's value for an attribute, where it has one.
    attribute: Callable[[str], Mapping[Hashable, Any]] = lambda _: {}
    axes: list[Column] = field(default_factory=list)
    crs: Any = None
    form: str = "graph"

    @classmethod
    def of(cls, graph: Any, weight: Any, *, as_map: bool) -> "Graph":
        """`weight` is None or False to count hops. Coordinates go along `as_map`."""
        weight = None if weight is False else weight
        if is_a(graph, "networkx", "Graph"):
            return _of_networkx(graph, "weight" if weight is True else weight, as_map)
        if is_a(graph, "igraph", "Graph"):
            return _of_igraph(graph, "weight" if weight is True else weight)
        if is_sparse(graph):
            return _of_sparse(graph, weight)
        raise TypeError(
            f"cannot read a {type(graph).__name__}; pass a NetworkX or igraph graph, a SciPy "
            "sparse matrix, a NumPy edge array, a pandas edge table or a path"
        )

    def labels(self) -> dict[Hashable, str]:
        """The label of each node. Those that print alike stay apart, with a warning."""
        labels = {node: label(node) for node in self.nodes}
        counts = collections.Counter(labels.values())
        alike = [node for node, text in labels.items() if counts[text] > 1]
        labels |= {node: distinct(node) for node in alike}
        if len(set(labels.values())) < len(labels):
            labels |= {node: f"{distinct(node)} ({at})" for at, node in enumerate(alike)}
        if alike:
            one, other, *_ = (node for node in alike if label(node) == label(alike[0]))
            message = f"kept {one!r} and {other!r} as two vertices, though they print alike"
            self.notes.append(Note(code="look-alike-labels", message=message))
        return labels

    def pack(self, labels: Mapping[Hashable, str] | None) -> bytes:
        """Without `labels`, the nodes are whole numbers."""
        names = Column("vertex", list(self.nodes if labels is None else labels.values()))
        vertices = Table(len(self.nodes), [names, *self.axes])
        tables = [vertices, Table(len(self.edges[0].values), self.edges)]
        return pack(self.form, tables, is_directed=self.is_directed, crs=system_text(self.crs))


def _ends(sources: Any, targets: Any) -> list[Column]:
    return [Column("(source)", sources), Column("(target)", targets)]


def _lengths(values: Any, name: Any) -> Column:
    return Column(name if isinstance(name, str) else "", values, roles=["length"])


def _or_one(edges: Sequence[Sequence[Any]], name: Any, notes: list[Note]) -> Column:
    """The length in each (u, v, length). As in NetworkX, it is 1 where it is absent."""
    absent = [edge for edge in edges if edge[2] is _ABSENT]
    if absent and len(absent) == len(edges):
        raise InputError(f"no edge has the attribute {name!r}")
    for u, v, length in edges:
        if length is None:
            raise InputError(
                f"the edge from {u!r} to {v!r} has None as its {name!r}; "
                "give it a length or remove it"
            )
    if absent:
        message = (
            f"the attribute {name!r} is missing from {len(absent):,} of {len(edges):,} edges, "
            f"which got the length 1, first from {absent[0][0]!r} to {absent[0][1]!r}"
        )
        notes.append(Note(code="missing-lengths", message=message))
    return _lengths([1 if length is _ABSENT else length for _, _, length in edges], name)


def _of_networkx(graph: Any, weight: Any, as_map: bool) -> Graph:
    edges, columns, notes = list(graph.edges(data=True)), [], list[Note]()
    if callable(weight):
        measured = [(edge, weight(*edge[:2], graph[edge[0]][edge[1]])) for edge in edges]
        edges = [edge for edge, length in measured if length is not None]
        columns.append(_lengths([length for _, length in measured if length is not None], None))
    elif weight is not None:
        given = [(u, v, data.get(weight, _ABSENT)) for u, v, data in edges]
        columns.append(_or_one(given, weight, notes))
    row = {node: at for at, node in enumerate(graph)}
    ends = _ends([row[edge[0]] for edge in edges], [row[edge[1]] for edge in edges])
    found = Graph(list(graph), [*ends, *columns], graph.is_directed(), notes)
    found.attribute = lambda name: dict(graph.nodes(data=name))
    if as_map:

        def present(names: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> list[Column]:
            held = (name for name in names if any(name in own for own in rows))
            return [Column(name, [own.get(name) for own in rows]) for name in held]

        found.crs, found.axes = graph.graph.get("crs"), present(AXES, list(graph.nodes.values()))
        found.edges += present(STREET, [edge[2] for edge in edges])
    return found


def _of_igraph(graph: Any, weight: Any) -> Graph:
    """Vertices go by their names if those are distinct, and otherwise by their indices."""
    notes, pairs = [], graph.get_edgelist()
    own = graph.vs["name"] if "name" in graph.vs.attributes() else []
    if len(set(own) - {None}) < graph.vcount():
        if own:
            message = "some vertices share a name or have none, so all go by their indices"
            notes.append(Note(code="shared-names", message=message))
        own = list(range(graph.vcount()))
    edges = _ends([u for u, _ in pairs], [v for _, v in pairs])
    if isinstance(weight, str):
        # igraph has None for an attribute that an edge was not given.
        values = graph.es[weight] if weight in graph.es.attributes() else [None] * len(pairs)
        given = zip(pairs, values, strict=True)
        named = [(own[u], own[v], _ABSENT if one is None else one) for (u, v), one in given]
        edges.append(_or_one(named, weight, notes))
    elif weight is not None:
        edges.append(_lengths(listed(weight, len(pairs), "length"), None))

    def attribute(name: str) -> dict[Hashable, Any]:
        return dict(zip(own, graph.vs[name], strict=True)) if name in graph.vs.attributes() else {}

    return Graph(own, edges, graph.is_directed(), notes, attribute)


def _of_sparse(matrix: Any, weight: Any) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not {matrix.shape}")
    if not (weight is None or weight is True or isinstance(weight, str)):
        raise InputError("a matrix holds its own lengths; pass weight=True")
    # A matrix's repeated entries add up. A stored zero is an edge, as in scipy.sparse.csgraph.
    rows = matrix.tocsr(copy=True)
    rows.sum_duplicates()
    if matrix.format == "bsr":
        # Its zeros only fill its blocks. scipy.sparse.kron makes such a matrix unasked.
        rows.eliminate_zeros()
    entries = rows.tocoo()
    values = entries.data.astype(float) if entries.data.dtype.kind == "b" else entries.data
    column = Column("entry", values, roles=[] if weight is None else ["length"])
    edges = [*_ends(entries.row, entries.col), column]
    return Graph(range(matrix.shape[0]), edges, is_directed=True, form="sparse")
