"""Turns each kind of graph into arrays for kmhost. A library is used only if it is handed in."""

from collections.abc import Hashable, Sequence
from typing import Any

from . import _columns, _frames
from ._arrays import (
    DIRECTED,
    KEEP_DIRECTION,
    MATRIX_HINT,
    THIRD_COLUMN,
    Arrays,
    exact_limit,
    floats,
    in_order,
    pack,
    pack_pairs,
    refuse_matrix,
)
from ._host import InputError, Note
from ._values import is_a, is_frame, is_missing, is_sparse

#: The value of an attribute that an edge does not have.
_ABSENT = object()


def arrays(graph: Any, weight: Any, columns: Sequence[Any] | None, direction: str | None) -> Arrays:
    """`weight` is None if the caller said nothing of lengths, and False to count hops."""
    if is_frame(graph):
        return _frames.edges(graph, weight, columns, direction)
    if is_a(graph, "numpy", "ndarray"):
        return _from_numpy(graph, weight, columns)
    found = _from_graph(graph, None if weight is False else weight)
    if columns is not None:
        message = f"ignored columns=, as a {type(graph).__name__} has none"
        found.notes.append(Note(code="unused-column", message=message))
    return found


def _from_graph(graph: Any, weight: Any) -> Arrays:
    if is_a(graph, "networkx", "Graph"):
        return _from_networkx(graph, "weight" if weight is True else weight)
    if is_a(graph, "igraph", "Graph"):
        return _from_igraph(graph, "weight" if weight is True else weight)
    if is_sparse(graph):
        return _from_sparse(graph, weight)
    raise TypeError(
        f"cannot read a {type(graph).__name__}; pass a NetworkX or igraph graph, a SciPy sparse "
        "matrix, a NumPy edge array, a pandas edge table or a path"
    )


def _or_one(edges: Sequence[Sequence[Any]], name: Any, notes: list[Note]) -> list[Any]:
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
    return [1 if length is _ABSENT else length for _, _, length in edges]


def _attribute_columns(weight: Any) -> list[str]:
    return ["source", "target", weight] if isinstance(weight, str) else []


def _from_networkx(graph: Any, weight: Any) -> Arrays:
    nodes, edges = in_order(graph), list(graph.edges(data=True))
    lengths, notes = None, [DIRECTED] if graph.is_directed() else []
    if callable(weight):
        measured = [(u, v, weight(u, v, graph[u][v])) for u, v, _ in edges]
        edges = [edge for edge in measured if edge[2] is not None]
        lengths = [edge[2] for edge in edges]
    elif weight is not None:
        lengths = _or_one(
            [(u, v, data.get(weight, _ABSENT)) for u, v, data in edges], weight, notes
        )
    return Arrays(
        nodes,
        pack_pairs(nodes, edges, lengths, notes, is_two_way=not graph.is_directed()),
        notes,
        _attribute_columns(weight),
        attribute=lambda name: dict(graph.nodes(data=name)),
        order=list(graph),
    )


def _from_igraph(graph: Any, weight: Any) -> Arrays:
    """Vertices go by their names if those are distinct, and otherwise by their indices."""
    notes = [DIRECTED] if graph.is_directed() else []
    own = graph.vs["name"] if "name" in graph.vs.attributes() else []
    if len(set(own) - {None}) < graph.vcount():
        if own:
            message = "some vertices share a name or have none, so all go by their indices"
            notes.append(Note(code="shared-names", message=message))
        own = list(range(graph.vcount()))
    nodes, pairs = in_order(own), [(own[u], own[v]) for u, v in graph.get_edgelist()]
    lengths = weight
    if isinstance(weight, str):
        # igraph has None for an attribute that an edge was not given.
        values = graph.es[weight] if weight in graph.es.attributes() else [None] * len(pairs)
        given = zip(pairs, values, strict=True)
        edges = [(*pair, _ABSENT if value is None else value) for pair, value in given]
        lengths = _or_one(edges, weight, notes)

    def attribute(name: str) -> dict[Hashable, Any]:
        return dict(zip(own, graph.vs[name], strict=True)) if name in graph.vs.attributes() else {}

    data = pack_pairs(nodes, pairs, lengths, notes, is_two_way=not graph.is_directed())
    return Arrays(nodes, data, notes, _attribute_columns(weight), attribute=attribute, order=own)


