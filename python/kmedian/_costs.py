"""A table of costs from clients to sites: a pandas table, long or wide, or a matrix."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from . import _columns, _frames
from ._arrays import SECONDS, Arrays, floats, in_order, pack
from ._columns import Column
from ._host import InputError, Note
from ._values import is_frame, is_sparse

FLAGS = ["--input-format=costs"]


def arrays(given: Any, weight: Any, columns: Sequence[Any] | None, demand: Any) -> Arrays:
    """`demand` is the name of a column of `given` that holds no costs, or None."""
    if is_frame(given):
        return _from_table(given, weight, columns, demand)
    if columns is not None:
        raise InputError("a matrix of costs has a column for each site, and takes no columns=")
    if is_sparse(given):
        raise InputError("a sparse matrix cannot tell a cost of 0 from no route; make it dense")
    costs = floats(given, "a cost")
    if costs.ndim != 2:
        raise InputError(
            f"costs need rows of clients and columns of sites, not the shape {costs.shape}"
        )
    return _wide(range(costs.shape[0]), range(costs.shape[1]), costs, [])


def _wide(
    clients: Sequence[Hashable], sites: Sequence[Hashable], costs: Any, notes: list[Note]
) -> Arrays:
    import numpy

    for noun, names in [("client", clients), ("site", sites)]:
        if not names or len(set(names)) < len(names):
            raise InputError(
                f"two {noun}s have the same name" if names else f"there are no {noun}s"
            )
    nodes = in_order(dict.fromkeys([*clients, *sites]))
    number = {node: at for at, node in enumerate(nodes)}
    ends = numpy.empty((*costs.shape, 2), "<u4")
    ends[..., 0] = numpy.array([number[client] for client in clients])[:, None]
    ends[..., 1] = [number[site] for site in sites]
    data = _pack(len(nodes), ends, costs.ravel())
    return Arrays(nodes, data, notes, is_table=True, order=clients, flags=FLAGS)


def _pack(count: int, ends: Any, costs: Any) -> bytes:
    import numpy

    costs = numpy.where(numpy.isnan(costs), numpy.inf, costs)
    return pack(count, ends.astype("<u4", copy=False).tobytes(), costs, [])


def _from_table(table: Any, weight: Any, columns: Sequence[Any] | None, demand: Any) -> Arrays:
    if table.empty:
        raise InputError("there are no costs")
    own, levels = _columns.own_columns(table), _columns.index_levels(table)

    def called(name: Any) -> Column:
        return _frames.called(table, [*own, *levels], name)

    amounts = None if demand is None else called(demand)
    rest = [column for column in own if column is not amounts]
    cost = [called(weight)] if isinstance(weight, str) else []
    notes: list[Note] = []
    if columns is None or len(columns) + len(cost) < 3:
        ends = [called(name) for name in columns or []]
        chosen = _choose(
            table, ends, [column for column in rest if column not in ends], levels, cost, notes
        )
    else:
        chosen = [*map(called, columns), *cost][:3]

    clients = chosen[0].values
    costs = (
        chosen[2:] if len(chosen) == 3 else [column for column in rest if column is not chosen[0]]
    )
    if not costs:
        raise InputError("there are no sites")
    if any(column.values.dtype.kind == "m" for column in costs):
        notes.append(SECONDS)
    if len(chosen) == 3:
        nodes, codes = _frames.numbered(clients, chosen[1].values)
        data = _pack(len(nodes), codes, floats(chosen[2].values, "a cost"))
        found = Arrays(nodes, data, notes, is_table=True, flags=FLAGS)
    else:
        matrix = table.iloc[:, [at for at, column in enumerate(own) if column in costs]]
        found = _wide(clients.tolist(), matrix.columns.tolist(), floats(matrix, "a cost"), notes)
    found.columns = [column.title or "index" for column in chosen]
    if amounts is not None:
        found.attribute = lambda _: _by_client(clients, amounts.values)
    return found


def _choose(
    table: Any,
    ends: list[Column],
    own: list[Column],
    levels: list[Column],
    cost: list[Column],
    notes: list[Note],
) -> list[Column]:
    """The columns of client, site and cost, or of a wide table only that of the clients."""
    is_plain = all(column.values.dtype.kind in "iufm" for column in own)
    if not ends and not cost and is_plain and len(levels) == 1 and table.index.is_unique:
        is_numbered = all(not isinstance(name, str) for name in table.columns)
        if is_numbered or table.index.inferred_type == "string" or len(own) < 3:
            return levels
    is_index_data = len(levels) > 1 or table.index.name is not None
    index = [level for level in levels if level not in ends] if is_index_data else []
    if cost:
        # Under a plain title, the caller's choice is the only column that could be the cost.
        own = [
            column
            for column in own
            if column is not cost[0] and column.values.dtype.kind not in "fm"
        ]
    given = [
        Column(title, column.values)
        for title, column in zip(["origin", "destination"], ends, strict=False)
    ]
    sample = [*given, *index, *own, *(Column("length", column.values) for column in cost)]
    fields = _columns.described(sample, FLAGS)
    chosen = _columns.called_in(fields["graph"]["columns"], sample)
    if len(chosen) == 3:
        notes += _columns.doubts(fields)
        return [*(ends or chosen[:2]), *(cost or chosen[2:])]
    # Numbers in a first column are costs, unless its title says that they are labels.
    is_guess = any(note["code"] == "ambiguous-label" for note in fields["warnings"])
    return levels[:1] if not chosen or is_guess else chosen


def _by_client(clients: Any, amounts: Any) -> Mapping[Hashable, Any]:
    found: dict[Hashable, Any] = {}
    for client, amount in zip(clients.tolist(), amounts.tolist(), strict=True):
        if found.setdefault(client, amount) != amount and amount == amount:
            raise InputError(f"the rows of the client {client!r} differ in their demand")
    return found
