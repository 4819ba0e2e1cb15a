"""Demand, usage, capacities, opening costs and candidates, in each form that Python has for them.

A name is a column of the first table that has it, or else an attribute of the nodes. A list is a
further column of the table that it lines up with. A mapping goes across as it is.
"""

import numbers
import os
from collections.abc import Hashable, Iterable, Mapping, Set, Sized
from typing import Any

from . import _rules
from ._frames import Frame, has_shapes, listed
from ._host import InputError
from ._problem import Problem
from ._typed import Column, Table, pack
from ._values import is_frame, is_path

#: For each quantity, the keyword of the table that names vertices, and that of the points.
HOLDERS = {
    "demand": ("demand", "clients"),
    "usage": ("demand", "clients"),
    "capacity": ("candidates", "sites"),
    "opening cost": ("candidates", "sites"),
}
_Pairs = list[tuple[Hashable, Any]]


def add(problem: Problem, given: Mapping[str, Any]) -> None:
    demand, candidates = given["demand"], given["candidates"]
    values = {noun: _either(given, noun, f"{noun}_column") for noun in ("usage", "capacity")}
    values["opening cost"] = _either(given, "opening_cost", "opening_column")
    tables = {"candidates": candidates} if is_frame(candidates) or is_path(candidates) else {}
    if is_frame(demand) or _is_file(problem, demand):
        tables["demand"], values["demand"] = demand, given["demand_column"]
    elif demand is not None and given["demand_column"] is not None:
        raise InputError("label_column and demand_column need a table of demand or candidates")
    else:
        values["demand"] = given["demand_column"] if demand is None else demand
    problem.has_demand = "demand" in tables or values["demand"] is not None
    problem.kept_outputs = [] if values["capacity"] is None else ["assign", "roster"]
    for noun in ("capacity", "opening cost"):
        if isinstance(values[noun], numbers.Real):
            problem.flags.append(f"--{noun.replace(' ', '-')}={float(values.pop(noun))!r}")

    frames = {role: Frame.of(table) for role, table in tables.items() if is_frame(table)}
    for role, table in tables.items():
        if role == "candidates" and role in frames and table.shape[1] == 1:
            # This refuses a mask, whose False and True would pass as the vertices 0 and 1.
            problem.members(table.iloc[:, 0])
        if role in frames:
            problem.files[role] = frames[role].pack()
        else:
            problem.flags.append(f"--{role}={os.path.abspath(table)}")
    mappings = []
    chosen = None if "candidates" in tables or candidates is None else problem.members(candidates)
    for noun, value in values.items():
        pairs = None if value is None else _place(problem, noun, value, tables, frames)
        if pairs is not None:
            nodes, title = [node for node, _ in pairs], value if isinstance(value, str) else ""
            amounts = Column(title, [amount for _, amount in pairs], roles=[noun])
            mappings.append(Table(len(pairs), [_vertices(problem, nodes), amounts]))
            # Without candidates, the sites that have a capacity are such.
            chosen = nodes if noun == "capacity" and candidates is None else chosen
    for noun, pairs in _rules.add(problem, given).items():
        groups = Column("", [group for _, group in pairs], roles=[noun])
        mappings.append(Table(len(pairs), [_vertices(problem, dict(pairs)), groups]))
    if chosen is not None:
        mappings.append(Table(len(chosen), [_vertices(problem, chosen)]))
    if mappings:
        problem.files["mappings"] = pack("mappings", mappings)


def _either(given: Mapping[str, Any], keyword: str, named: str) -> Any:
    value, column = given[keyword], given[named]
    if value is not None and column is not None:
        raise InputError(f"give {keyword}= or {named}=, not both")
    return column if value is None else value


def _is_file(problem: Problem, demand: Any) -> bool:
    """Whether `demand` is a path, rather than the name of a column or an attribute."""
    if not isinstance(demand, str):
        return is_path(demand)
    frames = (problem.places.get("clients"), problem.frame)
    is_column = any(frame and frame.find(demand) for frame in frames)
    if is_column or (problem.graph and _attribute(problem, demand)):
        return False
    return os.path.exists(demand) or (problem.path != "-" and "." in demand)


def _vertices(problem: Problem, nodes: Iterable[Hashable]) -> Column:
    return Column("vertex", problem.labels(nodes))


def _attribute(problem: Problem, name: str) -> _Pairs:
    values = problem.graph.attribute(name) if problem.graph else {}
    return [(node, value) for node, value in values.items() if value is not None]


def _place(
    problem: Problem, noun: str, value: Any, tables: Mapping[str, Any], frames: Mapping[str, Frame]
) -> _Pairs | None:
    """Hands `value` to the table that it belongs to, or else returns each node with its amount."""
    listing, points = HOLDERS[noun]
    has_own_points = any(flag.startswith(f"--{points}=") for flag in problem.flags)
    frame = None if has_own_points else problem.places.get(points) or problem.frame
    is_matrix = frame is problem.frame and "--input-format=costs" in problem.flags
    if isinstance(value, str):
        is_listed = listing in tables and (listing not in frames or frames[listing].find(value))
        if frame and frame.find(value) and not is_listed:
            frame.mark(value, noun)
        elif problem.graph and not (is_listed or frame or has_own_points):
            if not (pairs := _attribute(problem, value)):
                raise InputError(f"no vertex has the attribute {value!r}")
            return pairs
        elif frame and listing not in tables:
            frame.mark(value, noun)
        else:
            problem.flags.append(f"--{noun.split()[0]}-column={value}")
        return None
    is_by_column = is_matrix and points == "sites"
    if frame and _has_places(problem, frame) and frame.lines_up(value) and not is_by_column:
        frame.attach(value, noun)
        return None
    if hasattr(value, "items"):
        return list(value.items())
    nodes = _listed_nodes(problem, frame, is_by_column)
    if isinstance(value, Set) or not isinstance(value, Sized) or not 0 < len(value) <= len(nodes):
        raise InputError(f"{noun} must map vertices to amounts, or list one for each vertex")
    # The columns of the sites come after any that name the clients.
    nodes = nodes[-len(value) :] if is_by_column else nodes
    return list(zip(nodes, listed(value, len(nodes), noun), strict=True))


def _has_places(problem: Problem, frame: Frame) -> bool:
    """Whether the rows of `frame` are clients or sites, rather than edges."""
    kinds = {"--input-format=costs", "--input-format=points"}
    is_points = has_shapes(frame.source) and not frame.source.geom_type.str.contains("Line").any()
    return frame is not problem.frame or bool(kinds & set(problem.flags)) or is_points


def _listed_nodes(problem: Problem, frame: Frame | None, is_by_column: bool) -> list[Hashable]:
    """The nodes that a plain list of amounts stands for."""
    if frame is None:
        return list(problem.graph.nodes) if problem.graph else []
    if is_by_column:
        own = (column for column in frame.table.columns if column.part == "column")
        return [column.name for column in own if not column.roles]
    if "--input-format=matrix" in problem.flags:
        return list(frame.table.columns[-1].values.tolist())
    return []
