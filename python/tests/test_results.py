"""What a result and its report say."""

import html

import kmedian
import networkx as nx
import pandas as pd
import pytest


def test_a_report_names_the_callers_vertices(tmp_path):
    graph, page = nx.path_graph([10, 20, 30]), tmp_path / "r.html"
    graph.add_edge(40, 50)
    with pytest.warns(kmedian.KmedianWarning):
        result = kmedian.solve(graph, 1, demand={10: 1, 20: 5, 50: 1}, report=page)
    text = html.unescape(page.read_text())
    assert "<li>20</li>" in text and ">20</td>" in text and "(1) 20" in text
    assert [note["code"] for note in result.warnings] == ["dropped-demand", "dropped-vertices"]
    assert 'first "50"' in result.warnings[0]["message"]
    assert all(note["message"].split(";")[0] in text for note in result.warnings)
    call = f"kmedian.solve(graph, k=1, demand={{10: 1, 20: 5, 50: 1}}, report={str(page)!r})"
    assert f"<pre>{call}</pre>" in text and "standard input" not in text


def test_a_files_report_shows_no_temporary_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "g.txt").write_text("a b\nb c\n")
    kmedian.solve("g.txt", 1, demand=pd.Series({"a": 1}), report="r.html")
    text = html.unescape((tmp_path / "r.html").read_text())
    assert "<pre>kmedian.solve('g.txt', k=1, demand=demand, report='r.html')</pre>" in text


def test_a_failed_plugin_is_a_warning_with_a_code(tmp_path):
    (tmp_path / "broken.so").write_text("no library")
    with pytest.warns(kmedian.KmedianWarning, match="broken.so failed") as caught:
        result = kmedian.solve(nx.path_graph(3), 1, plugins=tmp_path)
    assert result.warnings == [{"code": caught[0].message.code, "message": str(caught[0].message)}]
    assert result.warnings[0]["code"] == "method-failed"
    assert "broken.so failed" in result._repr_html_()


def test_mean_and_worst_distance():
    graph = nx.Graph([("A", "B", {"km": 1}), ("B", "C", {"km": 100})])
    options = {"weight": "km", "demand": {"A": 9, "B": 1}}
    result = kmedian.solve(graph, 1, **options)
    for best in (result[1], kmedian.evaluate(graph, ["A"], **options)):
        assert (best.mean_distance, best.worst_distance, best.loads["A"]["farthest"]) == (0.1, 1, 1)
    assert result[1].mean_baseline == pytest.approx((1 + 9 + 1009) / 3 / 10)
    assert "<th>winner</th><th>mean_distance</th>" in result._repr_html_()


def test_no_timings(tmp_path):
    def outputs(threads):
        page = tmp_path / "r.html"
        result = kmedian.solve(nx.path_graph(5), threads=threads, no_timings=True, report=page)
        assert result.methods["degree"] == {"status": "ok"}
        return page.read_text()

    assert outputs(1) == outputs(2)


def test_verbose_shows_the_rounds_and_keeps_errors(capsys):
    best = kmedian.solve(nx.karate_club_graph(), 3, exact=True, verbose=True)[3]
    assert best.strategy == "complete"
    assert "strategy: k = 3, complete" in capsys.readouterr().err
    with pytest.raises(kmedian.InputError, match="35"):
        kmedian.solve(nx.karate_club_graph(), 35, verbose=True)
