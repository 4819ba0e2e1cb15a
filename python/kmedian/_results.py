"""What `solve`, `info` and `study` return."""

import html
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ._evaluation import Best, Comparison
from ._host import Note
from ._problem import Problem


@dataclass(frozen=True)
class Info:
    """What was read. `info["vertices"]` and `info.vertices` are short for `info.graph["vertices"]`.

    Attributes:
        graph: The format, the sizes, what was dropped, and the columns that were read.
        warnings: What was dropped or guessed, each as a `code` and a `message`.
    """

    graph: dict[str, Any]
    warnings: list[Note]

    def __getitem__(self, name: str) -> Any:
        return (self.graph | vars(self))[name]

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("graph", {}):
            raise AttributeError(f"the graph has no field {name!r}")
        return self.graph[name]


class Result(Mapping[int, Best]):
    """The best set for each k: `result[k]`.

    Attributes:
        graph: The sizes of the component that was solved, what was dropped, and the columns read.
        warnings: What was dropped, guessed or failed, each as a `code` and a `message`.
        methods: Each method's `status`, `seconds` and any `error`, by name.
        objective: What the sets were compared by.
        compared: Today's sites and what changes from them to the largest k, or None.
        rules: The rules on sites in words, under which `optimal` and the bounds hold.
        cut_short: Whether the time limit ended some work early.
    """

    _COLUMNS = (
        "winner",
        "farness",
        "average_distance",
        "baseline",
        "lower_bound",
        "optimal",
        "centers",
        "mean_distance",
        "worst_distance",
        "mean_baseline",
        "unreached_demand",
    )
    #: With demand, a notebook leads with the mean, as the command does.
    _SHOWN_WITH_DEMAND = (
        "winner",
        "mean_distance",
        "mean_baseline",
        "worst_distance",
        "farness",
        "lower_bound",
        "optimal",
        "centers",
    )
    _OF_METHOD = ("status", "seconds", "cpu_seconds", "megabytes", "error")
    #: These are added under another objective than the median, or with a radius.
    _OF_GOAL = ("value", "value_baseline", "bound", "covered_demand")

    def __init__(self, problem: Problem, fields: Mapping[str, Any], chart: str) -> None:
        shared = {name: fields.get(name) for name in ("graph", "warnings", "objective", "radius")}
        self.compared = Comparison.within(problem, fields)
        self._best = {row["k"]: Best(problem, row | shared) for row in fields["results"]}
        shown = self._SHOWN_WITH_DEMAND if problem.has_demand else self._COLUMNS[:-2]
        self._shown, self._columns = list(shown), list(self._COLUMNS)
        self.objective: str = fields["objective"]
        self.rules: list[str] = fields.get("rules", [])
        has_costs = "opening_cost" in fields["results"][0]
        if self.objective != "median" or has_costs:
            self._shown = ["winner", *self._OF_GOAL[:-1], "optimal", "mean_distance", "centers"]
        if self.objective != "median" or "radius" in fields or has_costs:
            self._columns += self._OF_GOAL
        if has_costs:
            self._shown.insert(2, "opening_cost")
            self._columns.append("opening_cost")
        for name, field in [("covered_demand", "radius"), ("k_bound", "cover")]:
            if field in fields:
                self._shown.insert(-1, name)
                self._columns += [] if name in self._columns else [name]
        if any(best.unreached_demand for best in self._best.values()):
            self._shown.insert(1, "unreached_demand")
        self._chart = chart
        self.graph: dict[str, Any] = fields["graph"]
        self.warnings: list[Note] = fields["warnings"]
        self.methods: dict[str, dict[str, Any]] = {
            run["name"]: {key: run[key] for key in self._OF_METHOD if key in run}
            for run in fields["methods"]
        }
        self.cut_short: bool = fields["cut_short"]

    def __getitem__(self, k: int) -> Best:
        return self._best[k]

    def __iter__(self) -> Iterator[int]:
        return iter(self._best)

    def __len__(self) -> int:
        return len(self._best)

    def _rows(self, names: Sequence[str]) -> list[list[Any]]:
        return [[k, *(getattr(best, name) for name in names)] for k, best in self.items()]

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each k."""
        import pandas

        return pandas.DataFrame(self._rows(self._columns), columns=["k", *self._columns])

    def __repr__(self) -> str:
        return f"Result({list(self.values())})"

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Any) -> str:
            texts = (
                f"{cell:.8g}" if isinstance(cell, float) else "" if cell is None else str(cell)
                for cell in cells
            )
            return (
                "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"
            )

        rows = line("th", ["k", *self._shown]) + "".join(
            line("td", row) for row in self._rows(self._shown)
        )
        tables = ("columns", "demand_columns", "candidate_columns")
        columns = ", ".join(name for table in tables for name in self.graph.get(table, []))
        remarks = [f"Columns: {columns}"] if columns else []
        remarks += [f"These are sets with {', '.join(self.rules)}."] if self.rules else []
        remarks += [f"Warning: {note['message']}" for note in self.warnings]
        notes = "".join(f"<p>{html.escape(remark)}</p>" for remark in remarks)
        style = "max-height: 24em; overflow: auto"
        return f'<div style="{style}"><table>{rows}</table></div>{notes}{self._chart}'


class Study(Mapping[str, Any]):
    """A study's tables as pandas frames, by name: `study["overall"]`, or `study.overall`.

    Attributes:
        tables: The same as lists of dictionaries, which need no pandas.
        verdict: The ranking in a few sentences, and whether its differences are significant.
        provenance: The version, the call, the machines, and the hashes of the inputs and plugins.
        graphs: The sizes of each network, what was dropped, and the columns that were read.
        warnings: What was dropped or guessed and what went wrong, each a `code` and a `message`.
        problems: The messages of those that `strict` fails on.
    """

    def __init__(self, fields: Mapping[str, Any]) -> None:
        self.tables: dict[str, list[dict[str, Any]]] = fields["tables"]
        self.verdict: str = fields["verdict"]
        self.provenance: dict[str, Any] = fields["provenance"]
        self.graphs: dict[str, dict[str, Any]] = fields["graphs"]
        self.warnings: list[Note] = fields["warnings"]
        self.problems: list[str] = fields["problems"]

    def __getitem__(self, name: str) -> Any:
        rows = self.tables[name]
        import pandas

        frame = pandas.DataFrame(rows)
        # A column without any figure is still one of numbers.
        return frame.astype({column: float for column in frame if frame[column].isna().all()})

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("tables", {}):
            raise AttributeError(f"the study has no table {name!r}")
        return self[name]

    def __contains__(self, name: object) -> bool:
        return name in self.tables

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def __len__(self) -> int:
        return len(self.tables)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self.tables == other.tables

    def __repr__(self) -> str:
        return f"<Study of {', '.join(self.graphs)}, with the tables {', '.join(self.tables)}>"
