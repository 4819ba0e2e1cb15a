"""Today's sites, groups and the rules on sites. Opening costs are a quantity like the others."""

import numbers
from collections.abc import Hashable, Mapping
from typing import Any

from . import _flags
from ._host import InputError
from ._problem import Problem
from ._values import is_frame, is_missing, is_path

#: The keywords that are flags as they stand.
PLAIN = ("rate", "spend", "max_new", "max_distance")
#: What each mapping to groups is called in kmhost.
GROUPS = {"groups": "group", "client_groups": "client group"}
Pairs = list[tuple[Hashable, Any]]


def add(problem: Problem, given: Mapping[str, Any]) -> dict[str, Pairs]:
    """Adds the flags, and returns each node with its group, by the kind of group."""
    problem.flags += _flags.valued({name: given[name] for name in PLAIN})
    problem.flags += _flags.valued({"per_group": _range(given["per_group"])})
    tables = [given["candidates"], given["demand"] if is_frame(given["demand"]) else None]
    has_table = problem.has_points or any(is_frame(one) or is_path(one) for one in tables)
    # Without a table of sites, a graph's columns are the attributes of its nodes.
    graph = None if has_table else problem.graph

    def attribute(name: str) -> Mapping[Hashable, Any]:
        values = graph.attribute(name) if graph else {}
        if all(map(is_missing, values.values())):
            raise InputError(f"no vertex has the attribute {name!r}")
        return values

    for name in ("compare", "fixed", "exclude"):
        nodes, column = given[name], given.get(f"{name}_column")
        if column is not None and nodes is not None:
            raise InputError(f"give {name}= or {name}_column=, not both")
        if column is not None and graph is None:
            problem.flags.append(f"--{name}-column={column}")
        elif column is not None or nodes is not None:
            nodes = nodes if column is None else attribute(column)
            problem.flags += problem.label_flags(f"--{name}", nodes)

    groups, column = {name: given[name] for name in GROUPS}, given["group_column"]
    if column is not None and graph is None:
        problem.flags.append(f"--group-column={column}")
    elif column is not None:
        groups = {name: attribute(column) if own is None else own for name, own in groups.items()}
    return {GROUPS[name]: _named(name, own) for name, own in groups.items() if own is not None}


def _named(keyword: str, groups: Any) -> Pairs:
    if not hasattr(groups, "items"):
        raise TypeError(f"{keyword} must map vertices to groups; group_column= names a column")
    return [(node, str(group)) for node, group in groups.items() if not is_missing(group)]


def _range(given: Any) -> str | None:
    """`per_group` as the flag takes it."""
    if given is None or isinstance(given, str | numbers.Integral):
        return None if given is None else str(given)
    ends = (given.start, given.stop - 1) if isinstance(given, range) else tuple(given)
    if len(ends) != 2:
        raise TypeError("per_group is the least and the most, of which either may be None")
    return "..".join("" if end is None else str(end) for end in ends)
