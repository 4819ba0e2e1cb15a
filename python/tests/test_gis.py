"""The files of a GIS, as GDAL writes them, and frames in other coordinate systems."""

import shutil
import subprocess

import geopandas as gpd
import kmedian
import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from kmedian import InputError, KmedianWarning
from shapely import LineString, Point

pytestmark = pytest.mark.filterwarnings("ignore::kmedian.KmedianWarning")

#: A town of 800 m by 600 m, in UTM zone 32.
X, Y, UTM = 565_000, 5_934_000, 32632
NAMES = ["Mühle", "Łąka", "Quay"]
ROADS = gpd.GeoDataFrame(
    {"highway": ["residential", "footway", "primary"], "oneway": ["yes", None, "no"]},
    geometry=[
        LineString([(X, Y), (X + 800, Y)]),
        LineString([(X, Y), (X + 800, Y + 600)]),
        LineString([(X + 800, Y), (X + 800, Y + 600), (X, Y + 600), (X, Y)]),
    ],
    crs=UTM,
)
HOMES = gpd.GeoDataFrame(
    {"name": NAMES, "people": [1.5, 20_000_001, 3]},
    geometry=[Point(X + x, Y + y).buffer(5) for x, y in [(100, -10), (810, 300), (400, 610)]],
    crs=UTM,
)
SHOPS = gpd.GeoDataFrame(
    {"name": ["A", "B"], "eligible": [True, False]},
    geometry=[Point(X + 700, Y), Point(X + 800, Y + 310)],
    crs=UTM,
)
#: From each home to A, which the one-way street leads to.
TRIPS = dict(zip(NAMES, [610, 2410, 1710], strict=True))
FLAGS = {"travel": "drive", "direction": "to-centers", "demand_column": "people"}


def save(frame, folder, name, ending):
    if ending == "zip":
        (folder / name).mkdir()
        frame.to_file(folder / name / f"{name}.shp")
        return shutil.make_archive(folder / name, "zip", folder, name)
    path = folder / f"{name}.{ending}"
    frame.to_parquet(path) if ending == "parquet" else frame.to_file(path)
    return path


@pytest.mark.parametrize("ending", ["shp", "zip", "gpkg", "geojson", "parquet"])
@pytest.mark.parametrize(
    "systems", [(4326, 3857, UTM), (3857, UTM, 31467), (25832, 3035, 4326), (31467, 4326, 3857)]
)
def test_each_format_and_system_has_one_answer(tmp_path, ending, systems):
    named = zip([ROADS, HOMES, SHOPS], ["roads", "homes", "shops"], systems, strict=True)
    roads, homes, shops = (save(f.to_crs(crs), tmp_path, name, ending) for f, name, crs in named)
    best = kmedian.solve(roads, 1, clients=homes, sites=shops, methods="greedy", **FLAGS)[1]
    assert best.distances == pytest.approx(TRIPS, rel=0.005)
    assert best.loads["A"]["demand"] == 20_000_005.5


def test_layers_are_named_or_found(tmp_path):
    path = tmp_path / "town.gpkg"
    for name, frame in {"roads": ROADS, "homes": HOMES, "shops": SHOPS}.items():
        frame.to_file(path, layer=name)
    found = kmedian.evaluate(path, ["A"], clients=path, sites=f"{path}:shops", **FLAGS)
    assert found.distances == pytest.approx(TRIPS)
    with pytest.raises(InputError, match='"roads", "homes", "shops"; choose one with FILE:NAME'):
        kmedian.info(path)
    with pytest.raises(InputError, match='did you mean "homes"'):
        kmedian.info(f"{path}:home")
    assert kmedian.info(f"{path}:shops", candidates=f"{path}:shops").graph["candidate_columns"] == [
        "name",
        "eligible",
    ]


def test_a_file_without_a_system_takes_that_of_crs(tmp_path):
    HOMES.to_file(tmp_path / "homes.shp")
    (tmp_path / "homes.prj").unlink()
    options = {"clients": tmp_path / "homes.shp", "sites": SHOPS, **FLAGS}
    with pytest.raises(InputError, match="crs="):
        kmedian.info(ROADS, **options)
    found = kmedian.evaluate(ROADS, ["A"], crs=UTM, **options)
    assert found.distances == pytest.approx(TRIPS, rel=0.005)


def test_a_system_that_cannot_be_converted_is_named(tmp_path):
    HOMES.to_crs("+proj=bonne +lat_1=50 +datum=WGS84").to_file(tmp_path / "homes.shp")
    with pytest.raises(InputError, match="cannot convert the coordinate system"):
        kmedian.info(ROADS, clients=tmp_path / "homes.shp")


