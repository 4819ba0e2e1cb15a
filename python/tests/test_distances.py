"""Arcs, components, tables of costs and points, from memory."""

import kmedian
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from kmedian import InputError, KmedianWarning

ARCS = [(0, 1, 1), (1, 2, 2), (2, 0, 4)]
WIDE = pd.DataFrame({"S": [4, 6, 6], "a": [6, 3, 5]}, index=["a", "b", "c"])
TOWNS = pd.DataFrame({"name": ["a", "b", "c"], "x": [0, 3, 6], "y": [0, 4, 8]})


def best(graph, **options):
    result = kmedian.solve(graph, 1, methods=["greedy"], exact=True, **options)[1]
    return result.centers, result.farness


def test_each_kind_of_graph_has_arcs():
    import igraph

    directed = nx.DiGraph()
    directed.add_weighted_edges_from(ARCS)
    dense = nx.to_numpy_array(directed)
    for graph, options in [
        (directed, {}),
        (igraph.Graph.TupleList(ARCS, directed=True, weights=True), {}),
        (scipy.sparse.csr_array(dense), {}),
        (dense, {"input_format": "matrix"}),
        (pd.DataFrame(ARCS, columns=["from", "to", "km"]), {}),
    ]:
        for direction, farness in [("from-centers", 4), ("to-centers", 10)]:
            found = kmedian.evaluate(graph, [0], weight=True, direction=direction, **options)
            assert found.farness == farness
    with pytest.warns(KmedianWarning, match="direction="):
        best(directed)
    with pytest.warns(KmedianWarning, match="changes nothing"):
        assert best(nx.path_graph(3), direction="to-centers") == ([1], 2)


def test_columns_of_direction_mean_what_they_do_in_a_file():
    roads = pd.DataFrame({"from": [*"abc"], "to": [*"bca"], "km": [1, 1, 5]})
    for oneway in [[True, False, True], ["yes", None, "yes"], [1, 0, 1]]:
        table = roads.assign(oneway=oneway)
        assert best(table, weight=True, direction="from-centers") == (["a"], 3)
    costs = roads.rename(columns={"km": "cost"}).assign(reverse_cost=[7, -1, -1])
    assert kmedian.evaluate(costs, ["a"], weight=True, direction="to-centers").farness == 11


def test_all_components():
    graph = nx.Graph([(1, 2), (2, 3)])
    graph.add_node(9)
    result = kmedian.solve(graph, 2, all_components=True, methods=["greedy"])[2]
    assert (sorted(result.centers), result.farness) == ([2, 9], 2)


def test_costs_wide_long_and_as_an_array():
    long = WIDE.rename_axis(index="client", columns="site").stack().rename("minutes")
    for table in [
        WIDE,
        WIDE.rename_axis("town").reset_index(),
        long.reset_index(),
        long.to_frame(),
    ]:
        assert best(table, input_format="costs") == (["a"], 14)
    assert best(WIDE.to_numpy(), input_format="costs", demand=[9, 1, 1]) == ([0], 48)
    assert best(WIDE.assign(pop=[9, 1, 1]), input_format="costs", demand_column="pop") == (
        ["S"],
        48,
    )
    with pytest.warns(KmedianWarning, match="no route"):
        assert best(np.array([[1, np.nan], [5, 0]]), input_format="costs") == ([0], 6)
    with pytest.raises(InputError, match="'b' is a client"):
        best(WIDE, input_format="costs", fixed=["b"])


def test_points():
    assert best(TOWNS, input_format="points") == (["b"], 10)
    assert best(TOWNS.assign(pop=[1, 1, 5]), input_format="points", demand="pop") == (["c"], 15)
    sites = pd.DataFrame({"x": [0, 40], "y": [0, 0]}, index=["b", "far"])
    assert best(TOWNS, input_format="points", sites=sites) == (["b"], 15)
    places = np.array([[50.5, 8], [51.5, 8]])
    options = {"input_format": "points", "round": "nearest"}
    assert best(places, columns=("lat", "lon"), **options)[1] == 111_195
    with pytest.raises(InputError, match=r"row 1: .* swapped"):
        best([[8, 50], [37, -122]], columns=("lon", "lat"), **options)


def test_a_study_keeps_the_kind():
    study = kmedian.study({"t": WIDE}, k=1, input_format="costs", methods=["greedy"])
    assert [row["farness"] for row in study.tables["runs"] if row["method"] == "greedy"] == [14]
