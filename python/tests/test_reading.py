"""Objects that are easy to misread: each gives the right answer, a warning or a refusal."""

import datetime
import decimal

import igraph
import kmedian
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

# A path of five, whose best center is 3, with a farness of 6 hops or 21 km.
U, V, KM = [1, 2, 3, 4], [2, 3, 4, 5], [2.0, 3.0, 4.0, 5.0]
COSTS = [[4, 6, 7], [6, 3, 7], [6, 5, 4], [5, 4, 6]]
SITES = ["S1", "S2", "S3"]


def answer(graph, **options):
    best = kmedian.solve(graph, 1, methods="greedy", **options)[1]
    return best.centers[0], best.farness


def warned(code, graph, **options):
    with pytest.warns(kmedian.KmedianWarning) as caught:
        found = answer(graph, **options)
    assert code in [warning.message.code for warning in caught]
    return found


FRAMES = {
    "osmnx": pd.DataFrame(
        {"u": U, "v": V, "key": 0, "osmid": [7, 8, 9, 6], "length": KM}
    ).set_index(["u", "v", "key"]),
    "source as index": pd.DataFrame({"source": U, "km": KM, "target": V}).set_index("source"),
    "stacked": pd.DataFrame({"km": KM}, index=pd.MultiIndex.from_arrays([U, V])),
    "year first": pd.DataFrame({"year": 2020, "origin": U, "destination": V, "km": KM}),
    "coordinates first": pd.DataFrame({"x": [0.5] * 4, "y": KM, "von": U, "nach": V, "km": KM}),
    "length first": pd.DataFrame({"length": KM, "p": U, "q": V}),
    "id": pd.DataFrame({"Source": U, "Target": V, "Id": [7, 8, 9, 6], "Weight": KM}),
    "unnamed": pd.DataFrame(zip(U, V, KM, strict=True)),
    "gaps and objects": pd.DataFrame(
        {"name": [None, "a,\n", None, [1]], "from": U, "to": V, "km": KM}
    ),
    "categories": pd.DataFrame({"from": pd.Categorical(U), "to": pd.Categorical(V), "km": KM}),
    "nullable": pd.DataFrame({"from": U, "to": V, "km": KM}).convert_dtypes(),
}


@pytest.mark.parametrize("name", FRAMES)
def test_a_frames_columns_are_found(name):
    assert answer(FRAMES[name], weight=True) == (3, 21)
    assert answer(FRAMES[name], weight=False) == (3, 6)
    assert warned("ignored-lengths", FRAMES[name]) == (3, 6)


def test_a_frame_is_read_as_its_file_is(tmp_path):
    table = pd.DataFrame({"origin": U, "destination": V, "entry_cost": 9, "total_cost": KM})
    table.to_csv(tmp_path / "g.csv", index=False)
    with pytest.warns(kmedian.KmedianWarning, match="total_cost"):
        own, file = (kmedian.solve(graph, 1, weight=True) for graph in (table, tmp_path / "g.csv"))
    assert (own.graph["columns"], own.warnings) == (file.graph["columns"], file.warnings)
    assert own[1].farness == file[1].farness


def test_a_cost_each_way_is_read_as_in_a_file(tmp_path):
    costs = {"cost": [4, -1, 9, 1, -1], "reverse_cost": [-1, 6, 2, 1, -1]}
    table = pd.DataFrame({"source": [*U, 1], "target": [*V, 5], **costs})
    table.to_csv(tmp_path / "g.csv", index=False)
    for graph in (table, tmp_path / "g.csv"):
        assert warned("closed-edges", graph, weight=True)[1] == 21
        assert warned("ignored-direction", graph, weight=False)[1] == 6


@pytest.mark.parametrize("kind", [float, str, decimal.Decimal])
@pytest.mark.parametrize("back", ["reverse_cost", "ReverseCost", "reverse cost"])
def test_the_lesser_cost_counts_in_any_type_and_spelling(kind, back):
    costs = {"Cost": list(map(kind, [9, 3, 4, -1])), back: list(map(kind, [2, 9, -1, 5]))}
    table = pd.DataFrame({"source": U, "target": V, **costs})
    assert warned("ignored-direction", table, weight=True) == (3, 21)


def test_the_lesser_duration_counts():
    there, back = (pd.to_timedelta(way, unit="s") for way in ([9, 3, 4, 5], KM))
    table = pd.DataFrame({"source": U, "target": V, "cost": there, "reverse_cost": back})
    assert warned("converted-lengths", table, weight=True) == (3, 21)


def test_an_id_may_be_an_end():
    assert answer(pd.DataFrame({"id": U, "neighbor": V, "km": KM}), weight=True) == (3, 21)


def test_zeros_that_fill_a_block_are_no_edges():
    dense = nx.to_numpy_array(nx.path_graph(6))
    assert answer(scipy.sparse.bsr_array(dense, blocksize=(2, 2)))[1] == 9


