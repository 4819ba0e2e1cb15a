"""Asks kmhost what a pandas table's columns are for, so that tables and files are read alike."""

import numbers
import re
import tempfile
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _host
from ._arrays import seconds
from ._host import InputError, Note
from ._values import is_a

#: An edge table's columns are judged by this many rows, as a file's are by its start.
SAMPLE_ROWS = 1000
#: A longer cell, such as a road's geometry, says no more about its column.
SAMPLE_CHARACTERS = 80
#: kmhost doubts no longer table of bare numbers, so it need not be asked.
BARE_COST_ROWS = 100
#: Warnings about a sample's rows. The run gives its own about the whole table.
ABOUT_ROWS = {
    "dropped-vertices",
    "dropped-edges",
    "look-alike-labels",
    "closed-edges",
    "repeated-demand",
    "repeated-pairs",
    "missing-routes",
    "undirected-file",
}


@dataclass(eq=False)
class Column:
    """A column of a pandas table, or a level of its index."""

    title: str
    values: Any


@dataclass
class Choice:
    """The columns that kmhost chose, in the order of their roles, and its doubts."""

    columns: list[Column]
    notes: list[Note]


def title(name: Any) -> str:
    """A column's `name` in a header. A bare number there would be read as data."""
    return f"column {name}" if isinstance(name, numbers.Number) else str(name)


def own_columns(table: Any) -> list[Column]:
    return [Column(title(name), table.iloc[:, at]) for at, name in enumerate(table.columns)]


def index_levels(table: Any) -> list[Column]:
    """Each level of the index. A single one without a name has no title, as in `to_csv`."""
    index, columns = table.index, []
    for at, name in enumerate(index.names):
        spare = "" if index.nlevels == 1 else f"level_{at}"
        values = index.get_level_values(at).to_series(index=index)
        columns.append(Column(spare if name is None else title(name), values))
    return columns


def with_index(table: Any, needed: int) -> list[Column]:
    """All columns. An index that only counts the rows is one only if `needed` asks for more."""
    is_spare = counts_rows(table.index) and table.shape[1] >= needed
    return [*([] if is_spare else index_levels(table)), *own_columns(table)]


def counts_rows(index: Any) -> bool:
    return (
        index.name is None
        and is_a(index, "pandas", "RangeIndex")
        and (index.start, index.step) == (0, 1)
    )


def cell(value: Any, limit: int | None = None) -> str:
    """`value` as CSV. It must not be missing."""
    duration = seconds(value)
    if duration is not None or isinstance(value, numbers.Real):
        return str(value if duration is None else duration)
    return _host.quoted(str(value)[:limit])


def csv(columns: Sequence[Column], limit: int | None = None) -> str:
    """`columns` under their titles, with each text cut to `limit` characters."""

    def texts(values: Any) -> list[str]:
        pairs = zip(values.tolist(), values.isna().tolist(), strict=True)
        return ["" if is_missing else cell(value, limit) for value, is_missing in pairs]

    rows = zip(*(texts(column.values) for column in columns), strict=True)
    lines = [_host.cells(column.title for column in columns), *map(",".join, rows)]
    return "\n".join(lines) + "\n"


def by_row(message: str, index: Sequence[Any]) -> str:
    """`message` about a table's CSV, with the row's label in place of the line's number."""
    found = re.match(r"line (\d+): (.*)", message)
    if found and 0 <= int(found[1]) - 2 < len(index):
        return f"row {index[int(found[1]) - 2]}: {found[2]}"
    found = re.fullmatch(r"(.*), first on line (\d+)", message)
    if found and 0 <= int(found[2]) - 2 < len(index):
        return f"{found[1]}, first in row {index[int(found[2]) - 2]}"
    return message


def of_edges(columns: Sequence[Column], flags: Sequence[str]) -> Choice:
    """The source, the target and, if `flags` ask for it, the length."""
    fields = described(columns, flags)
    return Choice(called_in(fields["graph"]["columns"], columns), doubts(fields))


