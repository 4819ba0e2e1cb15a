"""Capacities and usage, which reach kmhost as columns of the candidates and of the demand."""

import csv
import io
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import _siting, _tables
from ._host import InputError, cells
from ._problem import Problem
from ._values import is_frame


@dataclass
class Limits:
    """A capacity is a number, a name or a mapping, and the usage a name or a mapping."""

    capacity: Any = None
    usage: Any = None
    split: bool = False

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Limits":
        """From a function's arguments."""

        def either(name: str) -> Any:
            value, column = given[name], given[f"{name}_column"]
            if value is not None and column is not None:
                raise InputError(f"give {name}= or {name}_column=, not both")
            return column if value is None else value

        return cls(either("capacity"), either("usage"), bool(given["split"]))

    @property
    def is_uniform(self) -> bool:
        return isinstance(self.capacity, numbers.Real)

    def flags(self) -> list[str]:
        flags = [f"--capacity={float(self.capacity)!r}"] if self.is_uniform else []
        return flags + ["--split"] * self.split


def take_column(table: Any, name: Any, keep: bool = False) -> tuple[Any, list[Any] | None]:
    """`table` without its column `name` unless it must `keep` it, and that column or None."""
    if not (is_frame(table) and isinstance(name, str) and name in table.columns):
        return table, None
    return table if keep else table.drop(columns=name), table[name].tolist()


def _amounts(problem: Problem, given: Any, noun: str) -> list[tuple[str, Any]]:
    pairs = _siting.amounts(given, problem.arrays, noun)
    return [(problem.labels([node])[0], amount) for node, amount in pairs]


def add_usage(problem: Problem, usage: Any, column: list[Any] | None, are_costs: bool) -> None:
    """`column` has the usage if the table of demand had it."""
    arrays = problem.arrays
    if arrays is None and isinstance(usage, str):
        problem.general_flags.append(f"--usage-column={usage}")
        return
    if "demand" not in problem.files and arrays and (arrays.order or not are_costs):
        _tables.add_demand(problem, [(node, 1) for node in arrays.order or arrays.nodes])
    demand = problem.files.get("demand", "")
    if not demand.startswith("vertex,demand\n"):
        raise InputError("here usage= as a mapping needs demand= as a mapping too")
    own = _amounts(problem, usage, "usage") if column is None else _labelled(demand, column)
    problem.files["demand"] = _with_usage(demand, own)
    problem.general_flags.append("--usage-column=usage")


def add_capacity(
    problem: Problem,
    capacity: Any,
    beside: Mapping[str, list[Any] | None],
    has_candidates: bool,
    fixed: Sequence[str],
) -> None:
    """`beside` has the capacities under "candidates" or "sites" if that table had them."""
    if problem.arrays is None and isinstance(capacity, str):
        problem.general_flags.append(f"--capacity-column={capacity}")
        return
    candidates = problem.files.get("candidates", "")
    if has_candidates and not candidates.startswith(("vertex", '"vertex"')):
        raise InputError("here capacity= as a mapping needs candidates= as a list")
    for role in ("candidates", "sites"):
        if (column := beside.get(role)) is not None:
            own = _labelled(problem.files[role], column)
            break
    else:
        own = _amounts(problem, capacity, "capacity")
    problem.files["candidates"] = _with_capacity(candidates, own, fixed)
    problem.general_flags.append("--capacity-column=capacity")


def _rows(text: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text)))


def _labelled(text: str, amounts: Sequence[Any]) -> list[tuple[str, Any]]:
    """The label of each row of the table `text`, with its amount."""
    return [(row[0], amount) for row, amount in zip(_rows(text)[1:], amounts, strict=True)]


def _with_usage(demand: str, usage: Sequence[tuple[str, Any]]) -> str:
    """The table `demand` with a column of usage. A client that either lacks has 0 there."""
    own: dict[str, list[str]] = {}
    for label, amount in usage:
        own.setdefault(label, []).append(_siting.amount_cell(amount, "usage"))
    table = [["vertex", "demand", "usage"]]
    for label, amount in _rows(demand)[1:]:
        table.append([label, amount, own[label].pop(0) if own.get(label) else "0"])
    table += [[label, "0", amount] for label, rest in own.items() for amount in rest]
    return "".join(cells(row) + "\n" for row in table)


def _with_capacity(
    candidates: str, capacity: Sequence[tuple[str, Any]], fixed: Sequence[str]
) -> str:
    """The table `candidates` with a column of capacities, and a row for each fixed site. Without
    that table, every site with a capacity is a candidate."""
    own: dict[str, list[str]] = {}
    for label, amount in capacity:
        own.setdefault(label, []).append(_siting.amount_cell(amount, "capacity"))
    header, *table = _rows(candidates) if candidates else [["vertex"], *([x] for x, _ in capacity)]
    listed = {row[0] for row in table}
    table += [[label, "yes"][: len(header)] for label in fixed if label not in listed]
    table = [[*row, own[row[0]].pop(0) if own.get(row[0]) else ""] for row in table]
    return "".join(cells(row) + "\n" for row in [[*header, "capacity"], *table])
