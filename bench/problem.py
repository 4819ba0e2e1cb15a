"""A problem as kmhost and its peers are told it, with a reader and a scorer of its own."""

import gzip
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

Kind = Literal["hops", "lengths", "dimacs", "orlib", "points", "tsplib"]
Floats = NDArray[np.float64]

FLAGS: dict[Kind, str] = {
    "hops": "--unweighted",
    "lengths": "--weighted",
    "dimacs": "",
    "orlib": "--input-format orlib",
    "points": "--input-format points --round down",
    "tsplib": "--round down",
}


@dataclass(frozen=True)
class Problem:
    path: str
    kind: Kind
    #: The largest k. A peer solves only this one.
    k: int
    objective: str = "median"
    radius: float | None = None
    capacity: float | None = None

    def flags(self) -> list[str]:
        """kmhost's flags for all but k."""
        flags = FLAGS[self.kind].split()
        if self.objective != "median":
            flags += ["--objective", self.objective]
        if self.radius is not None:
            flags += ["--radius", str(self.radius)]
        if self.capacity is not None:
            flags += ["--capacity", str(self.capacity), "--usage-column", "usage"]
        return flags

    def points(self) -> Floats:
        """A row for each point: its label, which counts from 1, x, y and any usage."""
        with (gzip.open if self.path.endswith(".gz") else open)(self.path, "rt") as lines:
            return np.loadtxt(line for line in lines if line.lstrip()[:1].isdigit())

    def edges(self) -> Floats:
        """A row for each edge: its ends, and any length."""
        if self.kind == "dimacs":
            return np.loadtxt(self.path, comments=["c", "p"], usecols=(1, 2, 3))
        columns = (0, 1) if self.kind == "hops" else (0, 1, 2)
        skipped = int(self.kind == "orlib")
        return np.loadtxt(self.path, comments=["#", "%", "p"], skiprows=skipped, usecols=columns)

    def distances(self, centers: list[int] | None = None) -> Floats:
        """Each client's distance to the nearest of `centers`, or without them the whole matrix."""
        if self.kind in ("points", "tsplib"):
            from scipy.spatial.distance import cdist

            places = self.points()[:, 1:3]
            if centers is None:
                return np.asarray(np.floor(cdist(places, places)))
            return np.asarray(np.floor(cdist(places[np.array(centers) - 1], places).min(0)))
        from scipy.sparse.csgraph import connected_components, dijkstra

        graph = self._graph()
        components = connected_components(graph, False)[1]
        largest = np.flatnonzero(components == np.bincount(components).argmax())
        if centers is None:
            return np.asarray(dijkstra(graph, False, largest)[:, largest])
        return np.asarray(dijkstra(graph, False, centers, min_only=True)[largest])

    def _graph(self) -> Any:
        """Of repeated edges the shortest counts, and in OR-Library's files the last."""
        from scipy.sparse import csr_matrix

        rows = self.edges()
        ends = np.sort(rows[:, :2]).astype(np.int64)
        size = ends.max() + 1
        lengths = np.ones(len(rows)) if self.kind == "hops" else rows[:, 2]
        order = np.arange(len(rows))[::-1] if self.kind == "orlib" else np.argsort(lengths)
        kept = order[np.unique(ends[order, 0] * size + ends[order, 1], return_index=True)[1]]
        return csr_matrix((lengths[kept], tuple(ends[kept].T)), (size, size))

    def value(self, distances: Floats) -> float:
        """The objective's value when the clients are this far from their centers."""
        if self.objective == "center":
            return float(distances.max())
        if self.objective == "coverage":
            return float((distances <= (self.radius or 0)).sum())
        if self.objective == "harmonic":
            return float((1 / distances[distances > 0]).sum())
        return float(distances.sum())
