import kmedian
import networkx
import numpy

roads = networkx.DiGraph()
networkx.add_cycle(roads, "abcde", km=2)
roads.add_edge("a", "c", km=3)
orders = {"a": 1, "b": 2, "c": 4, "d": 8, "e": 16}

flags = {"weight": "km", "demand": orders, "direction": "to-centers"}
result = kmedian.solve(roads, 2, gap="1%", compare=["a"], scores={"own": orders}, **flags)
best = result[2]
print(sorted(best.centers), best.value, best.bound, best.mean_distance, best.worst_distance)
print(best.unreached_demand, best.methods["own"], result.warnings, list(best.clients_frame())[:3])
print(kmedian.solve(roads, radius=2, cover=0.9, exact=True, **flags).to_pandas().k.tolist())

costs = numpy.array([[1, 9, 4], [2, 7, 8], [3, 5, 6.5], [9, 1, 2]])
print(kmedian.solve(costs, 1, input_format="costs", objective="center", exact=True)[1].value)
print(kmedian.solve(costs, 2, input_format="costs", capacity=2, exact=True)[2].farness)
print(kmedian.evaluate(roads, ["a"], spread="cascade:1", direction="from-centers").spread)

study = kmedian.study({"roads": roads}, [1, 2], methods=["degree", "greedy"], seeds=2)
print(list(study.runs)[:5], study.runs.query("method == 'greedy'").farness.tolist())