def _from_sparse(matrix: Any, weight: Any) -> Arrays:
    import numpy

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
    mirrored, notes = rows.T.tocsr(), []
    parts = ("indptr", "indices", "data")
    if not all(numpy.array_equal(getattr(rows, part), getattr(mirrored, part)) for part in parts):
        message = f"the matrix is not symmetric, and direction was ignored; {KEEP_DIRECTION}"
        notes.append(Note(code="ignored-direction", message=message))
    nodes, entries = range(matrix.shape[0]), rows.tocoo()
    zeros = numpy.flatnonzero((entries.data == 0) & (entries.row != entries.col))
    if len(zeros):
        message = (
            f"took the stored zeros for edges, first in row {entries.row[zeros[0]]}; "
            "eliminate_zeros() removes them"
        )
        notes.append(Note(code="zero-entries", message=message))
    ends = numpy.column_stack([entries.row, entries.col]).astype("<u4").tobytes()
    data = pack(len(nodes), ends, None if weight is None else entries.data, notes)
    return Arrays(nodes, data, notes, order=nodes)


def from_dense(matrix: Any, weight: Any) -> Arrays:
    """An adjacency matrix in an array or a table. Zero, NaN and infinity are no edge."""
    import numpy

    is_table = is_frame(matrix)
    if is_table and (not matrix.index.is_unique or set(matrix.index) != set(matrix.columns)):
        raise InputError("an adjacency matrix has the same labels on its rows and its columns")
    values = floats(matrix[matrix.index] if is_table else matrix, "an entry")
    if values.ndim != 2 or values.shape[0] != values.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not {values.shape}")
    values = numpy.where(numpy.isnan(values) | (values == numpy.inf), 0, values)
    notes = [] if (values == values.T).all() else [DIRECTED]
    ends = numpy.argwhere(values)
    lengths = None if weight is None or weight is False else values[values != 0]
    nodes = matrix.index.tolist() if is_table else range(len(values))
    data = pack(len(nodes), ends.astype("<u4").tobytes(), lengths, notes)
    return Arrays(nodes, data, notes, order=nodes)


def _from_numpy(given: Any, weight: Any, columns: Sequence[Any] | None) -> Arrays:
    import numpy

    if numpy.ma.is_masked(given):
        raise InputError("the array has masked entries; fill them, or leave out their rows")
    edges, notes = numpy.asarray(given), list[Note]()
    if columns is not None:
        try:
            edges = edges[:, list(columns)]
        except IndexError:
            raise InputError(f"an array of shape {edges.shape} has no columns {columns}") from None
        weight = True if len(columns) == 3 and weight is None else weight
    elif edges.ndim == 2:
        refuse_matrix(edges, "array of edges with two or three columns")
    if edges.ndim != 2 or edges.shape[1] not in (2, 3):
        raise InputError(
            f"an edge array has two or three columns, not the shape {edges.shape}; {MATRIX_HINT}"
        )
    if columns is None and edges.shape == (3, 3) and (edges == edges.T).all():
        message = f"read a symmetric 3 by 3 array as three edges; {MATRIX_HINT}"
        notes.append(Note(code="possible-costs", message=message))
    elif columns is None and _columns.could_be_costs(edges):
        message = "read each row as an edge, though they may be costs; "
        message += 'pass input_format="costs", or columns= if it is one'
        notes.append(Note(code="possible-costs", message=message))
    has_lengths = weight is True or isinstance(weight, str)
    titles = [f"column {at}" for at in (range(3) if columns is None else columns)]
    if has_lengths:
        if edges.shape[1] < 3:
            raise InputError("the array has no third column of lengths")
        weight = edges[:, 2]
    elif weight is None and edges.shape[1] == 3 and (edges[:, 2] != 1).any():
        notes.append(THIRD_COLUMN)
    nodes, codes = _numbered(edges[:, :2].ravel())
    data = pack(
        len(nodes), codes.astype("<u4").tobytes(), None if weight is False else weight, notes
    )
    return Arrays(nodes, data, notes, titles[: 3 if has_lengths else 2], is_table=True)


def _numbered(ends: Any) -> tuple[list[Hashable], Any]:
    """The distinct vertices in the array `ends`, which has two a row, and each end's number."""
    import numpy

    if ends.dtype.kind == "b":
        raise InputError(f"True and False are no vertices; {MATRIX_HINT}")
    if ends.dtype.kind == "O":
        # Objects of mixed types have no order for NumPy to sort them by.
        values = ends.tolist()
        nodes = in_order(dict.fromkeys(values))
        for node in nodes:
            if is_missing(node):
                row = next(at for at, value in enumerate(values) if value is node) // 2
                raise InputError(f"row {row}: a vertex is missing")
        number = {node: at for at, node in enumerate(nodes)}
        return nodes, numpy.array([number[value] for value in values])
    if ends.dtype.kind == "f":
        exact = exact_limit(ends.dtype)
        wrong = numpy.flatnonzero(~(abs(ends) < exact) | (ends != numpy.floor(ends)))
        if len(wrong):
            raise InputError(
                f"row {wrong[0] // 2}: the vertex {ends[wrong[0]]} is no whole number "
                f"that a {ends.dtype} holds exactly"
            )
        ends = ends.astype(numpy.int64)
    distinct, codes = numpy.unique(ends, return_inverse=True)
    return distinct.tolist(), codes