def of_ways(length: Sequence[Column], own: Sequence[Column], direction: str | None) -> list[Column]:
    """The `length`, if there is one, and the columns that give directions. Empty if none does."""
    import pandas

    count = len(own[0].values) if own else 0
    others = [column for column in own if column not in length]
    if not others:
        return []
    try:
        length = [Column(one.title, pandas.Series(one.values)) for one in length]
    except (TypeError, ValueError):
        return []
    if any(len(one.values) != count for one in length):
        return []
    # Any ends and lengths serve for the question, and these leave no row that kmhost could refuse.
    zeros = pandas.Series(0, range(min(count, SAMPLE_ROWS)))
    sample = [Column("from", zeros), Column("to", zeros + 1)]
    sample += [Column(one.title, zeros) for one in length]
    for column in others:
        values = column.values.iloc[:SAMPLE_ROWS]
        is_amount = values.dtype.kind in "iufm"
        sample.append(Column(column.title, zeros if is_amount else values))
    flags = ["--columns=1,2,3" if length else "--columns=1,2", "--input-format=edgelist"]
    flags += [f"--direction={direction}", "--all-components"] if direction else []
    names = described(sample, flags)["graph"].get("direction_columns", [])
    ways = [column for column in others if column.title.strip() in names]
    return [*length, *ways] if ways else []


def described(columns: Sequence[Column], flags: Sequence[str]) -> Any:
    """What `kmhost info` says of the first rows of `columns`."""

    def describe(rows: slice) -> Any:
        # The run itself refuses a gap, if that is in a column that counts.
        sample = [
            Column(column.title, column.values.iloc[rows].ffill().bfill()) for column in columns
        ]
        return _host.call(
            ["info", "-", "--separator=comma", "--decimal=point", "--header", *flags],
            csv(sample, SAMPLE_CHARACTERS).encode(errors="backslashreplace"),
            lambda message: by_row(message, sample[0].values.index),
        )

    try:
        return describe(slice(SAMPLE_ROWS))
    except InputError:
        # The first rows may be no graph, such as the loops of a table that is sorted by length.
        return describe(slice(None, None, len(columns[0].values) // SAMPLE_ROWS + 1))


def could_be_costs(values: Any) -> bool:
    """Whether kmhost doubts that the rows of the NumPy array `values` are edges."""
    if values.dtype.kind not in "iuf" or values.shape[1] < 3 or len(values) > BARE_COST_ROWS:
        return False
    text = "".join(",".join(map(str, row)) + "\n" for row in values.tolist())
    flags = ["--separator=comma", "--no-header", "--unweighted"]
    try:
        fields = _host.call(["info", "-", *flags], text.encode(), str)
    except InputError:
        # The run itself says what is wrong, in the caller's terms.
        return False
    return any(note["code"] == "possible-costs" for note in fields["warnings"])


def of_siting(
    tables: Mapping[str, Sequence[Column]], vertices: Container[Any], flags: Sequence[str]
) -> tuple[dict[str, list[Column]], list[Note]]:
    """The columns to use in the tables of "demand" and "candidates", and the doubts about them."""
    # kmhost tells a column of labels by its vertices, so it gets a star of those that are named.
    named = {
        cell(value): None
        for columns in tables.values()
        for column in columns
        for value in column.values.dropna().tolist()
        if type(value).__hash__ is not None and value in vertices
    }
    star = "source,target\n" + "".join(f"(hub),{leaf}\n" for leaf in [*named, "(leaf)"])
    with tempfile.TemporaryDirectory(prefix="kmedian-") as folder:

        def reword(message: str) -> str:
            message = message.replace(f"{folder}/", "")
            role, _, cause = message.partition(": ")
            if role not in tables:
                return message
            return f"{role}: {by_row(cause, tables[role][0].values.index)}"

        for role, columns in tables.items():
            Path(folder, role).write_text(csv(columns), "utf-8", "backslashreplace")
        paths = [f"--{role}={Path(folder, role)}" for role in tables]
        arguments = ["info", "-", "--columns=source,target", "--decimal=point", *paths, *flags]
        fields = _host.call(arguments, star.encode(errors="backslashreplace"), reword)
        notes = [
            Note(code=note["code"], message=reword(note["message"])) for note in doubts(fields)
        ]
    chosen = {"demand": "demand_columns", "candidates": "candidate_columns"}
    return {role: called_in(fields["graph"][chosen[role]], tables[role]) for role in tables}, notes


def doubts(fields: Any) -> list[Note]:
    return [note for note in fields["warnings"] if note["code"] not in ABOUT_ROWS]


def called_in(names: Iterable[str], columns: Sequence[Column]) -> list[Column]:
    """The columns that kmhost calls `names`: by their titles, or else by their numbers from 1."""
    places: list[int] = []
    for name in names:
        titled = [at for at, column in enumerate(columns) if column.title.strip() == name.strip()]
        free = [at for at in titled if at not in places]
        if not free and not name.isdecimal():
            raise InputError("the table's columns are not clear; give them plain, distinct names")
        places.append(free[0] if free else int(name) - 1)
    return [columns[at] for at in places]
