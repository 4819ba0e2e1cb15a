"""Objectives, a radius and a share to cover, as keywords."""

import kmedian
import networkx
import pytest

PATH = networkx.path_graph(15)


def test_each_objective_has_its_value_and_bound() -> None:
    best = kmedian.solve(PATH, 3, objective="center", radius=1, exact=True)[3]
    assert (best.value, best.bound, best.lower_bound, best.optimal) == (2, 2, None, True)
    assert (sorted(map(str, best.centers)), best.covered_demand) == (["12", "2", "7"], 9)
    result = kmedian.solve(PATH, [1, 2], objective="coverage", radius=2)
    assert result.to_pandas()["value"].tolist() == [5, 10]
    assert result[2].methods["greedy"] == 10
    given = kmedian.evaluate(networkx.path_graph(3), [0], objective="harmonic")
    assert (given.value, given.farness) == (1.5, 3)


def test_cover_gives_one_result() -> None:
    (best,) = kmedian.solve(PATH, radius=1, cover=1).values()
    assert (best.k, best.k_bound, best.optimal) == (5, 5, True)


def test_errors_name_keywords_and_nodes() -> None:
    with pytest.raises(kmedian.InputError, match="coverage needs radius"):
        kmedian.solve(PATH, 1, objective="coverage")
    with pytest.raises(kmedian.InputError, match=r"'c' \(at 2\), 'd' \(at 3\)"):
        kmedian.solve(networkx.path_graph("abcd"), candidates=["a"], radius=1, cover=1)
