"""Makes a problem from a call's graph and keywords."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import (
    _capacities,
    _costs,
    _flags,
    _graphs,
    _host,
    _maps,
    _points,
    _shapes,
    _siting,
    _streets,
    _tables,
)
from ._arrays import Arrays
from ._capacities import Limits, take_column
from ._host import InputError, cells
from ._problem import Problem, version
from ._values import is_a, is_frame, is_path


@dataclass
class _Pending:
    """The keywords that reading the graph may use up or change, before the tables are made."""

    demand: Any
    demand_column: str | None
    label_columns: list[str]
    candidates: Any
    sites: Any
    usage: Any
    #: Each site's own capacity. One that all share is only a flag.
    capacity: Any
    #: The columns of usage and capacity that tables in memory have, by their flags.
    beside: dict[str, list[Any] | None] = field(default_factory=dict)


def prepare(graph: Any, given: Mapping[str, Any]) -> Problem:
    """`given` has all the `ProblemKeywords`."""
    limits, places, label = Limits.of(given), _maps.Map.of(given), given["label_column"]
    pending = _Pending(
        demand=given["demand"],
        demand_column=given["demand_column"],
        label_columns=[label] if isinstance(label, str) else list(label or []),
        candidates=given["candidates"],
        sites=given["sites"],
        usage=limits.usage,
        capacity=None if limits.is_uniform else limits.capacity,
    )
    if _shapes.has_shapes(graph) and not (
        given["input_format"] or given["columns"] or _shapes.has_lines(graph)
    ):
        given = {**given, "input_format": "points"}
    if is_path(graph) or places.needs_streets(given["input_format"]):
        problem = _of_file_or_map(graph, given, places, pending)
    else:
        problem = _of_memory(graph, given, places, pending)
    problem.general_flags = limits.flags() + _flags.valued(
        {name: given[name] for name in ["direction", "round"]}
        | {"all_components": bool(given["all_components"])}
    )
    _add_siting(problem, given, pending)
    problem.flags += problem.general_flags
    problem.kept_outputs = [] if limits.capacity is None else ["assign", "roster"]
    sources = () if problem.arrays else (graph, pending.demand, places.sites, places.clients)
    paths = [os.path.abspath(source) for source in sources if is_path(source)]
    problem.versions = {path: version(path) for path in paths}
    return problem


def _of_file_or_map(
    graph: Any, given: Mapping[str, Any], places: _maps.Map, pending: _Pending
) -> Problem:
    """A problem whose labels are the caller's own names, as text."""
    weight, has_demand = given["weight"], pending.demand is not None
    weight = "weight" if weight is True and is_a(graph, "networkx", "Graph") else weight
    amounts = [pending.demand, pending.demand_column, pending.usage, pending.capacity]
    parts = _maps.parts(graph, places, weight, pending.label_columns, amounts)
    flags = _file_flags(graph, weight, given["columns"], given["input_format"]) + parts.flags
    pending.demand, column = parts.demand(pending.demand, places)
    pending.demand_column = pending.demand_column or column
    pending.label_columns = [name for name in pending.label_columns if name not in parts.used]
    if places.clients is None:
        pending.usage = parts.attribute(pending.usage)
    if places.sites is None:
        pending.capacity = parts.attribute(pending.capacity)
    has_demand |= pending.demand_column is not None
    notes = [note for note in parts.notes if note["code"] != "ignored-demand" or not has_demand]
    return Problem(
        parts=parts,
        flags=flags,
        files=dict(parts.files),
        rows=dict(parts.rows),
        caller={"warnings": notes} | ({"graph_name": type(graph).__name__} if parts.data else {}),
        has_demand=has_demand,
    )


def _file_flags(
    path: Any, weight: Any, columns: Sequence[Any] | None, input_format: str | None
) -> list[str]:
    flags = [
        os.path.abspath(path) if is_path(path) else "-",
        *([f"--input-format={input_format}"] if input_format else []),
    ]
    if not is_path(path):
        columns = ["source", "target"] if isinstance(weight, str) else None
    if isinstance(weight, str):
        if columns is None:
            hops = [] if input_format == "costs" else ["--unweighted"]
            described = _host.call(["info", *flags, *hops], b"", str)
            columns = described["graph"]["columns"] or ["source", "target"]
        columns = [*columns[:2], weight]
    elif isinstance(weight, bool):
        flags.append("--weighted" if weight else "--unweighted")
    elif weight is not None:
        raise TypeError("for a file or a map, weight is True, False or the name of a column")
    return [*flags, *([f"--columns={cells(columns)}"] if columns else [])]


