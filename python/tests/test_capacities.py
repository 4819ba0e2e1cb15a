"""Capacities and usage in each form that Python has for them."""

from typing import Any

import kmedian
import networkx as nx
import pandas as pd
import pytest

POINTS = pd.DataFrame(
    {"x": [0, 1, 2, 10], "y": 0, "beds": [2, 2, 2, 1], "room": [4, 4, 4, 4]}, index=list("abcd")
)
COSTS = pd.DataFrame({"S": [1, 2, 3], "T": [9, 9, 4], "beds": [2, 2, 2]}, index=list("abc"))


def path() -> Any:
    graph = nx.path_graph("abcd")
    nx.set_node_attributes(graph, {"a": 3, "d": 1}, "room")
    return graph


@pytest.mark.parametrize(
    "limits",
    [
        {"capacity": "room"},
        {"capacity": {"a": 3, "d": 1}},
        {"capacity": {"a": 3, "d": 1, "b": 9}, "candidates": ["a"], "fixed": ["d"]},
        {"capacity": {"a": 6, "d": 2}, "usage": dict.fromkeys("abcd", 2)},
        {
            "candidates": pd.DataFrame({"site": ["a", "d"], "room": [6, 2]}),
            "capacity_column": "room",
            "demand": pd.DataFrame({"id": list("abcd"), "people": 1, "beds": 2}),
            "usage_column": "beds",
        },
    ],
)
def test_each_form_gives_the_same_assignment(limits: dict[str, Any]) -> None:
    best = kmedian.solve(path(), 2, exact=True, **limits)[2]
    assert (best.farness, best.optimal) == (3, True)
    assert best.assignment == {"a": "a", "b": "a", "c": "a", "d": "d"}
    assert all(load["usage"] == load["capacity"] for load in best.loads.values())


def test_points_and_costs_carry_their_columns() -> None:
    columns: dict[str, Any] = {"usage_column": "beds", "capacity_column": "room"}
    assert kmedian.solve(POINTS, 2, input_format="points", **columns)[2].farness == 9
    sites = POINTS.loc[["a", "d"], ["x", "y", "room"]]
    assert kmedian.solve(POINTS, 2, input_format="points", sites=sites, **columns)[2].farness == 9
    best = kmedian.solve(COSTS, 2, input_format="costs", usage_column="beds", capacity=4)[2]
    assert best.assignment == {"a": "S", "b": "S", "c": "T"}


def test_a_split_client_has_shares() -> None:
    found = kmedian.evaluate(nx.path_graph(3), [0, 2], capacity=1.5, split=True)
    assert found.shares == {0: {0: 1}, 1: {0: 0.5, 2: 0.5}, 2: {2: 1}}


def test_what_is_impossible_names_the_callers_client() -> None:
    with pytest.raises(kmedian.InputError, match="client 'b' has a demand of 5"):
        kmedian.solve(path(), 2, demand={"a": 1, "b": 5}, capacity=4)


def test_a_study_takes_capacities() -> None:
    study = kmedian.study({"path": path()}, 2, capacity="room", methods="greedy", no_timings=True)
    assert {row["farness"] for row in study.tables["runs"] if row["method"] == "greedy"} == {3}
