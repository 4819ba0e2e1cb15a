"""One job of another tool, in a process of its own. It prints `seconds` and any `value` as JSON.

usage: peers.py JOB PROBLEM_AS_JSON

Only `rankings` is timed with the reading of its file. FasterPAM's time includes its matrix.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from problem import Floats, Problem

#: FasterPAM's answer is the best of this many runs.
PAM_RUNS = 10
#: The paper has this many rankings beside the random one, and each needs a search.
RANKINGS = 7


def _largest_component(graph: Any) -> Any:
    import networkit as nk

    graph.removeSelfLoops()
    graph.removeMultiEdges()
    return nk.components.ConnectedComponents.extractLargestConnectedComponent(graph, True)


def rankings(problem: Problem) -> dict[str, float]:
    """Less than the paper's job: two of its scores, and one search for each ranking."""
    import networkit as nk

    started = time.perf_counter()
    graph = _largest_component(nk.graphio.EdgeListReader("\t", 0).read(problem.path))
    nk.centrality.PageRank(graph, 0.85, 1e-8).run()
    nk.centrality.CoreDecomposition(graph).run()
    for source in range(RANKINGS):
        nk.distance.BFS(graph, source, False).run()
    return {"seconds": time.perf_counter() - started}


def _group(problem: Problem, search: Callable[[Any, Any], list[int]]) -> dict[str, float]:
    """Times `search`, which takes NetworKit's centrality module and the graph, in hops."""
    import networkit as nk

    labels, ends = np.unique(problem.edges().astype(np.int64), return_inverse=True)
    graph = nk.Graph(len(labels))
    graph.addEdges(tuple(np.ascontiguousarray(ends.reshape(-1, 2).T, np.uint64)))
    graph = _largest_component(graph)
    nk.setSeed(1, False)
    started = time.perf_counter()
    centers = search(nk.centrality, graph)
    seconds = time.perf_counter() - started
    hops: list[float] = []
    nk.graph.Traversal.BFSfrom(graph, centers, lambda _, distance: hops.append(distance))
    return {"seconds": seconds, "value": problem.value(np.array(hops))}


def greedy(problem: Problem) -> dict[str, float]:
    def search(centrality: Any, graph: Any) -> Any:
        if problem.objective == "harmonic":
            harmonic = centrality.GroupHarmonicCloseness(graph, problem.k)
            return harmonic.run().groupMaxHarmonicCloseness()
        return centrality.GroupCloseness(graph, problem.k, 0).run().groupMaxCloseness()

    return _group(problem, search)


def growshrink(problem: Problem) -> dict[str, float]:
    def search(centrality: Any, graph: Any) -> Any:
        first = np.random.default_rng(1).choice(graph.numberOfNodes(), problem.k, replace=False)
        local = centrality.GroupClosenessGrowShrink(graph, first.tolist(), True)
        return local.run().groupMaxCloseness()

    return _group(problem, search)


def fasterpam(problem: Problem) -> dict[str, float]:
    import kmedoids
    from scipy.spatial.distance import cdist

    places = problem.points()[:, 1:3]
    started = time.perf_counter()
    matrix = np.floor(cdist(places, places)).astype(np.float32)
    runs = [kmedoids.fasterpam(matrix, problem.k, random_state=seed) for seed in range(PAM_RUNS)]
    return {"seconds": time.perf_counter() - started, "value": float(min(r.loss for r in runs))}


def _least(costs: Floats, whole: int, *constraints: tuple[Any, float, float]) -> float:
    """The optimum over variables from 0 to 1, of which the first `whole` are 0 or 1."""
    from scipy.optimize import milp

    is_whole, options = np.arange(len(costs)) < whole, {"mip_rel_gap": 0}
    found = milp(
        costs, integrality=is_whole, bounds=(0, 1), constraints=list(constraints), options=options
    )
    return float(round(found.fun))


def _median(problem: Problem, matrix: Floats) -> float:
    """ReVelle and Swain's model: a variable for each site, then one for each client and site."""
    from scipy.sparse import eye, hstack, kron

    n = len(matrix)
    ones, pairs = np.ones((1, n)), n * n
    constraints = [
        (np.r_[np.ones(n), np.zeros(pairs)], problem.k, problem.k),
        (hstack([0 * eye(n), kron(eye(n), ones)]), 1, 1),
        (hstack([-kron(ones.T, eye(n)), eye(pairs)]), -np.inf, 0),
    ]
    if problem.capacity is not None:
        loads = kron(problem.points()[None, :, 3], eye(n))
        constraints.append((hstack([-problem.capacity * eye(n), loads]), -np.inf, 0))
    whole = n if problem.capacity is None else n + pairs
    return _least(np.r_[np.zeros(n), matrix.ravel()], whole, *constraints)


def _coverage(problem: Problem, matrix: Floats) -> float:
    """Church and ReVelle's model: a variable for each site, then one for each client."""
    from scipy.sparse import csr_matrix, eye, hstack

    n = len(matrix)
    is_site = np.r_[np.ones(n), np.zeros(n)]
    covers = hstack([csr_matrix(matrix <= (problem.radius or 0)), -eye(n)])
    return -_least(is_site - 1, n, (is_site, problem.k, problem.k), (covers, 0, np.inf))


def _center(problem: Problem, matrix: Floats) -> float:
    """Bisects the radius, and solves a set cover for each."""
    n, radii = len(matrix), np.unique(matrix)
    low, high = 0, len(radii) - 1
    while low < high:
        middle = (low + high) // 2
        if _least(np.ones(n), n, (matrix <= radii[middle], 1, np.inf)) <= problem.k:
            high = middle
        else:
            low = middle + 1
    return float(radii[low])


def highs(problem: Problem) -> dict[str, float]:
    """The proved optimum, from the textbook's model."""
    import scipy.optimize  # noqa: F401  Loading it is not part of the time.

    model = {"median": _median, "coverage": _coverage, "center": _center}[problem.objective]
    matrix = problem.distances()
    started = time.perf_counter()
    value = model(problem, matrix)
    return {"seconds": time.perf_counter() - started, "value": value}


@dataclass(frozen=True)
class Peer:
    title: str
    package: str
    job: Callable[[Problem], dict[str, float]]


PEERS = {
    "rankings": Peer("NetworKit rankings", "networkit", rankings),
    "greedy": Peer("NetworKit greedy", "networkit", greedy),
    "growshrink": Peer("NetworKit grow-shrink", "networkit", growshrink),
    "fasterpam": Peer("FasterPAM", "kmedoids", fasterpam),
    "highs": Peer("HiGHS", "scipy", highs),
}

if __name__ == "__main__":
    print(json.dumps(PEERS[sys.argv[1]].job(Problem(**json.loads(sys.argv[2])))))