def test_stored_zeros_are_edges_with_a_warning():
    matrix = scipy.sparse.csr_array(nx.to_numpy_array(nx.complete_graph(3)))
    matrix[0, 2] = matrix[2, 0] = 0
    assert warned("zero-entries", matrix, weight=True)[1] == 1


def test_a_frame_may_start_with_many_loops():
    table = pd.DataFrame({"u": [1] * 1500 + U * 9, "v": [1] * 1500 + V * 9})
    assert warned("dropped-edges", table) == (3, 6)


def test_ids_may_look_like_fractions():
    table = pd.DataFrame({"km": [1, 2, 5, 9], "shop": list("aabb"), "tract": [479.01, 479.02] * 2})
    assert warned("possible-costs", table, weight=True, candidates=["a", "b"]) == ("a", 9)


def test_named_columns():
    table = pd.DataFrame({"a": 1, "p": U, "q": V, "km": KM})
    assert answer(table, columns=["p", "q"], weight=True) == (3, 21)
    assert answer(table, columns=["p", "q", "km"]) == (3, 21)
    assert answer(table.to_numpy(), columns=[1, 2, 3]) == (3, 21)
    assert warned("unused-column", nx.path_graph(3), columns=["p", "q"]) == (1, 2)
    assert answer(FRAMES["osmnx"], columns=["u", "v"], weight="length") == (3, 21)


def test_large_ids_of_two_types_stay_apart():
    big = 2**62
    table = pd.DataFrame({"u": big + np.array(U, "int64"), "v": big + np.array(V, "uint64")})
    assert answer(table) == (big + 3, 6)


def test_an_array_of_mixed_objects():
    edges = np.array(
        [[1, "b", 2], ["b", (0, 1), 3.0], [(0, 1), 4.5, 4], [4.5, "e", 5]], dtype=object
    )
    assert answer(edges, weight=True) == ((0, 1), 21)


@pytest.mark.parametrize("unit", ["s", "ms", "ns"])
def test_durations_count_in_seconds(unit):
    times = np.array(KM).astype("timedelta64[s]").astype(f"timedelta64[{unit}]")
    table = pd.DataFrame({"u": U, "v": V, "time": times})
    graphs = [nx.Graph(), nx.Graph()]
    graphs[0].add_weighted_edges_from(zip(U, V, times, strict=True))
    graphs[1].add_weighted_edges_from(
        zip(U, V, [datetime.timedelta(seconds=km) for km in KM], strict=True)
    )
    for graph in [table, *graphs]:
        assert warned("converted-lengths", graph, weight=True) == (3, 21)


def test_a_missing_length_is_one_with_a_warning():
    graph = nx.Graph([(0, 1, {"km": 5}), (1, 2)])
    for given in (graph, igraph.Graph.from_networkx(graph)):
        assert warned("missing-lengths", given, weight="km") == (1, 6)


def test_direction_is_not_ignored_in_silence():
    matrix = scipy.sparse.csr_array([[0, 1, 0], [5, 0, 2], [0, 2, 0]])
    assert warned("ignored-direction", matrix, weight=True) == (1, 3)
    assert warned("ignored-direction", scipy.sparse.triu(matrix)) == (1, 2)
    assert warned("ignored-direction", nx.DiGraph([(0, 1), (1, 2)])) == (1, 2)
    assert warned("ignored-direction", pd.DataFrame({"u": U, "v": V, "oneway": True})) == (3, 6)


def test_labels_that_look_alike():
    assert warned("look-alike-labels", nx.path_graph(["Mill End", "Oak Bay", "mill end"])) == (
        "Oak Bay",
        2,
    )
    assert warned("look-alike-labels", nx.path_graph([1, 2, "1"])) == (2, 2)


def test_ends_by_position_get_a_warning():
    warned("ambiguous-ends", pd.DataFrame({"p": U, "q": V, "r": [70, 80, 90, 60]}), weight=False)