def _of_memory(
    graph: Any, given: Mapping[str, Any], places: _maps.Map, pending: _Pending
) -> Problem:
    """A problem whose labels are numbers, which stand for the caller's nodes."""
    if given["input_format"] in ("costs", "points"):
        # The demand and the labels may be columns of the graph's own table.
        if pending.demand is None and pending.demand_column is not None:
            pending.demand, pending.demand_column = pending.demand_column, None
        if given["weight"] is False:
            raise InputError("weight=False applies only to graphs")
    if is_path(pending.sites):
        raise InputError("sites= needs points, both in files or both in memory")
    has_demand = pending.demand is not None
    _take_limits(pending)
    arrays = _arrays(graph, given, places, pending)
    settled = {"ignored-direction": given["direction"], "ignored-demand": pending.demand}
    return Problem(
        arrays,
        flags=["-", "--decimal=point", *arrays.flags],
        files={"sites": arrays.sites} if arrays.sites else {},
        caller={
            "graph_name": type(graph).__name__,
            "columns": arrays.columns,
            "warnings": [note for note in arrays.notes if settled.get(note["code"]) is None],
            "needless_warnings": [] if arrays.is_table else ["dropped-edges"],
        },
        has_demand=has_demand,
    )


def _take_limits(pending: _Pending) -> None:
    """Sets aside the columns of usage and capacity, so that none is taken for something else."""
    demand, usage = pending.demand, pending.usage
    capacity, beside = pending.capacity, pending.beside
    is_demand = (
        is_frame(demand)
        and isinstance(usage, str)
        and (usage == pending.demand_column or len(demand.columns) < 3)
    )
    pending.demand, beside["demand"] = take_column(demand, usage, keep=is_demand)
    pending.candidates, beside["candidates"] = take_column(pending.candidates, capacity)
    pending.sites, beside["sites"] = take_column(pending.sites, capacity)


def _arrays(graph: Any, given: Mapping[str, Any], places: _maps.Map, pending: _Pending) -> Arrays:
    weight, columns, kind = given["weight"], given["columns"], given["input_format"]
    if kind == "costs":
        return _cost_arrays(graph, weight, columns, pending)
    if kind == "points":
        labels = pending.label_columns
        arrays = _points.arrays(graph, pending.sites, columns, labels)
        if not is_frame(pending.demand) and not is_frame(pending.candidates):
            pending.label_columns = [name for name in labels if name not in arrays.columns]
        return arrays
    if kind == "matrix" and not hasattr(graph, "tocsr"):
        return _graphs.from_dense(graph, weight)
    arrays = _graphs.arrays(graph, weight, columns, given["direction"])
    if places.is_drawn:
        _streets.add_coordinates(arrays, graph, weight)
    return arrays


def _cost_arrays(
    costs: Any, weight: Any, columns: Sequence[Any] | None, pending: _Pending
) -> Arrays:
    """The table of `costs` may have the columns of demand and of usage too."""
    demand, usage = pending.demand if isinstance(pending.demand, str) else None, pending.usage
    if isinstance(usage, str) and pending.beside["demand"] is None:
        alone = take_column(costs, demand, keep=demand == usage)[0]
        pending.usage = dict(_siting.amounts(usage, _costs.arrays(alone, weight, columns, usage)))
        if pending.demand is None:
            pending.demand = dict.fromkeys(pending.usage, 1)
        costs = take_column(costs, usage, keep=demand == usage)[0]
    return _costs.arrays(costs, weight, columns, demand)


def _add_siting(problem: Problem, given: Mapping[str, Any], pending: _Pending) -> None:
    flags = [f"--label-column={name}" for name in pending.label_columns]
    flags += _flags.valued({"demand_column": pending.demand_column})
    _tables.add(problem, {"demand": pending.demand, "candidates": pending.candidates}, flags)
    fixed = [] if given["fixed"] is None else problem.members(given["fixed"])
    problem.flags += problem.flags_of("--fixed", fixed)
    if pending.usage is not None:
        are_costs = given["input_format"] == "costs"
        _capacities.add_usage(problem, pending.usage, pending.beside.get("demand"), are_costs)
    if pending.capacity is not None:
        has_candidates, labels = pending.candidates is not None, problem.labels(fixed)
        _capacities.add_capacity(problem, pending.capacity, pending.beside, has_candidates, labels)
