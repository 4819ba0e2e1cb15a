"""A graph with its constraints, and the translation between the caller's nodes and labels."""

import collections
import contextlib
import functools
import json
import os
import re
import tempfile
import warnings
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import (
    _capacities,
    _columns,
    _costs,
    _flags,
    _graphs,
    _host,
    _maps,
    _points,
    _shapes,
    _siting,
    _streets,
)
from ._arrays import Arrays, is_a
from ._capacities import Limits, take_column
from ._host import InputError, KmedianWarning, Note, cells, quoted

#: A command line takes this many labels for each flag.
LABELS_PER_FLAG = 1000


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


class Problem:
    """All that `kmhost run` and `kmhost eval` have in common."""

    def __init__(
        self,
        graph: Any,
        *,
        weight: Any,
        demand: Any,
        candidates: Any = None,
        fixed: Iterable[Hashable] | None = None,
        columns: Sequence[Any] | None,
        input_format: str | None,
        label_column: str | Iterable[str] | None,
        demand_column: str | None,
        direction: str | None = None,
        all_components: bool = False,
        round: str | None = None,
        places: _maps.Map,
        limits: Limits | None = None,
    ) -> None:
        limits, sites = limits or Limits(), places.sites
        usage, capacity = limits.usage, None if limits.is_uniform else limits.capacity
        #: The columns of usage and capacity that tables in memory have, by their flags.
        beside: dict[str, list[Any] | None] = {}
        self.arrays: Arrays | None = None
        self.has_demand = demand is not None
        #: The text of the file for each flag, and what to call each of its rows.
        self.files: dict[str, str] = {}
        self.rows: dict[str, Sequence[Any]] = {}
        #: What kmhost cannot know about the call. Its `cli/caller.rs` lists the fields.
        self.caller: dict[str, Any] = {"warnings": []}
        names = [label_column] if isinstance(label_column, str) else list(label_column or [])
        #: The flags that say what the distances are, whatever holds the data.
        self.distance_flags = _flags.valued(
            {"direction": direction, "all_components": bool(all_components), "round": round}
        )
        if _shapes.has_shapes(graph) and not (input_format or columns or _shapes.has_lines(graph)):
            input_format = "points"
        self.parts = _maps.Parts()
        if _is_path(graph) or places.needs_streets(input_format):
            weight = "weight" if weight is True and is_a(graph, "networkx", "Graph") else weight
            amounts = [demand, demand_column, usage, capacity]
            self.parts = parts = _maps.parts(graph, places, weight, names, amounts)
            self.flags = self._file_flags(graph, weight, columns, input_format) + parts.flags
            demand, column = parts.demand(demand, places)
            demand_column = demand_column or column
            usage = parts.attribute(usage) if places.clients is None else usage
            capacity = parts.attribute(capacity) if sites is None else capacity
            self.has_demand |= demand_column is not None
            self.files, self.rows = dict(parts.files), dict(parts.rows)
            self.caller["warnings"] += [
                note
                for note in parts.notes
                if note["code"] != "ignored-demand" or not self.has_demand
            ]
            self.caller |= {"graph_name": type(graph).__name__} if parts.data else {}
            names = [name for name in names if name not in parts.used]
        else:
            has_table = is_a(demand, "pandas", "DataFrame")
            if input_format in ("costs", "points"):
                # The demand and the labels may be columns of the graph's own table.
                if demand is None and demand_column is not None:
                    demand, demand_column, self.has_demand = demand_column, None, True
                if weight is False:
                    raise InputError("weight=False applies only to graphs")
            if _is_path(sites):
                raise InputError("sites= needs points, both in files or both in memory")
            is_demand = (
                has_table and (usage == demand_column or len(demand.columns) < 3)
                if isinstance(usage, str)
                else False
            )
            demand, beside["demand"] = take_column(demand, usage, keep=is_demand)
            candidates, beside["candidates"] = take_column(candidates, capacity)
            sites, beside["sites"] = take_column(sites, capacity)
            if input_format == "costs":
                own = demand if isinstance(demand, str) else None
                if isinstance(usage, str) and beside["demand"] is None:
                    alone = take_column(graph, own, keep=own == usage)[0]
                    found = _costs.arrays(alone, weight, columns, usage)
                    graph = take_column(graph, usage, keep=own == usage)[0]
                    usage = dict(_siting.amounts(usage, found))
                    demand = dict.fromkeys(usage, 1) if demand is None else demand
                self.arrays = _costs.arrays(graph, weight, columns, own)
            elif input_format == "points":
                self.arrays = _points.arrays(graph, sites, columns, names)
                self.files |= {"sites": self.arrays.sites} if self.arrays.sites else {}
                if not has_table and not is_a(candidates, "pandas", "DataFrame"):
                    names = [name for name in names if name not in self.arrays.columns]
            elif input_format == "matrix" and not hasattr(graph, "tocsr"):
                self.arrays = _graphs.from_dense(graph, weight)
            else:
                self.arrays = _graphs.arrays(graph, weight, columns, direction)
                if places.is_drawn:
                    _streets.add_coordinates(self.arrays, graph, weight)
            settled = {"ignored-direction": direction, "ignored-demand": demand}
            self.arrays.notes = [
                note for note in self.arrays.notes if settled.get(note["code"]) is None
            ]
            self.flags = ["-", "--decimal=point", *self.arrays.flags]
            self.caller |= {
                "graph_name": type(graph).__name__,
                "columns": self.arrays.columns,
                "warnings": list(self.arrays.notes),
                "needless_warnings": [] if self.arrays.is_table else ["dropped-edges"],
            }
        self.flags += self.distance_flags
        column_flags = [f"--label-column={name}" for name in names]
        column_flags += [] if demand_column is None else [f"--demand-column={demand_column}"]
        self._add_siting({"demand": demand, "candidates": candidates}, column_flags)
        staying = [] if fixed is None else self._members(fixed)
        if fixed is not None:
            self.flags += self._flags_of("--fixed", staying)
        self.limit_flags = limits.flags()
        if usage is not None:
            self._add_usage(usage, beside.get("demand"), input_format == "costs")
        if capacity is not None:
            self._add_capacity(capacity, beside, candidates is not None, self.labels(staying))
        self.flags += self.limit_flags
        #: Under capacities, the centers alone do not say who goes where, so a run's rows are kept.
        self.kept_outputs = [] if limits.capacity is None else ["assign", "roster"]
        given = (graph, demand, sites, places.clients) if self.arrays is None else ()
        self.paths = [os.path.abspath(path) for path in given if _is_path(path)]
        self.versions = self._versions()

    def _versions(self) -> list[tuple[int, int]]:
        stats = [os.stat(path) for path in self.paths if os.path.isfile(path)]
        return [(stat.st_size, stat.st_mtime_ns) for stat in stats]

    @staticmethod
    def _file_flags(
        path: Any, weight: Any, columns: Sequence[Any] | None, input_format: str | None
    ) -> list[str]:
        flags = [
            os.path.abspath(path) if _is_path(path) else "-",
            *([f"--input-format={input_format}"] if input_format else []),
        ]
        if not _is_path(path):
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

    def _add_siting(self, given: Mapping[str, Any], column_flags: Sequence[str]) -> None:
        tables = {}
        for role, value in given.items():
            if is_a(value, "pandas", "DataFrame"):
                tables[role] = _columns.with_index(value, 2 if role == "demand" else 1)
                if len(tables[role]) == 1 and not column_flags:
                    # This refuses a mask, whose False and True would pass as the vertices 0 and 1.
                    self._members(tables[role][0].values)
                    # Above a plain list, only a known word is taken for a header.
                    tables[role][0].title = "vertex"
            elif _is_path(value) and self.arrays is None:
                self.flags.append(f"--{role}={os.path.abspath(value)}")
            elif value is not None and role == "demand":
                self._add_demand(_siting.amounts(value, self.arrays))
                self.caller["demand_columns"] = ["vertex", value] if isinstance(value, str) else []
            elif value is not None:
                labels = self.labels(self._members(value))
                self.files[role] = "vertex\n" + "".join(f"{quoted(label)}\n" for label in labels)
                self.caller["candidate_columns"] = []
        if self.arrays is None:
            self.flags += column_flags
            for role, columns in tables.items():
                self.files[role] = _columns.csv(columns)
                self.rows[role] = given[role].index.tolist()
        elif tables:
            self._add_tables(tables, column_flags)
        elif column_flags:
            raise InputError("label_column and demand_column need a table of demand or candidates")

    def _add_tables(
        self, tables: Mapping[str, list[_columns.Column]], flags: Sequence[str]
    ) -> None:
        """Adds the columns that kmhost chooses, with the vertices' numbers as labels."""
        chosen, notes = _columns.of_siting(tables, self._numbers, flags)
        self.caller["warnings"] += notes
        for role, (vertices, *others) in chosen.items():
            titles = [column.title or "index" for column in (vertices, *others)]
            nodes = vertices.values.tolist()
            if role == "demand":
                if not flags:
                    self._doubt_rows(vertices)
                self._add_demand(list(zip(nodes, others[0].values.tolist(), strict=True)))
                self.caller["demand_columns"] = titles
            else:
                labels = type(vertices.values)(self.labels(nodes))
                self.files[role] = _columns.csv([_columns.Column("vertex", labels), *others])
                self.caller["candidate_columns"] = titles

    def _doubt_rows(self, chosen: _columns.Column) -> None:
        """Warns if the index has each vertex once, but a column with repeats gave the labels."""
        index = chosen.values.index
        if not chosen.values.is_unique and set(index) == set(self._numbers) and index.is_unique:
            message = (
                f"took the clients' labels from the column {chosen.title!r}, but the index could "
                "serve too; give it a name, and choose with label_column="
            )
            self.caller["warnings"].append(Note(code="ambiguous-label", message=message))

    def _add_demand(self, amounts: Sequence[tuple[Hashable, Any]]) -> None:
        self.rows["demand"] = [node for node, _ in amounts]
        rows = zip(self.labels(self.rows["demand"]), amounts, strict=True)
        self.files["demand"] = "vertex,demand\n" + "".join(
            f"{quoted(label)},{_siting.amount_cell(amount)}\n" for label, (_, amount) in rows
        )

    def _amounts(self, given: Any, noun: str) -> list[tuple[str, Any]]:
        pairs = _siting.amounts(given, self.arrays, noun)
        return [(self.labels([node])[0], amount) for node, amount in pairs]

    def _add_usage(self, usage: Any, column: list[Any] | None, are_costs: bool) -> None:
        if self.arrays is None and isinstance(usage, str):
            self.limit_flags.append(f"--usage-column={usage}")
            return
        if "demand" not in self.files and self.arrays and (self.arrays.order or not are_costs):
            self._add_demand([(node, 1) for node in self.arrays.order or self.arrays.nodes])
        demand = self.files.get("demand", "")
        if not demand.startswith("vertex,demand\n"):
            raise InputError("here usage= as a mapping needs demand= as a mapping too")
        own = (
            self._amounts(usage, "usage")
            if column is None
            else _capacities.labelled(demand, column)
        )
        self.files["demand"] = _capacities.with_usage(demand, own)
        self.limit_flags.append("--usage-column=usage")

    def _add_capacity(
        self,
        capacity: Any,
        beside: Mapping[str, list[Any] | None],
        has_candidates: bool,
        fixed: Sequence[str],
    ) -> None:
        if self.arrays is None and isinstance(capacity, str):
            self.limit_flags.append(f"--capacity-column={capacity}")
            return
        if has_candidates and not self.files.get("candidates", "").startswith(
            ("vertex", '"vertex"')
        ):
            raise InputError("here capacity= as a mapping needs candidates= as a list")
        for role in ("candidates", "sites"):
            if (column := beside.get(role)) is not None:
                own = _capacities.labelled(self.files[role], column)
                break
        else:
            own = self._amounts(capacity, "capacity")
        self.files["candidates"] = _capacities.with_capacity(
            self.files.get("candidates"), own, fixed
        )
        self.limit_flags.append("--capacity-column=capacity")

    @functools.cached_property
    def _numbers(self) -> Mapping[Hashable, int]:
        return {node: at for at, node in enumerate(self.arrays.nodes if self.arrays else [])}

    def _members(self, given: Any) -> list[Hashable]:
        return _siting.members(given, self._numbers, self.caller["warnings"])

    def labels(self, nodes: Iterable[Hashable]) -> list[str]:
        try:
            return [str(self._numbers[node] if self.arrays else node) for node in nodes]
        except KeyError as error:
            raise InputError(f"the graph has no vertex {error.args[0]!r}") from None

    def node(self, label: str, role: str = "sites") -> Hashable:
        """The caller's name for one of the "sites" or the "clients"."""
        if self.arrays:
            return self.arrays.nodes[int(label)]
        return self.parts.names.get(role, {}).get(label.strip(), label)

    def label_flags(self, flag: str, nodes: Iterable[Hashable]) -> list[str]:
        return self._flags_of(flag, self._members(nodes))

    def _flags_of(self, flag: str, nodes: Iterable[Hashable]) -> list[str]:
        labels = [quoted(label) for label in self.labels(nodes)]
        starts = range(0, len(labels), LABELS_PER_FLAG)
        return [f"{flag}={','.join(labels[at : at + LABELS_PER_FLAG])}" for at in starts]

    def _reword(self, message: str) -> str:
        """The error `message` about the caller's own nodes, in place of their numbers."""
        message = re.sub(r"^--(centers|fixed|compare):", r"\1:", message)
        row = re.match(r"(demand|candidates|clients|sites): line (\d+): (.*)", message)
        if row and row[1] in self.files and (self.arrays is None or row[1] != "sites"):
            rows, at = self.rows.get(row[1], []), int(row[2]) - 2
            place = f" at {rows[at]!r}" if 0 <= at < len(rows) else ""
            return f"{row[1]}{place}: {row[3]}"
        if self.arrays is None:
            return message
        message = _columns.by_row(message, self.arrays.rows)
        return re.sub(
            r'(^|from |to |: |site |client |\), |, and )"(\d+)"',
            lambda found: f"{found[1]}{self.node(found[2])!r}",
            message,
        )

    def _description(self, call: str | None) -> str:
        """The file for `--caller`. `call` is the expression that a report should show."""
        fields = {**self.caller, "call": call}
        nodes = self.arrays.nodes if self.arrays else []
        # Plain numbers are named only in a report, or in a warning about demand or candidates.
        if call or self.files or set(map(type, nodes)) != {int}:
            names = list(map(str, nodes))
            counts = collections.Counter(names)
            if len(counts) < len(names):
                alike = counts.most_common(1)[0][0]
                one, other, *_ = (node for node in nodes if str(node) == alike)
                message = f"kept {one!r} and {other!r} as two vertices, though they print alike"
                note = Note(code="look-alike-labels", message=message)
                fields["warnings"], names = [*fields["warnings"], note], list(map(repr, nodes))
            fields["vertex_names"] = names
        return json.dumps(fields, ensure_ascii=False)

    @contextlib.contextmanager
    def run(
        self,
        command: str,
        flags: Sequence[str],
        outputs: Sequence[str],
        *,
        warn: bool,
        call: str | None = None,
    ) -> Iterator[tuple[Any, Path]]:
        """Yields the JSON result, and a folder with a file for each flag in `outputs`."""
        if self._versions() != self.versions:
            raise InputError(f"{' or '.join(self.paths)} has changed since it was solved")
        with tempfile.TemporaryDirectory(prefix="kmedian-") as name:
            folder, files = Path(name), {**self.files, "caller": self._description(call)}
            for flag, text in files.items():
                (folder / flag).write_text(text, encoding="utf-8", errors="replace")
            paths = [f"--{flag}={folder / flag}" for flag in [*files, *outputs]]
            fields = _host.call(
                [command, *self.flags, *paths, *flags],
                self.arrays.data if self.arrays else self.parts.data,
                lambda message: self._reword(message.replace(f"{folder}/", "")),
            )
            notes: list[Note] = fields["warnings"]
            for note in notes:
                if self.arrays:
                    note["message"] = _columns.by_row(note["message"], self.arrays.rows)
                note["message"] = _host.with_keywords(note["message"])
                if warn:
                    warnings.warn(KmedianWarning(note["message"], note["code"]), stacklevel=4)
            yield fields, folder
