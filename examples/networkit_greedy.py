"""NetworKit's greedy for group closeness, as a program that kmhost times.

kmhost run --program 'networkit=python3 examples/networkit_greedy.py {graph} {k}'
"""

import sys

import networkit

path, k = sys.argv[1], int(sys.argv[2])
with open(path) as lines:
    edges = [line.split() for line in lines]
if any(length != "1" for _, _, length in edges):
    sys.exit("NetworKit's greedy counts hops, and this graph has lengths")
graph = networkit.Graph()
for tail, head, _ in edges:
    graph.addEdge(int(tail), int(head), addMissing=True)

# The clock starts anew here, so importing and reading are not charged.
print("ready", flush=True)
print(*networkit.centrality.GroupCloseness(graph, k, 0).run().groupMaxCloseness(), flush=True)
