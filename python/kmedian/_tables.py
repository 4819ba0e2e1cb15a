"""Gives a problem its tables of demand and of candidates."""

import os
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from . import _columns, _siting
from ._host import InputError, Note, quoted
from ._problem import Problem
from ._values import is_frame, is_path


def add(problem: Problem, given: Mapping[str, Any], column_flags: Sequence[str]) -> None:
    """Adds the "demand" and the "candidates" that are `given`, each in any of its forms."""
    tables = {}
    for role, value in given.items():
        if is_frame(value):
            tables[role] = _columns.with_index(value, 2 if role == "demand" else 1)
            if len(tables[role]) == 1 and not column_flags:
                # This refuses a mask, whose False and True would pass as the vertices 0 and 1.
                problem.members(tables[role][0].values)
                # Above a plain list, only a known word is taken for a header.
                tables[role][0].title = "vertex"
        elif is_path(value) and problem.arrays is None:
            problem.flags.append(f"--{role}={os.path.abspath(value)}")
        elif value is not None and role == "demand":
            add_demand(problem, _siting.amounts(value, problem.arrays))
            problem.caller["demand_columns"] = ["vertex", value] if isinstance(value, str) else []
        elif value is not None:
            labels = problem.labels(problem.members(value))
            problem.files[role] = "vertex\n" + "".join(f"{quoted(label)}\n" for label in labels)
            problem.caller["candidate_columns"] = []
    if problem.arrays is None:
        problem.flags += column_flags
        for role, columns in tables.items():
            problem.files[role] = _columns.csv(columns)
            problem.rows[role] = given[role].index.tolist()
    elif tables:
        _add_tables(problem, tables, column_flags)
    elif column_flags:
        raise InputError("label_column and demand_column need a table of demand or candidates")


def _add_tables(
    problem: Problem, tables: Mapping[str, list[_columns.Column]], flags: Sequence[str]
) -> None:
    """Adds the columns that kmhost chooses, with the vertices' numbers as labels."""
    chosen, notes = _columns.of_siting(tables, problem.numbers, flags)
    problem.caller["warnings"] += notes
    for role, (vertices, *others) in chosen.items():
        titles = [column.title or "index" for column in (vertices, *others)]
        nodes = vertices.values.tolist()
        if role == "demand":
            if not flags:
                _doubt_rows(problem, vertices)
            add_demand(problem, list(zip(nodes, others[0].values.tolist(), strict=True)))
            problem.caller["demand_columns"] = titles
        else:
            labels = type(vertices.values)(problem.labels(nodes))
            problem.files[role] = _columns.csv([_columns.Column("vertex", labels), *others])
            problem.caller["candidate_columns"] = titles


def _doubt_rows(problem: Problem, chosen: _columns.Column) -> None:
    """Warns if the index has each vertex once, but a column with repeats gave the labels."""
    index = chosen.values.index
    if not chosen.values.is_unique and set(index) == set(problem.numbers) and index.is_unique:
        message = (
            f"took the clients' labels from the column {chosen.title!r}, but the index could "
            "serve too; give it a name, and choose with label_column="
        )
        problem.caller["warnings"].append(Note(code="ambiguous-label", message=message))


def add_demand(problem: Problem, amounts: Sequence[tuple[Hashable, Any]]) -> None:
    problem.rows["demand"] = [node for node, _ in amounts]
    rows = zip(problem.labels(problem.rows["demand"]), amounts, strict=True)
    problem.files["demand"] = "vertex,demand\n" + "".join(
        f"{quoted(label)},{_siting.amount_cell(amount)}\n" for label, (_, amount) in rows
    )
