"""One NetworKit job, in a process of its own. It prints JSON.

usage: networkit_job.py JOB EDGES K THREADS

`rankings` is timed from the file on. The searches for a group are timed without the reading.
`score` takes a list of sets on standard input and gives each one's farness.
"""

import json
import sys
import time
from typing import Any

import networkit as nk


def read(path: str) -> Any:
    """The simple graph of a tab-separated list of numbers."""
    graph = nk.graphio.EdgeListReader("\t", 0).read(path)
    graph.removeMultiEdges()
    graph.removeSelfLoops()
    return graph


def component(graph: Any, *, renumber: bool) -> Any:
    return nk.components.ConnectedComponents.extractLargestConnectedComponent(graph, renumber)


def farness(graph: Any, centers: list[int]) -> int:
    hops: list[int] = []
    nk.graph.Traversal.BFSfrom(graph, centers, lambda _, distance: hops.append(distance))
    return int(sum(hops))


def main(job: str, path: str, k: int) -> dict[str, Any]:
    started = time.perf_counter()
    graph = component(read(path), renumber=job != "score")
    if job == "score":
        return {"farness": [farness(graph, centers) for centers in json.load(sys.stdin)]}
    if job == "rankings":
        # Less than the paper's job: two of its scores, and one search for each of seven rankings.
        searches = [nk.distance.BFS(graph, source, False) for source in range(7)]
        for step in [
            nk.centrality.PageRank(graph, 0.85, 1e-8),
            nk.centrality.CoreDecomposition(graph),
            *searches,
        ]:
            step.run()
        return {"seconds": time.perf_counter() - started}
    nk.setSeed(1, False)
    started = time.perf_counter()
    if job == "greedy":
        search = nk.centrality.GroupCloseness(graph, k, 0)
    else:
        search = nk.centrality.GroupClosenessGrowShrink(
            graph, nk.graphtools.randomNodes(graph, k), True
        )
    centers = search.run().groupMaxCloseness()
    return {"seconds": time.perf_counter() - started, "farness": farness(graph, centers)}


if __name__ == "__main__":
    nk.setNumberOfThreads(int(sys.argv[4]))
    print(json.dumps(main(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