@pytest.mark.parametrize("ending", ["shp", "dbf", "gpkg"])
def test_a_file_that_is_cut_short(tmp_path, ending):
    path = save(HOMES, tmp_path, "homes", ending.replace("dbf", "shp"))
    part = path.with_suffix(f".{ending}")
    part.write_bytes(part.read_bytes()[: part.stat().st_size * 2 // 3])
    with pytest.raises(InputError, match="cut short"):
        kmedian.info(path)


def test_a_deleted_record_takes_its_shape_along(tmp_path):
    path = save(HOMES, tmp_path, "homes", "shp")
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace(" Mühle".encode(), "*Mühle".encode()))
    assert kmedian.evaluate(path, ["Quay"]).farness == pytest.approx(np.hypot(410, 310))


def test_lines_may_be_drawn_from_either_end():
    index = pd.MultiIndex.from_tuples([(1, 2, 0), (2, 3, 0), (3, 4, 0)], names=["u", "v", "key"])
    corners = [(X, Y), (X + 1000, Y), (X + 1000, Y + 1000), (X + 2000, Y + 1000)]
    lines = [LineString([corners[a], corners[b]]) for a, b in [(0, 1), (2, 1), (2, 3)]]
    edges = gpd.GeoDataFrame({"length": [1000.0] * 3}, geometry=lines, index=index, crs=UTM)
    home, shop = (
        gpd.GeoDataFrame(geometry=[Point(X + x, Y + y)], crs=UTM)
        for x, y in [(900, 0), (1100, 1000)]
    )
    found = kmedian.evaluate(edges, [0], clients=home, sites=shop, direction="ignore")
    assert found.farness == pytest.approx(1200, rel=1e-3)


def test_a_sheet_keeps_its_stored_numbers_and_its_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Made by the planning office"])
    sheet = book.create_sheet("Costs")
    for row in [["from", "to", "cost"], ["a", "N", 2.125], [None, "S", "4,5"], ["b", "N", 1]]:
        sheet.append(row)
    sheet.merge_cells("A2:A3")
    book.save(tmp_path / "od.xlsx")
    for center, farness in [("N", 3.125), ("S", 4.5)]:
        found = kmedian.evaluate(tmp_path / "od.xlsx", [center], input_format="costs")
        assert found.farness == farness


def test_a_solve_calls_the_host_once(monkeypatch, tmp_path):
    calls, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: calls.append(a) or start(*a, **k))
    edges = pd.DataFrame({"p": [1, 2], "q": [2, 3], "km": [1.0, 2], "oneway": False})
    demand = pd.DataFrame({"node": [1, 3], "people": [1, 5]})
    assert kmedian.solve(edges, 1, weight=True, demand=demand)[1].centers == [3]
    kmedian.solve(ROADS, 1, clients=HOMES, sites=save(SHOPS, tmp_path, "shops", "gpkg"))
    assert len(calls) == 2


def test_lists_and_own_columns_line_up_with_the_rows():
    homes = pd.DataFrame({"id": [2, 1, 0], "x": [20, 10, 0], "y": 0, "pop": [1, 1, 100]})
    for demand in (homes["pop"], homes["pop"] * 1, np.array([[1], [1], [100]]), {0: 100, 1: 3}):
        best = kmedian.solve(homes, 1, input_format="points", demand=demand)[1]
        assert (best.centers, best.farness) == ([0], 30)
    costs = np.array([[4.0, 6], [6, 3], [9, 4]])
    assert kmedian.solve(costs, 2, input_format="costs", capacity=np.array([2, 1]))[2].farness == 14


def test_a_square_frame_with_a_zero_diagonal_is_a_matrix():
    table = pd.DataFrame([[0, 2, 9], [2, 0, 3], [8, 3, 0]], columns=["Oak", "Elm", "Ash"])
    best = kmedian.solve(table, 1, weight=True)[1]
    assert (best.centers, best.farness) == (["Elm"], 5)


def test_info_and_the_costs_of_a_problem(tmp_path):
    with pytest.warns(KmedianWarning, match="dropped 2 vertices"):
        found = kmedian.info(nx.Graph(["ab", "bc", "xy"]), write_costs=tmp_path / "od.csv")
    assert (found.vertices, found["edges"], found.warnings[0]["code"]) == (3, 2, "dropped-vertices")
    costs = pd.read_csv(tmp_path / "od.csv")
    assert costs.groupby("site").cost.sum().to_dict() == {"a": 3, "b": 2, "c": 3}
    marked = costs.replace({"cost": {2: -1}})
    assert kmedian.evaluate(marked, ["a"], input_format="costs", no_route=-1).unreached_demand == 1
