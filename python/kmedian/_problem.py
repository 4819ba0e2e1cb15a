"""A graph with its constraints, and the translation between the caller's nodes and labels."""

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

from . import _graphs, _host
from ._host import InputError, KmedianWarning

#: A command line takes this many labels for each flag.
LABELS_PER_FLAG = 1000


def _quoted(label: str) -> str:
    return '"' + label.replace('"', '""') + '"'


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


class Problem:
    """All that `kmhost run` and `kmhost eval` have in common."""

    def __init__(
        self,
        graph: Any,
        weight: Any,
        demand: Any,
        candidates: Any,
        fixed: Iterable[Hashable] | None,
        columns: Sequence[Any] | None,
        input_format: str | None,
    ) -> None:
        self.arrays: _graphs.Arrays | None = None
        self.files: dict[str, str] = {}
        self.clients: list[Hashable] = []
        if _is_path(graph):
            self.flags = self._file_flags(graph, weight, columns, input_format)
        else:
            self.arrays = _graphs.arrays(graph, None if weight is False else weight, columns)
            self.flags = ["-", "--decimal=point"]
        if demand is not None:
            self._add_demand(demand)
        if _is_path(candidates) and self.arrays is None:
            self.flags.append(f"--candidates={os.path.abspath(candidates)}")
        elif candidates is not None:
            self.files["candidates"] = "vertex\n" + "".join(
                f"{_quoted(label)}\n" for label in self.labels(candidates)
            )
        if fixed is not None:
            self.flags += self.label_flags("--fixed", fixed)
        self.paths = [
            os.path.abspath(path)
            for path in (graph, demand)
            if _is_path(path) and self.arrays is None
        ]
        self.versions = self._versions()

    def _versions(self) -> list[tuple[int, int]]:
        stats = [os.stat(path) for path in self.paths if os.path.isfile(path)]
        return [(stat.st_size, stat.st_mtime_ns) for stat in stats]

    @staticmethod
    def _file_flags(
        path: Any, weight: Any, columns: Sequence[Any] | None, input_format: str | None
    ) -> list[str]:
        flags = [
            os.path.abspath(path),
            *([f"--input-format={input_format}"] if input_format else []),
        ]
        if isinstance(weight, str):
            if columns is None:
                described, _ = _host.call(
                    ["info", *flags, "--unweighted", "--format=json"], b"", str
                )
                columns = json.loads(described)["graph"]["columns"] or ["source", "target"]
            columns = [*columns[:2], weight]
        elif isinstance(weight, bool):
            flags.append("--weighted" if weight else "--unweighted")
        elif weight is not None:
            raise TypeError("for a file, weight is True, False or the name of a column")
        return [
            *flags,
            *([f"--columns={','.join(_quoted(str(name)) for name in columns)}"] if columns else []),
        ]

    def _add_demand(self, demand: Any) -> None:
        if self.arrays is None and _is_path(demand):
            self.flags.append(f"--demand={os.path.abspath(demand)}")
            return
        if isinstance(demand, str):
            values = self.arrays.attribute(demand) if self.arrays and self.arrays.attribute else {}
            amounts = [(node, value) for node, value in values.items() if value is not None]
            if not amounts:
                raise InputError(f"no vertex has the attribute {demand!r}")
        elif hasattr(demand, "items"):
            amounts = list(demand.items())
        elif self.arrays and self.arrays.order and len(demand) == len(self.arrays.order):
            amounts = list(zip(self.arrays.order, demand, strict=True))
        else:
            raise InputError(
                "demand must map vertices to amounts, or list one for each vertex of a matrix"
            )
        self.clients = [node for node, _ in amounts]
        try:
            # With an exponent, a number cannot be read as one with grouped digits.
            cells = [
                f"{float(amount):.17e}" if float(amount) >= 0 else str(amount)
                for _, amount in amounts
            ]
        except (TypeError, ValueError) as error:
            raise InputError(f"a demand is not a number: {error}") from None
        rows = zip(self.labels(self.clients), cells, strict=True)
        self.files["demand"] = "vertex,demand\n" + "".join(
            f"{_quoted(label)},{cell}\n" for label, cell in rows
        )

    @functools.cached_property
    def _numbers(self) -> Mapping[Hashable, int]:
        return {node: at for at, node in enumerate(self.arrays.nodes if self.arrays else [])}

    def labels(self, nodes: Iterable[Hashable]) -> list[str]:
        if isinstance(nodes, str):
            raise TypeError(f"pass a list of vertices, such as [{nodes!r}]")
        nodes = list(nodes)
        if len(nodes) > 2 and all(type(node).__name__.startswith("bool") for node in nodes):
            raise TypeError("pass the vertices themselves, not a mask")
        try:
            return [str(self._numbers[node] if self.arrays else node) for node in nodes]
        except KeyError as error:
            raise InputError(f"the graph has no vertex {error.args[0]!r}") from None

    def node(self, label: str) -> Hashable:
        return self.arrays.nodes[int(label)] if self.arrays else label

    def label_flags(self, flag: str, nodes: Iterable[Hashable]) -> list[str]:
        labels = [_quoted(label) for label in self.labels(nodes)]
        starts = range(0, len(labels), LABELS_PER_FLAG)
        return [f"{flag}={','.join(labels[at : at + LABELS_PER_FLAG])}" for at in starts]

    def _reword(self, message: str) -> str:
        """`message` about the caller's own nodes, in place of their numbers and our files."""
        message = message.removeprefix("standard input: ").replace(
            "pass --weighted", "pass weight=True"
        )
        message = re.sub(r"^--(centers|fixed):", r"\1:", message)
        row = re.match(r".*/kmedian-\w+/(demand|candidates): line (\d+): (.*)", message)
        if row:
            place = f"at {self.clients[int(row[2]) - 2]!r}" if row[1] == "demand" else row[1]
            return f"{place}: {row[3]}"
        if self.arrays is None:
            return message
        return re.sub(
            r'(first |from |to |: )"(\d+)"',
            lambda found: f"{found[1]}{self.node(found[2])!r}",
            message,
        )

    @contextlib.contextmanager
    def run(
        self, command: str, flags: Sequence[str], outputs: Sequence[str], *, warn: bool
    ) -> Iterator[tuple[Any, Path]]:
        """Yields the JSON result, and a folder with a file for each flag in `outputs`."""
        if self._versions() != self.versions:
            raise InputError(f"{' or '.join(self.paths)} has changed since it was solved")
        with tempfile.TemporaryDirectory(prefix="kmedian-") as name:
            folder = Path(name)
            for flag, text in self.files.items():
                (folder / flag).write_text(text, encoding="utf-8")
            paths = [f"--{flag}={folder / flag}" for flag in [*self.files, *outputs]]
            arguments = [command, *self.flags, *paths, *flags, "--format=json"]
            output, said = _host.call(
                arguments, self.arrays.data if self.arrays else b"", self._reword
            )
            if self.arrays:
                # A symmetric matrix lists each edge twice, which is nothing to warn of.
                said = [line for line in said if not line.startswith("made the graph simple")]
                said += ["dropped the edges' directions"] if self.arrays.directed else []
            for line in said if warn else []:
                warnings.warn(line, KmedianWarning, stacklevel=4)
            yield json.loads(output), folder
