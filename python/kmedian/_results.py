"""What `solve` and `evaluate` return."""

import csv
import functools
import html
import json
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _flags
from ._host import Note
from ._problem import Problem

#: Each client's centers with their shares and distances, and each center's load.
_Service = tuple[
    dict[Hashable, list[tuple[float, Hashable, float]]], dict[Hashable, dict[str, float]]
]


def keep_rows(results: Sequence[dict[str, Any]], folder: Path) -> None:
    """Gives each of `results` its rows of the assignment in `folder` and the roster, if written."""
    if (folder / "roster").exists():
        roster = json.loads((folder / "roster").read_bytes())
        for result in results:
            result["roster"] = roster
    if (folder / "assign").exists():
        by_k = {str(result["k"]): result for result in results}
        with (folder / "assign").open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                by_k[row["k"]].setdefault("rows", []).append(row)


def _optional(figure: Any) -> float | None:
    return None if figure is None else float(figure)


class Evaluation:
    """A set of centers and how good it is.

    Attributes:
        k: The number of centers.
        centers: The caller's own node objects, or a file's labels.
        objective: What the set is judged by.
        value: That objective's figure: the farness, worst distance, covered demand or harmonic sum.
        covered_demand: The demand within `radius`, or None without one.
        farness: The sum of demand times distance to the nearest center, over the reached clients.
        unreached_demand: The demand that no center reaches. A set that leaves less is better.
        average_distance: The farness divided by the reached demand outside the centers.
        mean_distance: The farness divided by all the reached demand, that at the centers too.
        worst_distance: The greatest distance from a reached client with demand to its center.
        shells: How many vertices lie 0, 1, 2, ... hops away, or None unless distances count hops.
        spread: The `mean` size of the spread that `evaluate` was asked for, with its `std_error`,
            `model`, `seed` and number of `simulations`. Otherwise None.
        graph: The sizes of the component, what was dropped, and the columns that were read.
        warnings: What was dropped or guessed, each as a `code` and a `message`.
    """

    def __init__(self, problem: Problem, fields: Mapping[str, Any]) -> None:
        self._problem = problem
        self._fields = fields
        self.k: int = fields["k"]
        self.centers: list[Hashable] = [problem.node(label) for label in fields["centers"]]
        self.objective: str = fields["objective"]
        self.value = float(fields["value"])
        self.covered_demand = _optional(fields["covered_demand"])
        self.farness = float(fields["farness"])
        self.unreached_demand = float(fields["unreached_demand"])
        self.average_distance = float(fields["average_distance"])
        self.mean_distance = float(fields["mean_distance"])
        self.worst_distance = float(fields["worst_distance"])
        self.graph: dict[str, Any] = fields["graph"]
        self.warnings: list[Note] = fields["warnings"]
        self.shells: list[int] | None = fields["shells"]
        self.spread: dict[str, Any] | None = fields.get("spread")

    @functools.cached_property
    def assignment(self) -> dict[Hashable, Hashable]:
        """The center of each client, or None if none reaches it. It is computed on first use.

        For a client that is split, it is the center with the largest share.
        """
        return {client: own[0][1] if own else None for client, own in self._service[0].items()}

    @functools.cached_property
    def shares(self) -> dict[Hashable, dict[Hashable, float]]:
        """The share of each client that each of its centers serves. It is 1 without `split`."""
        served = self._service[0].items()
        return {client: {center: share for share, center, _ in own} for client, own in served}

    @functools.cached_property
    def distances(self) -> dict[Hashable, float | None]:
        """Each client's distance to its center, or None."""
        return {client: own[0][2] if own else None for client, own in self._service[0].items()}

    @property
    def loads(self) -> dict[Hashable, dict[str, float]]:
        """Each center's `vertices`, `demand` and `farthest` distance to any of that demand.

        Under capacities it also has its `usage` and `capacity`.
        """
        return self._service[1]

    @functools.cached_property
    def advice(self) -> dict[str, Any]:
        """What one change would do. It is computed on first use.

        `centers` maps each center to the figures after its `close` and after its best `move`, and
        `add` has those with the best further `site`. Unless it is `exact`, a `note` says why.
        """
        advice, node = (self._fields.get("advice") or self._again([])["advice"]), self._problem.node

        def named(change: Any) -> Any:
            return change and change | {"site": node(change["site"])}

        centers = {
            node(own["center"]): {"close": own["close"], "move": named(own["move"])}
            for own in advice["centers"]
        }
        return {**advice, "centers": centers, "add": named(advice["add"])}

    def clients_frame(self) -> Any:
        """A DataFrame by client: `center`, `distance`, `demand`, and any coordinates.

        A client that is split has the center with its largest share.
        """
        import pandas

        roster, node = self._roster, self._problem.node
        clients = {node(label, "clients"): row for label, row in roster["clients"].items()}
        rows = [[self.assignment[at], self.distances[at], *row] for at, row in clients.items()]
        index = pandas.Index(list(clients), name="client", tupleize_cols=False)
        frame = pandas.DataFrame(rows, index, ["center", "distance", "demand", *roster["axes"]])
        if self.unreached_demand or None in self.assignment.values():
            # Beside a gap, pandas would turn whole numbers into floats.
            frame["center"] = pandas.Series([row[0] for row in rows], index, dtype=object)
        return frame

    def centers_frame(self) -> Any:
        """A DataFrame by center: its entries of `loads`, and any coordinates."""
        import pandas

        roster, loads = self._roster, self._fields["loads"]
        rows = [
            load | dict(zip(roster["axes"], roster["centers"][load["center"]], strict=True))
            for load in loads
        ]
        index = pandas.Index(self.centers, name="center", tupleize_cols=False)
        return pandas.DataFrame(rows, index).drop(columns="center")

    def _again(self, outputs: Sequence[str]) -> Any:
        """The result of `kmhost eval` for these centers: with `outputs`, or else with advice."""
        flags = [*self._problem.label_flags("--centers", self.centers), "--as-given"]
        flags += _flags.valued(
            {"objective": self.objective, "radius": self._fields.get("radius")}
            | {"no_advice": bool(outputs)}
        )
        with self._problem.run("eval", flags, outputs, warn=False) as (fields, folder):
            keep_rows([fields], folder)
            return fields

    @functools.cached_property
    def _roster(self) -> Any:
        return self._fields.get("roster") or self._again(["roster"])["roster"]

    @functools.cached_property
    def _service(self) -> _Service:
        problem = self._problem
        fields = self._fields if "rows" in self._fields else self._again(["assign"])

        def node(cell: str, role: str = "sites") -> Hashable:
            # kmhost puts an apostrophe before what a spreadsheet would run.
            return problem.node(re.sub(r"^'(?=\s*[-=+@])", "", cell), role)

        served: dict[Hashable, list[tuple[float, Hashable, float]]] = {}
        for row in fields["rows"]:
            parts = served.setdefault(node(row["vertex"], "clients"), [])
            if row["distance"] != "":
                parts.append(
                    (float(row.get("share", 1)), node(row["center"]), float(row["distance"]))
                )
                parts.sort(key=lambda part: -part[0])
        loads = [dict(load) for load in fields["loads"]]
        return served, {problem.node(load.pop("center")): load for load in loads}

    def __repr__(self) -> str:
        unreached = f"unreached_demand={self.unreached_demand}, " if self.unreached_demand else ""
        name = "farness" if self.objective == "median" else "value"
        figures = f"k={self.k}, {unreached}{name}={self.value}"
        return f"{type(self).__name__}({figures}, centers={self.centers})"


