"""A problem as kmhost gets it, and the translation between the caller's nodes and its labels."""

import functools
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from . import _maps, _siting
from ._arrays import Arrays
from ._host import InputError, quoted

#: A command line takes this many labels for each flag.
LABELS_PER_FLAG = 1000


@dataclass
class Problem:
    """All that `kmhost run`, `eval` and `study` have in common. `_prepare.py` fills it in."""

    #: The graph, costs or points, if they go across with numbers for labels.
    arrays: Arrays | None = None
    #: Otherwise labels are text, and this has whatever of a map is in memory.
    parts: _maps.Parts = field(default_factory=_maps.Parts)
    #: The graph's path, and then all flags but those of `files`.
    flags: list[str] = field(default_factory=list)
    #: Those among them that hold whatever the data is: about distances, and about capacities.
    general_flags: list[str] = field(default_factory=list)
    #: The text of the file for each flag, and what to call each of its rows.
    files: dict[str, str] = field(default_factory=dict)
    rows: dict[str, Sequence[Any]] = field(default_factory=dict)
    #: What kmhost cannot know about the call. Its `cli/caller.rs` lists the fields.
    caller: dict[str, Any] = field(default_factory=lambda: {"warnings": []})
    has_demand: bool = False
    #: Under capacities, the centers alone do not say who goes where, so a run's rows are kept.
    kept_outputs: list[str] = field(default_factory=list)
    #: The caller's own files, each with its `version` at the time of the call.
    versions: dict[str, tuple[int, int] | None] = field(default_factory=dict)

    @property
    def data(self) -> bytes:
        """What kmhost reads from standard input."""
        return self.arrays.data if self.arrays else self.parts.data

    @functools.cached_property
    def numbers(self) -> Mapping[Hashable, int]:
        return {node: at for at, node in enumerate(self.arrays.nodes if self.arrays else [])}

    def members(self, given: Any) -> list[Hashable]:
        return _siting.members(given, self.numbers, self.caller["warnings"])

    def labels(self, nodes: Iterable[Hashable]) -> list[str]:
        try:
            return [str(self.numbers[node] if self.arrays else node) for node in nodes]
        except KeyError as error:
            raise InputError(f"the graph has no vertex {error.args[0]!r}") from None

    def node(self, label: str, role: str = "sites") -> Hashable:
        """The caller's name for one of the "sites" or the "clients"."""
        if self.arrays:
            return self.arrays.nodes[int(label)]
        return self.parts.names.get(role, {}).get(label.strip(), label)

    def label_flags(self, flag: str, nodes: Iterable[Hashable]) -> list[str]:
        return self.flags_of(flag, self.members(nodes))

    def flags_of(self, flag: str, nodes: Iterable[Hashable]) -> list[str]:
        labels = [quoted(label) for label in self.labels(nodes)]
        starts = range(0, len(labels), LABELS_PER_FLAG)
        return [f"{flag}={','.join(labels[at : at + LABELS_PER_FLAG])}" for at in starts]


def version(path: str) -> tuple[int, int] | None:
    """The size and the time of a file, which tell whether it has changed."""
    if not os.path.isfile(path):
        return None
    stat = os.stat(path)
    return stat.st_size, stat.st_mtime_ns
