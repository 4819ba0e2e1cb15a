"""Frames, GeoJSON, today's sites and advice."""

import json

import kmedian
import networkx as nx
import pandas as pd
import pytest

PLACES = pd.DataFrame(
    {"lon": [0, 0.001, 0.01], "lat": [0.0, 0.0, 0.0], "people": [3, 1, 2]},
    index=pd.Index(["mill", "inn", "quay"], name="id"),
)


@pytest.mark.parametrize("capacity", [None, 4])
def test_frames_and_geojson_have_the_callers_ids(tmp_path, capacity):
    path = tmp_path / "plan.geojson"
    options = {"input_format": "points", "demand": "people", "capacity": capacity}
    best = kmedian.solve(PLACES, 2, geojson=path, **options)[2]
    clients, centers = best.clients_frame(), best.centers_frame()
    inn = clients.loc["inn"]
    assert (inn.center, inn.demand, inn.lon, round(inn.distance)) == ("mill", 1, 0.001, 111)
    assert centers.demand.to_dict() == {"mill": 4, "quay": 2}
    assert centers.lon["quay"] == 0.01
    features = json.loads(path.read_text())["features"]
    assert {feature["properties"]["id"] for feature in features} == set(PLACES.index)


def test_today_stands_as_it_is_given():
    result = kmedian.solve(nx.path_graph(5), 2, fixed=[4], candidates=[1, 2], compare=[0])
    assert (result.compared.centers, result.compared.farness) == ([0], 10)
    assert set(result.compared.assignment.values()) == {0}
    clients = result[2].clients_frame()
    assert list(clients.columns[:3]) == ["center", "distance", "demand"]
    assert (set(clients.today_center), list(clients.today_distance)) == ({0}, [0, 1, 2, 3, 4])


def test_advice_names_the_callers_vertices(tmp_path):
    graph, page = nx.path_graph([10, 20, 30, 40, 50]), tmp_path / "plan.html"
    for report in (None, page):
        advice = kmedian.evaluate(graph, [10], candidates=[10, 20, 40], report=report).advice
        assert (advice["add"]["site"], advice["centers"][10]["move"]["site"]) == (40, 20)
    assert "The best site to add is 40" in page.read_text()
