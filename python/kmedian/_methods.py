"""Turns the caller's own methods into the files that `--scores` and `--sets` read."""

import contextlib
import inspect
import math
import numbers
import operator
import os
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Set
from pathlib import Path
from typing import Any

from ._host import InputError, quoted
from ._problem import Problem
from ._run import run
from ._values import is_path

HEADERS = {"sets": "k,label", "scores": "label,score"}


class Methods:
    """The keywords `methods`, `scores` and `sets`, with each function or answer by its name."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        methods, first = given["methods"], given["seed"] or 0
        self.seeds = range(first, first + (given.get("seeds") or 1))
        #: Each name with its flag, where that is known, and its function, answer or path.
        self.own: dict[str, tuple[str | None, Any]] = {}
        self.listed: list[str] | None = None if methods is None else []
        for entry in [methods] if _is_single(methods) else () if methods is None else methods:
            if callable(entry):
                entry = {getattr(entry, "__name__", type(entry).__name__).strip("<>_"): entry}
            if not isinstance(entry, str):
                self._add(None, entry)
            self.listed = [*(self.listed or []), *([entry] if isinstance(entry, str) else entry)]
        self._add("scores", given["scores"] or {})
        self._add("sets", given["sets"] or {})

    def _add(self, flag: str | None, sources: Any) -> None:
        if not isinstance(sources, Mapping):
            raise TypeError(f"{flag or 'methods'} needs a mapping from names, not {sources!r}")
        for name, source in sources.items():
            if name in self.own:
                raise InputError(f"two methods are called {name!r}; name them in a mapping")
            if flag is None and is_path(source):
                raise TypeError(f"the method {name!r} is no function; see variants= and scores=")
            self.own[name] = flag, source

    def has_answers(self) -> bool:
        """Whether any must be written to files."""
        return not all(is_path(source) for _, source in self.own.values())

    def flags(self, networks: Mapping[str, tuple[Any, Problem]], folder: Path) -> list[str]:
        """Asks each method about each graph. The answers go into `folder`, by network."""
        flags = [] if self.listed is None else [f"--methods={','.join(self.listed)}"]
        for at, (name, (flag, source)) in enumerate(self.own.items()):
            if is_path(source):
                flags.append(f"--{flag}={name}={os.path.abspath(source)}")
                continue
            place, kinds = folder / f"method-{at + 1}", set()
            place.mkdir()
            for network, (graph, problem) in networks.items():
                if is_path(graph) and os.path.isdir(graph):
                    raise InputError(f"{name} needs the networks as graphs or files, not a folder")
                rows = []
                for answer, further in self._answers(source, graph):
                    try:
                        kind, own = _table(answer, flag, problem)
                    except (InputError, TypeError) as error:
                        raise InputError(f"{name}, on {network}: {error}") from None
                    kinds.add(kind)
                    rows += [f"{row},{further}\n" for row in own]
                text = f"{HEADERS[kind]},seed,all_seconds\n" + "".join(rows)
                file = place / f"{network}.csv"
                file.write_text(text, encoding="utf-8")
            if len(kinds) > 1:
                raise InputError(f"{name} gave sets for some networks or seeds only")
            flags.append(f"--{kinds.pop()}={name}={file if len(networks) == 1 else place}")
        return flags

    def _answers(self, source: Any, graph: Any) -> Iterator[tuple[Any, str]]:
        """Each answer of `source`, with the cells of its seed and its seconds."""
        if not callable(source):
            yield source, ","
            return
        for seed in self.seeds if _takes_seed(source) else [None]:
            started = time.perf_counter()
            answer = source(graph) if seed is None else source(graph, seed=seed)
            # A generator does its work only when it is read.
            answer = list(answer) if isinstance(answer, Iterator) else answer
            yield answer, f"{'' if seed is None else seed},{time.perf_counter() - started!r}"


def _takes_seed(function: Callable[..., Any]) -> bool:
    """Whether it has a parameter `seed`, which the caller has not bound."""
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:
        return False
    return "seed" in parameters and "seed" not in getattr(function, "keywords", {})


def _is_single(methods: Any) -> bool:
    return isinstance(methods, str | Mapping) or callable(methods)


def _table(answer: Any, flag: str | None, problem: Problem) -> tuple[str, list[str]]:
    """The flag that takes `answer`, and its rows."""
    if isinstance(answer, str) or not isinstance(answer, Iterable):
        raise InputError(f"expected scores, a ranking or sets, not {answer!r}")
    if hasattr(answer, "items"):
        pairs = list(answer.items())
    elif type(answer).__name__.endswith("DegreeView"):
        pairs = list(answer)
    elif flag == "sets" or isinstance(answer, Set):
        centers = list(answer)
        pairs = [(len(centers), centers)]
    else:
        pairs = _from_list(answer, flag, problem)
    if not pairs:
        raise InputError("the answer is empty")
    if flag == "sets" or (flag is None and isinstance(pairs[0][1], Iterable)):
        rows = [(operator.index(k), sorted(_labels(centers, problem))) for k, centers in pairs]
        for k, labels in rows:
            if len(labels) != k:
                raise InputError(f"the set for k = {k} has {len(labels)} vertices")
        return "sets", [f"{k},{one}" for k, some in rows for one in some]
    for node, score in pairs:
        if not hasattr(score, "__float__") or math.isnan(score):
            raise InputError(f"the score of {node!r} is {score!r}, not a number")
    pairs = _without_ties(pairs, problem)
    scored = zip(_labels([node for node, _ in pairs], problem), pairs, strict=True)
    return "scores", [f"{at},{float(pair[1])!r}" for at, pair in scored]


def _without_ties(pairs: list[tuple[Any, Any]], problem: Problem) -> list[tuple[Any, Any]]:
    """Equal scores go by the order of a graph's nodes, which may not be that of their labels."""
    if problem.known is None or problem.has_points:
        return pairs
    nodes: list[Any] = list(problem.known)
    with contextlib.suppress(TypeError):
        nodes = sorted(nodes)
    place = {node: at for at, node in enumerate(nodes)}
    ranked = sorted(pairs, key=lambda pair: (-float(pair[1]), place.get(pair[0], 0)))
    return [(node, -rank) for rank, (node, _) in enumerate(ranked)]


def _from_list(answer: Any, flag: str | None, problem: Problem) -> list[tuple[Any, Any]]:
    """Each vertex with its score, from scores in the graph's order or from a ranking."""
    values = answer.tolist() if hasattr(answer, "tolist") else list(answer)

    def are_floats(some: Iterable[Any]) -> bool:
        return all(isinstance(v, numbers.Real) and not hasattr(v, "__index__") for v in some)

    ranking = [(node, -place) for place, node in enumerate(values)]
    if flag is None and not are_floats(values):
        return ranking
    if problem.frame and not problem.facts:
        # Only kmhost knows which of a table's columns have the vertices.
        with run(problem, "info", [], [], warn=False):
            pass
    nodes = problem.order()
    if flag is None and len(nodes) > 0 and are_floats(nodes):
        return ranking
    if len(values) != len(nodes):
        raise InputError(f"{len(values)} scores do not say whose they are; give a mapping")
    return list(zip(nodes, values, strict=True))


def _labels(given: Iterable[Hashable], problem: Problem) -> list[str]:
    nodes, seen = list(given), set()
    for node in nodes:
        if node in seen:
            raise InputError(f"{node!r} is named twice")
        seen.add(node)
    return [quoted(label) for label in problem.labels(nodes)]
