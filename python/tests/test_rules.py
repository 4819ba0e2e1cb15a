"""Opening costs, rules on sites and today's sites, in each form that Python has for them."""

from typing import Any

import kmedian
import networkx as nx
import pandas as pd
import pytest

SITES = pd.DataFrame(
    {"cost": [1, 5, 9, 5, 1], "zone": list("wwwee"), "now": [True, True, False, False, False]}
)


def path() -> Any:
    graph = nx.path_graph(5)
    nx.set_node_attributes(graph, SITES.to_dict("index"))
    return graph


@pytest.mark.parametrize(
    ("k", "rules", "value"),
    [
        (1, {"opening_column": "cost"}, 11),
        (1, {"opening_cost": SITES["cost"]}, 11),
        (1, {"opening_cost": 2, "rate": 10}, 62),
        (2, {"opening_cost": "cost", "spend": 2}, 4),
        (2, {"compare_column": "now", "max_new": 0}, 6),
        (2, {"compare": [0, 1], "max_new": 1}, 3),
        (2, {"group_column": "zone", "per_group": (1, 1), "fixed": [2]}, 4),
        (2, {"groups": SITES["zone"], "per_group": (1, None), "fixed": [2]}, 4),
        (1, {"exclude": [2]}, 7),
        (1, {"max_distance": 1}, 2),
    ],
)
def test_each_rule_has_its_optimum(k, rules, value):
    best = kmedian.solve(path(), k, exact=True, **rules)[k]
    assert (best.value, best.optimal) == (value, True)


def test_opening_costs_leave_k_free():
    best = kmedian.solve(path(), opening_column="cost")[2]
    assert (sorted(best.centers), best.value, best.opening_cost) == ([0, 4], 6, 2)


def test_a_table_of_points_has_the_columns():
    points = SITES.assign(x=range(5), y=0).set_axis(list("abcde"))
    rules = {"opening_column": "cost", "spend": 2, "compare_column": "now"}
    result = kmedian.solve(points, 2, input_format="points", **rules)
    assert (result.compared.opened, result.compared.closed) == (["e"], ["b"])


def test_the_comparison_names_who_loses():
    today = {"compare": [0, 1], "group_column": "zone"}
    compared = kmedian.solve(path(), 2, fixed=[1, 4], **today).compared
    assert (compared.opened, compared.closed, compared.kept) == ([4], [0], [1])
    assert (compared.better_demand, compared.worse_demand) == (2, 1)
    assert [(own["client"], own["today_center"]) for own in compared.losers] == [(0, 0)]
    assert compared.by_group["w"]["worse_demand"] == 1


def test_rules_that_cannot_be_met_say_what_would_be_enough():
    with pytest.raises(kmedian.InputError, match="7 would be enough"):
        kmedian.solve(path(), 3, opening_column="cost", spend=6)
