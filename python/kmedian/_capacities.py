"""Capacities and usage, which reach kmhost as columns of the candidates and of the demand."""

import csv
import io
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import _siting
from ._arrays import is_a
from ._host import InputError, cells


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
    if not (is_a(table, "pandas", "DataFrame") and isinstance(name, str) and name in table.columns):
        return table, None
    return table if keep else table.drop(columns=name), table[name].tolist()


def rows(text: str) -> list[list[str]]:
    return list(csv.reader(io.StringIO(text)))


def labelled(text: str, amounts: Sequence[Any]) -> list[tuple[str, Any]]:
    """The label of each row of the table `text`, with its amount."""
    return [(row[0], amount) for row, amount in zip(rows(text)[1:], amounts, strict=True)]


def with_usage(demand: str, usage: Sequence[tuple[str, Any]]) -> str:
    """The table `demand` with a column of usage. A client that either lacks has 0 there."""
    own: dict[str, list[str]] = {}
    for label, amount in usage:
        own.setdefault(label, []).append(_siting.amount_cell(amount, "usage"))
    table = [["vertex", "demand", "usage"]]
    for label, amount in rows(demand)[1:]:
        table.append([label, amount, own[label].pop(0) if own.get(label) else "0"])
    table += [[label, "0", amount] for label, rest in own.items() for amount in rest]
    return "".join(cells(row) + "\n" for row in table)


def with_capacity(
    candidates: str | None, capacity: Sequence[tuple[str, Any]], fixed: Sequence[str]
) -> str:
    """The table `candidates` with a column of capacities, and a row for each fixed site. Without
    that table, every site with a capacity is a candidate."""
    own: dict[str, list[str]] = {}
    for label, amount in capacity:
        own.setdefault(label, []).append(_siting.amount_cell(amount, "capacity"))
    header, *table = rows(candidates) if candidates else [["vertex"], *([x] for x, _ in capacity)]
    listed = {row[0] for row in table}
    table += [[label, "yes"][: len(header)] for label in fixed if label not in listed]
    table = [[*row, own[row[0]].pop(0) if own.get(row[0]) else ""] for row in table]
    return "".join(cells(row) + "\n" for row in [[*header, "capacity"], *table])
