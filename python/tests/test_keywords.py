"""The keywords that the three functions share."""

import inspect
import typing

import kmedian
import networkx
import pytest

KARATE = networkx.karate_club_graph()


def test_help_shows_each_shared_keyword_with_its_default() -> None:
    for function in (kmedian.solve, kmedian.evaluate, kmedian.study):
        parameters = inspect.signature(function).parameters
        assert parameters["weight"].default is None and parameters["split"].default is False
        assert typing.get_type_hints(function).keys() == {*parameters, "return"}


def test_a_keyword_of_another_function_is_refused() -> None:
    with pytest.raises(TypeError, match=r"evaluate\(\) got an unexpected keyword argument 'exact'"):
        kmedian.evaluate(KARATE, [0], exact=True)


@pytest.mark.parametrize("gap", [0.01, "1%"])
def test_gap_certifies(gap) -> None:
    best = kmedian.solve(KARATE, 2, gap=gap, methods="greedy")[2]
    assert best.farness == 35 and 35 / 1.01 <= best.bound <= 35


def test_gap_is_no_bare_percentage_and_does_not_go_with_exact() -> None:
    with pytest.raises(kmedian.InputError, match="write 5%"):
        kmedian.solve(KARATE, 2, gap=5)
    with pytest.raises(kmedian.InputError, match="give gap= or exact=, not both"):
        kmedian.study([KARATE], 2, gap=0, exact=True)
