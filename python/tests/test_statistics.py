"""The study's tests by rank beside SciPy's, with ties and zeros."""

import kmedian
import networkx as nx
import numpy as np
import pytest
from scipy import stats

#: On a path of nine, the farness of each vertex from the middle outwards. The best is 20.
FARNESS = {4: 20, 3: 21, 2: 24, 1: 29, 0: 36}


def study_of(choices, **keywords):
    """A study of paths, on which method `m{j}` chooses the vertex `choices[i][j]` of path i."""
    graphs = {f"n{at:03}": nx.path_graph(9) for at in range(len(choices))}
    for graph, row in zip(graphs.values(), choices, strict=True):
        graph.graph["choices"] = row
    methods = {
        f"m{at}": lambda graph, at=at: [int(graph.graph["choices"][at])]
        for at in range(len(choices[0]))
    }
    return kmedian.study(graphs, 1, methods=[methods, "greedy"], no_timings=True, **keywords)


# SciPy counts up to 13 differences with ties exactly, and approximates more.
@pytest.mark.parametrize("networks", [2, 6, 13, 14, 30])
def test_rank_tests_are_scipys(networks):
    choices = np.random.default_rng(networks).integers(5, size=(networks, 3))
    study = study_of(choices)
    values = {f"m{at}": np.vectorize(FARNESS.get)(choices[:, at]) for at in range(3)}
    values["greedy"] = np.full(networks, 20)
    values["random"] = np.full(networks, (2 * sum(FARNESS.values()) - 20) / 9)
    for row in study.pairs.itertuples():
        differences = (values[row.method] - values[row.other]).round(9)
        signs = [(differences < 0).sum(), (differences == 0).sum(), (differences > 0).sum()]
        assert [row.wins, row.ties, row.losses] == signs
        expected = stats.wilcoxon(differences).pvalue if differences.any() else 1
        assert row.p_wilcoxon == pytest.approx(expected, rel=1e-6)
    p_values = np.sort(study.pairs.p_wilcoxon)
    holm = np.maximum.accumulate(p_values * np.arange(len(p_values), 0, -1)).clip(max=1)
    assert np.sort(study.pairs.p_wilcoxon_holm) == pytest.approx(holm, rel=1e-6)

    test, expected = study.friedman.iloc[0], stats.friedmanchisquare(*values.values())
    assert (test.statistic, test.p_value) == pytest.approx(tuple(expected), rel=1e-6)
    q = stats.studentized_range.ppf(0.95, 5, np.inf) / np.sqrt(2)
    assert test.critical_difference == pytest.approx(q * np.sqrt(5 / networks), rel=1e-6)
    ranks = stats.rankdata(list(values.values()), axis=0).mean(axis=1)
    found = study.mean_ranks.set_index("method").mean_rank
    assert found[list(values)].tolist() == pytest.approx(ranks)


def test_against_and_published_values():
    study = study_of([[3], [2]], against="m0", reference={("n000", 1): 20, ("n001", 1): 25})
    assert set(study.pairs.method) == {"m0"}
    assert study.reference.query("method == 'm0'").above.tolist() == pytest.approx([5, -4])
    assert study.verdict.startswith("The ranking is greedy; m0; random, E(k).")
