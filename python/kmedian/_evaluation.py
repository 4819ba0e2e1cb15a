"""One set of centers: its figures, and whom it serves."""

import csv
import functools
import json
import re
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _flags
from ._host import Note
from ._problem import Problem
from ._run import run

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


def _by_group(rows: Sequence[Mapping[str, Any]]) -> dict[str, dict[str, Any]]:
    return {row["group"]: {key: row[key] for key in row if key != "group"} for row in rows}


class Evaluation:
    """A set of centers and how good it is.

    Attributes:
        k: The number of centers.
        centers: The caller's own node objects, or a file's labels.
        objective: What the set is judged by.
        value: That objective's figure: the farness, worst distance, covered demand or harmonic sum.
            With opening costs and no `spend`, it is `rate` times the farness plus those.
        opening_cost: What the centers cost together, or None if sites have no costs.
        groups: The figures of each group of clients, by its name.
        compared: Today's sites and what changes from them, where `evaluate` was given any.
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
        self.opening_cost = _optional(fields.get("opening_cost"))
        self.groups: dict[str, dict[str, Any]] = _by_group(fields.get("groups", []))
        self.compared = Comparison.within(problem, fields)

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

        A client that is split has the center with its largest share. With today's sites, it also
        has `today_center` and `today_distance`.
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
        if "today_center" in self._assigned["rows"][0]:
            today = {self._node(row["vertex"], "clients"): row for row in self._assigned["rows"]}
            own = [today[client] for client in clients]
            centers = [self._node(at["today_center"]) if at["today_center"] else None for at in own]
            frame["today_center"] = pandas.Series(centers, index, dtype=object)
            frame["today_distance"] = [float(at["today_distance"] or "nan") for at in own]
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
        with run(self._problem, "eval", flags, outputs, warn=False) as (fields, folder):
            keep_rows([fields], folder)
            return fields

    @functools.cached_property
    def _roster(self) -> Any:
        return self._fields.get("roster") or self._again(["roster"])["roster"]

    @functools.cached_property
    def _assigned(self) -> Any:
        return self._fields if "rows" in self._fields else self._again(["assign"])

    def _node(self, cell: str, role: str = "sites") -> Hashable:
        # kmhost puts an apostrophe before what a spreadsheet would run.
        return self._problem.node(re.sub(r"^'(?=\s*[-=+@])", "", cell), role)

    @functools.cached_property
    def _service(self) -> _Service:
        problem, fields, node = self._problem, self._assigned, self._node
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
        name = "farness" if self.objective == "median" and self.value == self.farness else "value"
        figures = f"k={self.k}, {unreached}{name}={self.value}"
        return f"{type(self).__name__}({figures}, centers={self.centers})"


class Comparison(Evaluation):
    """Today's sites with their own figures, and what a plan changes.

    Attributes:
        opened: The plan's centers that are none of today's. So too `closed` and `kept`.
        better_demand: The demand that is nearer to its center than today. It belongs to so many
            `better_clients`, and is nearer by `mean_gain`.
        worse_demand: The demand that is farther, with `worse_clients` and `mean_loss`.
        moved_demand: The demand that changes its center, with `moved_clients`.
        by_group: Those figures for each group of clients, by its name.
        losers: The few clients that lose most, each with its `demand`, `today_center`,
            `today_distance`, `center` and `distance`.
    """

    def __init__(self, problem: Problem, fields: Mapping[str, Any]) -> None:
        super().__init__(problem, fields)
        self.opened, self.closed, self.kept = (
            [problem.node(label) for label in fields[name]] for name in ("opened", "closed", "kept")
        )
        self.better_demand = float(fields["better_demand"])
        self.better_clients: int = fields["better_clients"]
        self.mean_gain = float(fields["mean_gain"])
        self.worse_demand = float(fields["worse_demand"])
        self.worse_clients: int = fields["worse_clients"]
        self.mean_loss = float(fields["mean_loss"])
        self.moved_demand = float(fields["moved_demand"])
        self.moved_clients: int = fields["moved_clients"]
        self.by_group = _by_group(fields.get("by_group", []))
        self.losers: list[dict[str, Any]] = [
            own
            | {"client": problem.node(own["client"], "clients")}
            | {key: own[key] and problem.node(own[key]) for key in ("today_center", "center")}
            for own in fields["losers"]
        ]

    @classmethod
    def within(cls, problem: Problem, fields: Mapping[str, Any]) -> "Comparison | None":
        """That in the result `fields` of a command, if it has one."""
        shared = {name: fields.get(name) for name in ("graph", "warnings", "objective", "radius")}
        return cls(problem, fields["compared"] | shared) if "compared" in fields else None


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
        strategy: A short name for the way in which this k is searched and bounded. It may change.
        methods: Each method's value, which for the median is its farness.
        unreached_by_method: The demand that each method leaves unreached, which counts first.
    """

    def __init__(self, problem: Problem, fields: Mapping[str, Any]) -> None:
        super().__init__(problem, fields)
        baseline = fields["baseline"] or {}
        self.winner: str = fields["winner"]
        self.baseline = _optional(baseline.get("average_distance"))
        self.mean_baseline = _optional(baseline.get("mean_distance"))
        self.baseline_unreached_demand = _optional(baseline.get("unreached_demand"))
        self.value_baseline = _optional(baseline.get("value"))
        self.bound = _optional(fields["bound"])
        self.lower_bound = _optional(fields["lower_bound"])
        self.k_bound: int | None = fields.get("k_bound")
        self.optimal: bool = fields["optimal"]
        self.strategy: str = fields["strategy"]
        self.methods = {name: float(score["value"]) for name, score in fields["methods"].items()}
        self.unreached_by_method = {
            name: float(score["unreached_demand"]) for name, score in fields["methods"].items()
        }
