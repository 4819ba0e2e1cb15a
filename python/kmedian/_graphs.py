"""Turns each kind of graph into arrays for kmhost. A library is used only if it is handed in."""

import contextlib
import struct
import sys
from array import array
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ._host import InputError

MAGIC = b"\x89KMA\r\n\x1a\n"
END_NAMES = [("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("node1", "node2")]
INDEX_NAMES = ["index", "id", "unnamed: 0"]
MATRIX_HINT = "wrap an adjacency matrix in scipy.sparse.csr_array"


@dataclass
class Arrays:
    """A graph whose vertex i is `nodes[i]`."""

    nodes: Sequence[Hashable]
    data: bytes
    directed: bool = False
    #: Each node's value for a named attribute, where the graph has attributes.
    attribute: Callable[[str], Mapping[Hashable, Any]] | None = None
    #: The nodes in the graph's own order, where it has one.
    order: Sequence[Hashable] | None = None


def arrays(graph: Any, weight: Any, columns: Sequence[Any] | None) -> Arrays:
    """`weight` is None for hop counts."""
    if _is(graph, "networkx", "Graph"):
        return _from_networkx(graph, "weight" if weight is True else weight)
    if _is(graph, "igraph", "Graph"):
        return _from_igraph(graph, "weight" if weight is True else weight)
    if _is(graph, "pandas", "DataFrame"):
        return _from_pandas(graph, weight, columns)
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(graph):
        return _from_sparse(graph, weight)
    if _is(graph, "numpy", "ndarray"):
        return _from_numpy(graph, weight)
    raise TypeError(
        f"cannot read a {type(graph).__name__}; pass a NetworkX or igraph graph, a SciPy sparse "
        "matrix, a NumPy edge array, a pandas edge table or a path"
    )


def _is(value: Any, module: str, name: str) -> bool:
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def _pack(count: int, ends: bytes, lengths: bytes | None) -> bytes:
    if lengths is not None and len(lengths) != len(ends):
        raise InputError(f"there are {len(ends) // 8} edges and {len(lengths) // 8} lengths")
    sizes = struct.pack("<3Q", count, len(ends) // 8, lengths is not None)
    return b"".join([MAGIC, sizes, ends, lengths or b""])


def _in_order(nodes: Iterable[Any]) -> list[Any]:
    """Sorted where possible, so that the order of insertion changes no answer."""
    ordered = list(nodes)
    with contextlib.suppress(TypeError):
        return sorted(ordered)
    return ordered


def _from_pairs(
    nodes: Sequence[Hashable], pairs: Iterable[Sequence[Hashable]], lengths: Any
) -> bytes:
    number = {node: at for at, node in enumerate(nodes)}
    ends = array("I", (number[node] for pair in pairs for node in pair[:2]))
    try:
        packed = None if lengths is None else array("d", lengths).tobytes()
    except TypeError as error:
        raise InputError(f"a length is not a number: {error}") from None
    return _pack(len(nodes), ends.tobytes(), packed)


def _or_one(lengths: Sequence[Any], name: Any) -> list[Any]:
    """As in NetworkX, an edge without the attribute has length 1. But some edge must have it."""
    if lengths and all(length is None for length in lengths):
        raise InputError(f"no edge has the attribute {name!r}")
    return [1 if length is None else length for length in lengths]


def _from_networkx(graph: Any, weight: Any) -> Arrays:
    nodes, edges = _in_order(graph), list(graph.edges(data=True))
    lengths = None
    if callable(weight):
        measured = [(u, v, weight(u, v, graph[u][v])) for u, v, _ in edges]
        edges = [edge for edge in measured if edge[2] is not None]
        lengths = [edge[2] for edge in edges]
    elif weight is not None:
        lengths = _or_one([data.get(weight) for _, _, data in edges], weight)
    return Arrays(
        nodes,
        _from_pairs(nodes, edges, lengths),
        graph.is_directed(),
        lambda name: dict(graph.nodes(data=name)),
        list(graph),
    )


def _from_igraph(graph: Any, weight: Any) -> Arrays:
    """Vertices go by their names if those are distinct, and otherwise by their indices."""
    own = graph.vs["name"] if "name" in graph.vs.attributes() else []
    if len(set(own) - {None}) < graph.vcount():
        own = list(range(graph.vcount()))
    if isinstance(weight, str):
        known = weight in graph.es.attributes()
        weight = _or_one(graph.es[weight] if known else [None], weight)
    nodes, pairs = _in_order(own), ((own[u], own[v]) for u, v in graph.get_edgelist())

    def attribute(name: str) -> dict[Hashable, Any]:
        return dict(zip(own, graph.vs[name], strict=True)) if name in graph.vs.attributes() else {}

    return Arrays(nodes, _from_pairs(nodes, pairs, weight), graph.is_directed(), attribute, own)


def _from_codes(count: int, codes: Any, lengths: Any) -> bytes:
    import numpy

    try:
        packed = None if lengths is None else numpy.asarray(lengths, "<f8").tobytes()
    except (TypeError, ValueError) as error:
        raise InputError(f"a length is not a number: {error}") from None
    return _pack(count, codes.astype("<u4").tobytes(), packed)


def _from_sparse(matrix: Any, weight: Any) -> Arrays:
    import numpy

    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not {matrix.shape}")
    if not (weight is None or weight is True or isinstance(weight, str)):
        raise InputError("a matrix holds its own lengths; pass weight=True")
    # A matrix's repeated entries add up. A stored zero is an edge, as in scipy.sparse.csgraph.
    entries = matrix.tocsr().tocoo()
    nodes, codes = range(matrix.shape[0]), numpy.column_stack([entries.row, entries.col])
    return Arrays(
        nodes, _from_codes(len(nodes), codes, None if weight is None else entries.data), order=nodes
    )


def _is_adjacency(values: Any) -> bool:
    """Whether `values` is a square of three or more rows, with zeros on its diagonal."""
    return len(values) == values.shape[1] > 2 and bool((values.diagonal() == 0).all())


def _from_numpy(edges: Any, weight: Any) -> Arrays:
    import numpy

    if edges.ndim == 2 and _is_adjacency(edges):
        raise InputError(f"this is no array of edges with two or three columns; {MATRIX_HINT}")
    if edges.ndim != 2 or edges.shape[1] not in (2, 3):
        raise InputError(
            f"an edge array has two or three columns, not the shape {edges.shape}; {MATRIX_HINT}"
        )
    if weight is True or isinstance(weight, str):
        if edges.shape[1] < 3:
            raise InputError("the array has no third column of lengths")
        weight = edges[:, 2]
    ends = numpy.asarray(edges)[:, :2].ravel()
    if ends.dtype.kind == "f":
        wrong = numpy.flatnonzero(~(abs(ends) < 2**53) | (ends != numpy.floor(ends)))
        if len(wrong):
            raise InputError(f"row {wrong[0] // 2}: the vertex {ends[wrong[0]]} is no whole number")
        ends = ends.astype(numpy.int64)
    nodes, codes = numpy.unique(ends, return_inverse=True)
    return Arrays(nodes.tolist(), _from_codes(len(nodes), codes, weight))


def _from_pandas(table: Any, weight: Any, columns: Sequence[Any] | None) -> Arrays:
    import pandas

    by_word = {str(name).lower(): name for name in table.columns}
    if columns is None:
        if list(table.index) == list(table.columns) and _is_adjacency(table.to_numpy()):
            raise InputError(f"this is no table of edges; {MATRIX_HINT}")
        pairs = [
            [by_word[word] for word in pair] for pair in END_NAMES if by_word.keys() >= set(pair)
        ]
        plain = [name for name in table.columns if str(name).lower() not in INDEX_NAMES]
        columns = pairs[0] if pairs else plain[:2] if len(plain) > 1 else list(table.columns[:2])
    if isinstance(weight, pandas.Series) and not weight.index.equals(table.index):
        weight = weight.reindex(table.index)
    if len(columns) == 3 and weight is None:
        weight = columns[2]
    if weight is True:
        others = [name for name in table.columns if name not in columns[:2]]
        weight = others[0] if len(others) == 1 else by_word.get("weight", "weight")
    names = [
        *columns[:2],
        *([weight] if isinstance(weight, Hashable) and weight is not None else []),
    ]
    if len(columns) < 2 or any(name not in table.columns for name in names):
        raise InputError(f"the table needs the columns {names}, and has {list(table.columns)}")
    codes, nodes = pandas.concat([table[columns[0]], table[columns[1]]]).factorize(sort=True)
    codes = codes.reshape(2, -1).T
    if (codes < 0).any():
        raise InputError(f"row {table.index[(codes < 0).any(axis=1)][0]}: a vertex is missing")
    lengths = table[weight] if len(names) == 3 else weight
    return Arrays(nodes.tolist(), _from_codes(len(nodes), codes, lengths))
