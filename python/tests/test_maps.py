"""Clients and sites on streets, from files and from memory."""

import geopandas as gpd
import kmedian
import networkx as nx
import pandas as pd
import pytest
from kmedian import InputError, KmedianWarning

#: A thousandth of a degree along the equator.
STEP = 111.195080
OSM = """<osm><node id="1" lon="10" lat="0"/><node id="2" lon="10.004" lat="0"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="residential"/></way></osm>"""
HOMES = pd.DataFrame({"x": [25, 90], "y": [-5, -7], "people": [2, 1]}, index=[("a", 1), ("b", 2)])
SHOPS = pd.DataFrame(
    {"x": [50, 0], "y": [0, 100], "room": [2, 5]}, index=pd.Index([7, 8], name="n")
)


def block():
    """A square of side 100, one way round, as OSMnx would have it."""
    graph = nx.MultiDiGraph(crs="EPSG:32633")
    for node, (x, y) in enumerate([(0, 0), (100, 0), (100, 100), (0, 100)], 1):
        graph.add_node(node, x=x, y=y, people=node)
        graph.add_edge(node, node % 4 + 1, length=100.0, travel_time=60.0)
    return graph


def test_points_join_a_graph_and_keep_their_names():
    options = {"clients": HOMES, "sites": SHOPS, "demand": "people", "direction": "to-centers"}
    found = kmedian.evaluate(block(), [7], **options)
    assert found.distances == pytest.approx({("a", 1): 30, ("b", 2): 367})
    assert found.assignment == {("a", 1): 7, ("b", 2): 7}
    assert kmedian.evaluate(block(), [7], measure="time", **options).farness == pytest.approx(4.27)
    best = kmedian.solve(block(), 1, methods=["greedy"], capacity="room", **options)[1]
    assert (best.centers, best.farness) == ([8], pytest.approx(2 * 280 + 217))
    study = kmedian.study({"block": block()}, k=1, methods=["greedy"], **options)
    assert study.tables["runs"][0]["farness"] == pytest.approx(427)


def test_junctions_are_the_clients_by_default():
    options = {"sites": SHOPS, "demand": "people", "direction": "to-centers"}
    assert kmedian.evaluate(block(), [8], **options).distances == {1: 300, 2: 200, 3: 100, 4: 0}


def test_a_report_of_a_graph_with_coordinates_has_the_same_answer(tmp_path):
    options = {"weight": "length", "demand": "people", "direction": "to-centers"}
    drawn = kmedian.solve(block(), 1, methods=["greedy"], report=tmp_path / "a.html", **options)
    assert (drawn[1].centers, drawn[1].farness) == ([4], 1000)
    assert drawn.graph["map"]["degrees"] is False


def test_shapes_are_turned_into_the_system_of_a_file(tmp_path):
    (tmp_path / "a.osm").write_text(OSM)
    (tmp_path / "sites.csv").write_text("id,lon,lat\n5,10.001,0\n")
    places = gpd.points_from_xy([10, 10.003], [0, 0], crs=4326).to_crs(32632)
    homes = gpd.GeoDataFrame(geometry=places, index=pd.Index([5, 6], name="number"))
    options = {"clients": homes, "sites": tmp_path / "sites.csv", "demand": [1, 2]}
    found = kmedian.evaluate(tmp_path / "a.osm", ["5"], **options)
    assert found.assignment == {5: "5", 6: "5"}
    assert found.clients_frame().index.tolist() == [5, 6]
    assert found.farness == pytest.approx(5 * STEP)
    walk = kmedian.evaluate(tmp_path / "a.osm", ["5"], travel="walk", measure="time", **options)
    assert walk.farness == pytest.approx(5 * STEP * 60 / 5000)
    assert kmedian.evaluate(homes, [5], input_format="points").farness == pytest.approx(3 * STEP)


def test_faults_name_the_table_and_the_row():
    options = {"sites": SHOPS, "direction": "to-centers"}
    with pytest.raises(InputError, match=r"clients at \('b', 2\)"):
        kmedian.solve(block(), 1, clients=HOMES.assign(people=[1, -1]), demand="people", **options)
    with pytest.raises(InputError, match="coordinates"):
        kmedian.solve(nx.path_graph(3), 1, **options)
    with pytest.warns(KmedianWarning, match="demand_column="):
        kmedian.evaluate(block(), [7], clients=HOMES, **options)
