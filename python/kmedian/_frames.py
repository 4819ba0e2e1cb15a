"""A pandas table with a row for each edge."""

import numbers
from collections.abc import Hashable, Sequence
from typing import Any

from . import _columns
from ._arrays import (
    MATRIX_HINT,
    SECONDS,
    THIRD_COLUMN,
    Arrays,
    exact_limit,
    in_order,
    pack,
    refuse_matrix,
)
from ._columns import Choice, Column
from ._host import InputError, Note

COSTS_HINT = 'for a table of costs pass input_format="costs"'
MAYBE_COSTS = f"this may be no table of edges; pass columns=, or {COSTS_HINT}"
NO_EDGES = (
    f"this is no table of edges, unless columns= names its ends; {MATRIX_HINT}, and {COSTS_HINT}"
)


def edges(table: Any, weight: Any, columns: Sequence[Any] | None, direction: str | None) -> Arrays:
    """`columns` names the ends, and perhaps the lengths. kmhost chooses whatever is left open."""
    import pandas

    if len(table) == 0:
        raise InputError("there are no edges")
    if columns is not None and len(columns) not in (2, 3):
        raise InputError(f"the table needs two or three columns, not {list(columns)}")
    if columns is not None and len(columns) == 3 and (weight is None or weight is True):
        weight = columns[2]
    own, levels = _columns.own_columns(table), _columns.index_levels(table)

    length = None
    if isinstance(weight, pandas.Series) and not weight.index.equals(table.index):
        weight = weight.reindex(table.index)
    elif isinstance(weight, Hashable) and not (weight is None or isinstance(weight, bool)):
        length = called(table, [*own, *levels], weight)
    flags = [] if weight is None else ["--weighted" if weight is True else "--unweighted"]
    flags += [] if direction is None else [f"--direction={direction}", "--all-components"]
    others = [column for column in own if column is not length]
    if columns is None:
        choice = _guess(table, others, levels, flags)
    else:
        source, target = (called(table, [*own, *levels], end) for end in columns[:2])
        choice = _with_ends(source, target, others, flags)
    source, target, *rest = [*choice.columns, *([length] if length else [])]
    if weight is True and not rest:
        raise InputError("the table has no column of lengths")

    nodes, codes = numbered(source.values, target.values)
    lengths = rest[0].values if rest else None if weight is False else weight
    titles = [column.title or "index" for column in (source, target, *rest)]
    if lengths is not None and not rest:
        rest = [Column("length", lengths)]
    ways = _columns.of_ways(rest, own, direction)
    if not ways:
        data = pack(len(nodes), codes.astype("<u4").tobytes(), lengths, choice.notes)
        return Arrays(nodes, data, choice.notes, titles, is_table=True)

    # What such columns mean is for kmhost to say, so they go across as a file would.
    ends = [Column(end, pandas.Series(codes[:, at])) for at, end in enumerate(["source", "target"])]
    if any(column.values.dtype.kind == "m" for column in ways[: len(rest)]):
        choice.notes.append(SECONDS)
    notes = [note for note in choice.notes if "direction" not in note["code"]]
    flags = ["--columns=1,2,3"] if rest else ["--columns=1,2", "--unweighted"]
    data = _columns.csv([*ends, *ways]).encode(errors="backslashreplace")
    flags += ["--header", "--separator=comma"]
    return Arrays(nodes, data, notes, titles, is_table=True, flags=flags, rows=table.index)


def called(table: Any, columns: Sequence[Column], name: Any) -> Column:
    """The one called `name` among `columns`, which are those of `table` and then its levels."""
    names = [*table.columns, *table.index.names]
    if name is None or name not in names:
        known = [known for known in names if known is not None]
        raise InputError(f"the table needs the column {name!r}, and has {known}")
    return columns[names.index(name)]


def _with_ends(source: Column, target: Column, own: list[Column], flags: list[str]) -> Choice:
    if source is target:
        raise InputError("columns= names one column as both ends")
    ends = [Column("source", source.values), Column("target", target.values)]
    rest = [column for column in own if column is not source and column is not target]
    found = _columns.of_edges([*ends, *rest], ["--columns=1,2", *flags])
    return Choice([source, target, *found.columns[2:]], found.notes)


