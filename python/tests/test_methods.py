"""Methods that are written in Python."""

import subprocess

import kmedian
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from kmedian._host import program

PATH = nx.path_graph([(0, 0), "b", 7, "d", "e"])


@pytest.mark.parametrize(
    "answer",
    [
        {"e": -1, 7: 0.5, "b": 2},
        pd.Series({"e": -1, 7: 0.5, "b": 2}),
        np.array([0, 2, 1, 0, 0], dtype=np.float32),
        ["b", 7, (0, 0)],
        {1: ["b"], 2: {7, "b"}},
        PATH.degree,
    ],
)
def test_each_kind_of_answer(answer):
    result = kmedian.solve(PATH, [1, 2], methods=lambda graph: answer)
    assert (result[1].centers, result[1].winner) == (["b"], "lambda")
    assert (set(result[2].centers), result[2].farness) == ({"b", 7}, 4)


@pytest.mark.parametrize(
    "answer, cause",
    [
        (None, "expected scores"),
        (["b", "z"], "no vertex 'z'"),
        ([7, 7], "7 is named twice"),
        ({"b": float("nan")}, "score of 'b'"),
        ({2: ["b"]}, "k = 2 has 1"),
        ([0.5, 0.25], "whose they are"),
    ],
)
def test_bad_answers(answer, cause):
    with pytest.raises(kmedian.InputError, match=f"mine.*{cause}"):
        kmedian.solve(PATH, 1, methods={"mine": lambda graph: answer})


def test_a_study_with_functions_variants_and_a_start():
    graphs = {"a": PATH, "a.b": nx.path_graph(9)}
    study = kmedian.study(
        graphs,
        1,
        methods=[nx.closeness_centrality, {"first": list}],
        variants={"long": ("swap", {"effort": 2})},
        start="first",
        budget=60,
    )
    farness = study.runs.groupby("method").farness.apply(list)
    assert farness["closeness_centrality"] == farness["long"] == [6, 20]
    assert farness["first"] == [10, 36]
    assert study.gains["long"].tolist()[0] == pytest.approx(40)


def test_files(tmp_path):
    paths = [tmp_path / "g.txt", tmp_path / "h.txt"]
    for path in paths:
        path.write_text("a b\nb c\n")
    (tmp_path / "s.csv").write_text("c,1\n")
    result = kmedian.solve(paths[0], 1, methods="mine", scores={"mine": tmp_path / "s.csv"})
    assert result[1].centers == ["c"]
    study = kmedian.study(paths, 1, methods="mine", sets={"mine": {1: ["a"]}})
    assert study.runs.query("method == 'mine'").farness.tolist() == [3, 3]


def test_an_array_of_scores_follows_the_graphs_own_order():
    graph = nx.path_graph(["c", "a", "b"])
    amounts = np.array([5.0, 1.0, 0.5])
    result = kmedian.solve(graph, 1, methods="mine", scores={"mine": amounts})
    assert result[1].centers == ["c"]


def test_a_library_as_a_variant_and_a_plugin_in_the_host(tmp_path):
    subprocess.run([program(), "plugins", "export", tmp_path], check=True)
    library = next(tmp_path.glob("*_swap.*"))
    variants = {"mine": library, "idle": (library, {"effort": 0})}
    result = kmedian.solve(PATH, 1, methods=["degree"], variants=variants, in_process="mine")
    assert result[1].methods == {"degree": 6, "mine": 6, "idle": 6}


def test_a_function_is_timed_and_called_for_each_seed_that_it_takes():
    calls = []

    def seeded(graph, seed):
        calls.append(seed)
        return [seed]

    def plain(graph):
        calls.append("plain")
        return [0]

    graphs = [nx.path_graph(5), nx.path_graph(5)]
    runs = kmedian.study(graphs, 1, methods=[seeded, plain], seeds=2, seed=1).runs
    assert calls == [1, 2, 1, 2, "plain", "plain"]
    assert runs.query("method == 'seeded'").farness.tolist() == [7, 6, 7, 6]
    assert (runs.query("method != 'random'").seconds > 0).all()


def test_programs_sweeps_and_diff(tmp_path):
    graph = nx.path_graph(5)
    programs = {"mine": ["sh", "-c", 'seq -s " " "$0"', "{k}"]}
    result = kmedian.solve(
        graph, 2, methods="degree", programs=programs, sweep={"swap.effort": [0, 1]}
    )
    assert set(result[2].methods) == {"degree", "mine", "swap:effort=0", "swap:effort=1"}
    for name, center in ("old", 2), ("new", 0):
        kmedian.study(
            {"a": graph, "b": graph}, 1, methods={"m": lambda _, c=center: [c]}, out=tmp_path / name
        )
    worse = kmedian.diff(tmp_path / "old", tmp_path / "new")
    assert (worse.faults, worse.changes[0]["old"], worse.changes[0]["new"]) == (2, 6, 10)
    assert kmedian.diff(tmp_path / "new", tmp_path / "old").faults == 0