def test_costs_without_labels_get_a_warning():
    for costs in (np.array(COSTS), pd.DataFrame(COSTS), pd.DataFrame(COSTS, columns=SITES)):
        warned("possible-costs", costs, weight=True)


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.Graph([(0, 1, {"km": None}), (1, 2, {"km": 2})]), {"weight": "km"}, "0 to 1 has None"),
        (pd.DataFrame({"Source": U, "Target": V, "Id": U}), {"weight": True}, "length"),
        (pd.DataFrame({"u": U, "v": V, "km": [1, None, 1, 1]}), {"weight": True}, "from 2 to 3"),
        (pd.DataFrame({"u": U, "v": V, "t": pd.to_datetime(U)}), {"weight": "t"}, "not a number"),
        (pd.DataFrame({"u": U, "v": [2.0**53] * 4}), {}, "too large for a float"),
        (pd.DataFrame(COSTS, index=list("abcd"), columns=SITES), {}, "no table of edges"),
        (pd.DataFrame(np.array(COSTS) / 4, columns=SITES), {}, "no table of edges"),
        (pd.DataFrame(COSTS[:3], index=SITES, columns=SITES), {}, "no table of edges"),
        (pd.DataFrame(COSTS, index=list("wxyz"), columns=list("ABC")), {}, "no table of edges"),
        (pd.DataFrame(np.array(COSTS) / 4), {"weight": True}, "no table of edges"),
        (np.array([[0, 5], [5, 0]]), {}, "no array of edges"),
        (np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]]), {}, "no array of edges"),
        (np.array([[9, 2, 0], [2, 9, 3], [0, 3, 9]]), {"weight": True}, "no array of edges"),
        (np.array([[1, "a"], ["a", None]], dtype=object), {}, "row 1: a vertex is missing"),
        (scipy.sparse.csr_array([[0, 1j], [1j, 0]]), {"weight": True}, "not a number"),
        (pd.DataFrame({"u": U, "v": V}), {"weight": dict(enumerate(KM))}, "not be a dict"),
        (igraph.Graph([(0, 1), (1, 2)]), {"weight": {0: 5, 1: 7}}, "not be a dict"),
        (pd.DataFrame({"u": U, "v": np.array(V, "f4") + 2**24}), {}, "too large for a float"),
        (nx.path_graph(3), {"demand": {7, 8, 9}}, "must map vertices"),
        (nx.path_graph(3), {"demand": {0: 1}, "demand_column": "people"}, "need a table"),
        (
            nx.path_graph("abc"),
            {"demand": pd.DataFrame({"node": list("abz"), "demand": 1})},
            'row 2: the graph has no vertex "z"',
        ),
    ],
)
def test_refusals(graph, options, message):
    with pytest.raises(kmedian.InputError, match=message):
        kmedian.solve(graph, 1, **options)


ALLOWED = {1: False, 2: False, 3: False, 4: True, 5: True}


@pytest.fixture(params=["memory", "file"])
def path(request, tmp_path):
    """The path of five, and the type of its vertices."""
    nx.write_edgelist(nx.path_graph(ALLOWED), tmp_path / "g.txt", data=False)
    return (tmp_path / "g.txt", str) if request.param == "file" else (nx.path_graph(ALLOWED), int)


@pytest.mark.parametrize(
    "candidates",
    [
        ALLOWED,
        {node: int(flag) for node, flag in ALLOWED.items()},
        {1: None, 4: np.True_},
        {1: 0.0, 3: np.nan, 4: 1.0},
        pd.Series([False, None, True], index=[1, 3, 4], dtype="boolean"),
        dict.fromkeys([4, 5]),
        pd.Series(ALLOWED.values(), index=list(ALLOWED)),
        pd.Series([4, 5]),
        pd.DataFrame({"node": [4, 5]}),
        pd.DataFrame({"node": list(ALLOWED), "candidate": list(ALLOWED.values())}),
    ],
)
def test_forms_of_candidates(path, candidates):
    graph, vertex = path
    assert answer(graph, candidates=candidates) == (vertex(4), 7)


def test_values_that_may_mean_no():
    for flags in ({3: "no", 4: "yes"}, {3: 0, 4: 50}):
        assert warned("ignored-flags", nx.path_graph(ALLOWED), candidates=flags) == (3, 6)


def test_zeros_and_ones_in_a_series():
    graph = nx.path_graph(5)
    assert answer(graph, candidates=pd.Series([0, 1, 1], index=[7, 8, 9])) == (1, 7)
    assert answer(nx.path_graph("abc"), candidates=pd.Series({"b": 0, "c": 1})) == ("c", 3)
    assert warned("ambiguous-label", graph, candidates=pd.Series({2: 0, 3: 1, 4: 1})) == (3, 7)
    assert warned("ambiguous-label", graph, candidates=pd.Series({3: 0, 4: 1})) == (1, 7)


@pytest.mark.parametrize("kind", [bool, int])
def test_a_frame_that_is_only_a_mask(kind):
    mask = pd.DataFrame({"candidate": [0, 0, 0, 1, 1]}).astype(kind)
    with pytest.raises(TypeError, match="not a mask"):
        answer(nx.path_graph(5), candidates=mask)


def test_the_index_could_name_the_clients():
    table = pd.DataFrame({"floors": [1, 2, 2, 1, 1], "population": [1, 0, 0, 0, 100]})
    warned("ambiguous-label", nx.path_graph(5), demand=table)
    named = table.rename_axis("node")
    assert answer(nx.path_graph(5), demand=named, label_column="node") == (4, 4)


def test_a_frame_as_demand(path):
    graph, vertex = path
    table = pd.DataFrame({"node": [5, 1], "population": [100, 1]})
    for demand in (table, table.set_index("node"), table.set_index("node").rename_axis(None)):
        assert answer(graph, demand=demand) == (vertex(5), 4)
    assert answer(graph, demand=pd.DataFrame([[5, 100], [1, 1]])) == (vertex(5), 4)
    table = table.assign(near=[2, 3], homes=[1, 50])
    result = kmedian.evaluate(graph, [3], demand=table, label_column="near", demand_column="homes")
    assert (result.farness, result.graph["demand_columns"]) == (1, ["near", "homes"])