def _guess(table: Any, own: list[Column], levels: list[Column], flags: list[str]) -> Choice:
    """The columns that kmhost would take in a file, unless the table is rather a matrix."""
    if len(table) == table.shape[1] and set(table.index) == set(table.columns):
        if list(table.columns) != list(range(len(table))):
            raise InputError(NO_EDGES)
        refuse_matrix(table.to_numpy(), "table of edges")
    # Several levels of an index are likely the ends, if they have names or no columns could be.
    named = [
        level for level, name in zip(levels, table.index.names, strict=True) if name is not None
    ]
    could_be_ends = sum(column.values.dtype.kind not in "fm" for column in own) > 1
    is_index_first = len(levels) > 1 and (named == levels or not could_be_ends)
    columns = [*levels, *own] if is_index_first else [*own, *named]
    if len(columns) < 2:
        raise InputError(f"the table needs two columns for the ends, and has {list(table.columns)}")
    if len(levels) == 1 and all(isinstance(name, numbers.Integral) for name in table.columns):
        # Numbers are no names to go by.
        choice = Choice(columns[: 3 if "--weighted" in flags else 2], [])
        if (
            not any(flag.endswith("weighted") for flag in flags)
            and len(own) > 2
            and _is_numeric(own[2].values)
            and (own[2].values != 1).any()
        ):
            choice.notes.append(THIRD_COLUMN)
        if _columns.could_be_costs(table.to_numpy()):
            choice.notes.append(Note(code="possible-costs", message=MAYBE_COSTS))
        is_plain = len(own) <= 3 and table.columns[0] in (0, 1)
        _doubt_ends(table, choice, [] if is_plain else own[2:])
        return choice

    choice = _columns.of_edges(columns, flags)
    for note in choice.notes:
        if note["code"] == "possible-costs":
            note["message"] = MAYBE_COSTS
    # Ends that were told by their names are the same with the columns in another order.
    ends = choice.columns[:2]
    try:
        flags = ["--unweighted", "--input-format=edgelist"]
        mirrored = _columns.of_edges(columns[::-1], flags).columns
    except InputError:
        # The other columns make no graph, so they are no rivals.
        mirrored = []
    if ends != mirrored:
        _doubt_ends(table, choice, [column for column in mirrored if column not in ends])
    elif [column.title.lower() for column in own[:3]] == ["a", "b", "c"]:
        # A and B name two ends, but not in a row of letters.
        _doubt_ends(table, choice, own[2:])
    return choice


def _doubt_ends(table: Any, choice: Choice, rivals: list[Column]) -> None:
    """Refuses or warns of ends that were taken for their place alone, where they may be costs."""
    source, target = ends = choice.columns[:2]
    fractional = [end for end in ends if _has_fractions(end.values)] if table.shape[1] > 2 else []
    for end in fractional:
        # Some ids look like fractions, as census tracts do. Unlike costs, they recur.
        if len(fractional) == 2 or 2 * end.values.nunique() > len(table):
            raise InputError(f"the column {end.title!r} holds fractions, so {NO_EDGES}")
    are_numbers = all(_is_numeric(end.values) for end in ends)
    numeric_rivals = [rival for rival in rivals if _is_numeric(rival.values)]
    has_named_rows = table.index.inferred_type == "string"
    if has_named_rows and rivals and all(_is_numeric(values) for _, values in table.items()):
        raise InputError(NO_EDGES)
    is_doubtful = (
        (are_numbers and (has_named_rows or numeric_rivals))
        or (fractional and rivals != numeric_rivals)
        or (rivals and table.index.nlevels > 1)
    )
    is_said = any(note["code"] in ("ambiguous-ends", "possible-costs") for note in choice.notes)
    if is_doubtful and not is_said:
        message = (
            f"took {source.title!r} and {target.title!r} as the ends of edges; "
            f"if they are not, pass columns=, or {COSTS_HINT}"
        )
        choice.notes.append(Note(code="ambiguous-ends", message=message))


def _has_fractions(values: Any) -> bool:
    return values.dtype.kind == "f" and bool((values.dropna() % 1 != 0).any())


def _is_numeric(values: Any) -> bool:
    return values.dtype.kind in "iuf"


def numbered(source: Any, target: Any) -> tuple[list[Hashable], Any]:
    """The distinct vertices of two columns, and a row of their numbers for each edge."""
    import numpy
    import pandas

    for end in (source, target):
        if end.isna().any():
            raise InputError(f"row {end.index[end.isna()][0]}: a vertex is missing")
        if end.dtype.kind == "f" and (end.abs() >= exact_limit(end.dtype)).any():
            row = end.index[end.abs() >= exact_limit(end.dtype)][0]
            raise InputError(f"row {row}: the vertex is too large for a float to hold exactly")
    if source.dtype == target.dtype:
        codes, distinct = pandas.concat([source, target]).factorize(sort=True)
        return distinct.tolist(), codes.reshape(2, -1).T
    # The common type of two columns may be a float, in which large integers fall together.
    parts = [end.factorize() for end in (source, target)]
    nodes = in_order(dict.fromkeys(node for _, distinct in parts for node in distinct.tolist()))
    number = {node: at for at, node in enumerate(nodes)}
    renumbered = [
        numpy.array([number[node] for node in distinct.tolist()])[codes]
        for codes, distinct in parts
    ]
    return nodes, numpy.column_stack(renumbered)
