"""Makes a problem from a call's graph and keywords. Each object goes across once, as it is."""

import os
from collections.abc import Mapping
from typing import Any

from . import _flags, _quantities
from ._frames import Frame, system_text
from ._graphs import Graph
from ._host import InputError, KmedianError, Note, cells
from ._problem import Problem, version
from ._values import is_a, is_frame, is_parquet, is_path

#: The keywords that are flags as they stand, and those that need a network with coordinates.
PLAIN = ("input_format", "direction", "round", "travel", "measure", "snap", "no_route")
OF_MAPS = ("clients", "sites", "travel", "measure", "crs")
TABLES = ("demand", "candidates", "clients", "sites")


def prepare(graph: Any, given: Mapping[str, Any]) -> Problem:
    """`given` has all the `ProblemKeywords`."""
    graph, given = _loaded(graph), {**given, **{name: _loaded(given[name]) for name in TABLES}}
    problem, names = Problem(), given["label_column"]
    problem.flags += _flags.valued({name: given[name] for name in PLAIN})
    problem.flags += _flags.valued({"crs": system_text(given["crs"])})
    problem.flags += _flags.valued(
        {name: bool(given[name]) for name in ["all_components", "split"]}
    )
    problem.flags += [f"--label-column={name}" for name in _flags.several(names)]
    if is_path(graph):
        _take_file(problem, graph, given)
    elif is_frame(graph) or is_a(graph, "numpy", "ndarray") or _is_listed(graph, given):
        _take_frame(problem, graph, given)
    else:
        _take_graph(problem, graph, given)
    for role in ("clients", "sites"):
        _take_places(problem, role, given)
    _quantities.add(problem, given)

    problem.data = problem.frame.pack() if problem.frame else problem.data
    problem.files |= {role: frame.pack() for role, frame in problem.places.items()}
    sources = (graph, *(given[name] for name in TABLES))
    paths = [os.path.abspath(source) for source in sources if is_path(source)]
    problem.versions = {path: version(path) for path in paths}
    return problem


def _loaded(source: Any) -> Any:
    """The table in `source` if that is the path of a Parquet file, and otherwise `source`."""
    if not is_parquet(source):
        return source
    try:
        import pandas
        import pyarrow.parquet

        if b"geo" not in (pyarrow.parquet.read_schema(source).metadata or {}):
            return pandas.read_parquet(source)
        import geopandas

        return geopandas.read_parquet(source)
    except ImportError as error:
        raise KmedianError(f"{source}: reading this Parquet file needs {error.name}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{source}: {error}") from None


def _is_listed(graph: Any, given: Mapping[str, Any]) -> bool:
    """Whether `graph` must be an array, though it may be nested lists."""
    kind = given["input_format"]
    return kind in ("costs", "points") or (kind == "matrix" and not hasattr(graph, "tocsr"))


def _weight_flags(weight: Any) -> list[str]:
    return ["--weighted" if weight else "--unweighted"] if isinstance(weight, bool) else []


def _take_file(problem: Problem, path: Any, given: Mapping[str, Any]) -> None:
    weight, columns = given["weight"], given["columns"]
    if not isinstance(weight, str | bool | None):
        raise TypeError("for a file, weight is True, False or the name of a column")
    problem.path = os.path.abspath(path)
    problem.flags += _weight_flags(weight)
    if isinstance(weight, str) and not columns:
        problem.flags.append(f"--length-column={weight}")
    elif columns:
        named = [*columns[:2], weight] if isinstance(weight, str) else columns
        problem.flags.append(f"--columns={cells(named)}")


def _take_frame(problem: Problem, table: Any, given: Mapping[str, Any]) -> None:
    weight, columns, kind = given["weight"], given["columns"], given["input_format"]
    are_points = kind == "points" or (kind is None and hasattr(type(table), "to_crs"))
    frame = problem.frame = Frame.of(table, are_points=are_points)
    problem.name = type(table).__name__
    # An array's columns have no names, so any name means its third.
    weight = True if isinstance(weight, str) and not is_frame(table) else weight
    problem.flags += _weight_flags(weight)
    if kind == "points" and not is_frame(table):
        columns = columns or ("x", "y")
    if columns is not None:
        frame.mark_columns(columns if isinstance(weight, bool | None) else columns[:2], kind)
    if isinstance(weight, str | int) and not isinstance(weight, bool):
        frame.mark(weight, "length")
    elif not isinstance(weight, bool | None):
        frame.attach(weight, "length")


def _take_graph(problem: Problem, source: Any, given: Mapping[str, Any]) -> None:
    is_asked = any(given[name] is not None for name in OF_MAPS)
    is_drawn = bool(given.get("report") or given.get("geojson"))
    has_system = is_a(source, "networkx", "Graph") and "crs" in source.graph
    as_map = is_asked or (is_drawn and has_system)
    graph = problem.graph = Graph.of(source, given["weight"], as_map=as_map)
    if set(map(type, graph.nodes)) - {int}:
        problem.known = graph.labels()
    problem.name, problem.data = type(source).__name__, graph.pack(problem.known)
    problem.flags += _weight_flags(False if given["weight"] is False else None)
    problem.notes += graph.notes
    if given["columns"] is not None:
        message = f"ignored columns=, as a {problem.name} has none"
        problem.notes.append(Note(code="unused-column", message=message))


def _take_places(problem: Problem, role: str, given: Mapping[str, Any]) -> None:
    points = given[role]
    problem.has_points |= points is not None
    if is_path(points):
        problem.flags.append(f"--{role}={os.path.abspath(points)}")
    elif points is not None:
        frame = problem.places[role] = Frame.of(points, are_points=True)
        frame.keep_projection()
        if not is_frame(points):
            # An array of sites has the axes of an array of clients.
            is_named = given["input_format"] == "points" and given["columns"] is not None
            frame.mark_columns(given["columns"][-2:] if is_named else ("x", "y"), "points")