class Best(Evaluation):
    """The best set found for one k.

    Attributes:
        winner: The method that found it.
        baseline: The average distance to k random centers, unless time ran out first.
        mean_baseline: The same for the mean distance.
        baseline_unreached_demand: The demand that k random centers leave unreached.
        value_baseline: The mean value of k random centers.
        bound: A value that no set can beat, with `certify` or `exact`. Otherwise None. Where
            unreached demand counts first, it is about the sets that leave no more.
        lower_bound: The same if the objective is the median, and otherwise None.
        k_bound: With `cover`, the fewest centers that could do. Otherwise None.
        optimal: Whether it is proved that no set is better or, with `cover`, that no fewer do.
        methods: Each method's value, which for the median is its farness.
        unreached_by_method: The demand that each method leaves unreached, which counts first.
    """

    def __init__(self, problem: Problem, fields: Mapping[str, Any]) -> None:
        super().__init__(problem, fields)
        baseline = fields["baseline"]
        self.winner: str = fields["winner"]
        self.baseline = None if baseline is None else float(baseline["average_distance"])
        self.mean_baseline = None if baseline is None else float(baseline["mean_distance"])
        self.baseline_unreached_demand = (
            None if baseline is None else float(baseline["unreached_demand"])
        )
        self.value_baseline = None if baseline is None else float(baseline["value"])
        self.bound = _optional(fields["bound"])
        self.lower_bound = _optional(fields["lower_bound"])
        self.k_bound: int | None = fields.get("k_bound")
        self.optimal: bool = fields["optimal"]
        self.methods = {name: float(score["value"]) for name, score in fields["methods"].items()}
        self.unreached_by_method = {
            name: float(score["unreached_demand"]) for name, score in fields["methods"].items()
        }


class Result(Mapping[int, Best]):
    """The best set for each k: `result[k]`.

    Attributes:
        graph: The sizes of the component that was solved, what was dropped, and the columns read.
        warnings: What was dropped, guessed or failed, each as a `code` and a `message`.
        methods: Each method's `status`, `seconds` and any `error`, by name.
        objective: What the sets were compared by.
        compared: The sites of `compare` with their figures, or None.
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
    #: These are added under another objective than the median, or with a radius.
    _OF_GOAL = ("value", "value_baseline", "bound", "covered_demand")

    def __init__(self, problem: Problem, fields: Mapping[str, Any], chart: str) -> None:
        shared = {name: fields.get(name) for name in ("graph", "warnings", "objective", "radius")}
        today = fields.get("compared")
        self.compared = Evaluation(problem, today | shared) if today else None
        self._best = {row["k"]: Best(problem, row | shared) for row in fields["results"]}
        shown = self._SHOWN_WITH_DEMAND if problem.has_demand else self._COLUMNS[:-2]
        self._shown, self._columns = list(shown), list(self._COLUMNS)
        self.objective: str = fields["objective"]
        if self.objective != "median":
            self._shown = ["winner", *self._OF_GOAL[:-1], "optimal", "mean_distance", "centers"]
        if self.objective != "median" or "radius" in fields:
            self._columns += self._OF_GOAL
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
            run["name"]: {key: run[key] for key in ("status", "seconds", "error") if key in run}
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
        remarks += [f"Warning: {note['message']}" for note in self.warnings]
        notes = "".join(f"<p>{html.escape(remark)}</p>" for remark in remarks)
        style = "max-height: 24em; overflow: auto"
        return f'<div style="{style}"><table>{rows}</table></div>{notes}{self._chart}'
