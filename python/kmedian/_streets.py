"""Networks with coordinates in memory, which reach kmhost as the GraphML that OSMnx writes."""

import numbers
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

from . import _shapes
from ._arrays import Arrays
from ._host import InputError, cells
from ._values import is_a, is_missing

#: The attributes of a node that place it, and those of an edge that kmhost has a use for.
AXES = ("x", "y", "lon", "lat")
ATTRIBUTES = ("length", "travel_time", "highway", "osmid")


@dataclass
class Streets:
    """Nodes and edges with their attributes."""

    nodes: Mapping[Hashable, Mapping[str, Any]]
    edges: Sequence[tuple[Hashable, Hashable, Mapping[str, Any]]]
    is_directed: bool
    crs: Any

    @classmethod
    def of(cls, graph: Any) -> "Streets | None":
        """From a NetworkX graph, or from OSMnx's table of edges."""
        if is_a(graph, "networkx", "Graph"):
            edges, crs = list(graph.edges(data=True)), graph.graph.get("crs")
            return cls(dict(graph.nodes(data=True)), edges, graph.is_directed(), crs)
        if not _shapes.has_shapes(graph) or list(graph.index.names[:2]) != ["u", "v"]:
            return None
        table, nodes, edges = _shapes.in_degrees(graph), {}, []
        rows = zip(table.index, table.geometry, table.to_dict("records"), strict=True)
        for (u, v, *_), line, row in rows:
            if line is None or line.is_empty or line.geom_type != "LineString":
                raise InputError(f"the edge from {u!r} to {v!r} has no single line")
            for node, place in ((u, line.coords[0]), (v, line.coords[-1])):
                nodes[node] = {"x": place[0], "y": place[1]}
            edges.append((u, v, {**row, "geometry": line}))
        return cls(nodes, edges, True, None if graph.crs is None else _shapes.DEGREES)

    def graphml(self, label: Callable[[Hashable], Any], weight: Any) -> bytes:
        """`weight` may name a further attribute."""
        wanted = dict.fromkeys([*ATTRIBUTES, *([weight] if isinstance(weight, str) else [])])
        names = [name for name in wanted if any(name in edge[2] for edge in self.edges)]
        keys = {"graph": ["crs"], "node": AXES, "edge": [*names, "geometry"]}
        ids = {node: escape(str(label(node))) for node in self.nodes}
        if len(set(ids.values())) < len(ids):
            raise InputError("two nodes of the graph print alike; give them distinct names")

        def data(kind: str, values: Mapping[str, Any]) -> str:
            found = ((at, values.get(name)) for at, name in enumerate(keys[kind]))
            return "".join(
                f'<data key="{kind}{at}">{escape(str(value))}</data>'
                for at, value in found
                if not is_missing(value)
            )

        lines = ['<graphml xmlns="http://graphml.graphdrawing.org/xmlns">']
        lines += [
            f'<key id="{kind}{at}" for="{kind}" attr.name="{escape(name)}"/>'
            for kind, own in keys.items()
            for at, name in enumerate(own)
        ]
        lines.append(f'<graph edgedefault="{"" if self.is_directed else "un"}directed">')
        lines.append(data("graph", {"crs": self.crs}))
        lines += [
            f'<node id="{ids[n]}">{data("node", own)}</node>' for n, own in self.nodes.items()
        ]
        lines += [
            f'<edge source="{ids[u]}" target="{ids[v]}">{data("edge", own)}</edge>'
            for u, v, own in self.edges
        ]
        return "\n".join([*lines, "</graph></graphml>\n"]).encode(errors="backslashreplace")


def add_coordinates(arrays: Arrays, graph: Any, weight: Any) -> None:
    """Gives the `arrays` of an OSMnx `graph` its coordinates, where that changes no length."""
    streets = Streets.of(graph)
    if streets is None or streets.crs is None or set(streets.nodes) != set(arrays.nodes):
        return
    if weight is None or weight is False:
        flags = ["--unweighted"]
    elif isinstance(weight, str) and all(
        isinstance(edge[2].get(weight), numbers.Real) for edge in streets.edges
    ):
        flags = [f"--columns={cells(['source', 'target', weight])}"]
    else:
        return
    number = {node: at for at, node in enumerate(arrays.nodes)}
    arrays.data, arrays.flags = streets.graphml(number.__getitem__, weight), flags
    # kmhost gives this one itself.
    arrays.notes = [note for note in arrays.notes if note["code"] != "ignored-direction"]
