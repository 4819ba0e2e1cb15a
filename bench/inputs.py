"""Where the inputs are. A generated one is written when it is first needed, and then kept."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import generate
import numpy as np
from generate import Rows
from problem import Kind

#: No scale shrinks an input below this many vertices or points, so that k = 100 stays a problem.
SMALLEST = 400
#: Rows that are formatted at once. More take memory and are no faster.
BATCH = 100_000


@dataclass(frozen=True)
class Input:
    path: Path
    kind: Kind
    #: What the file holds, if it is generated.
    rows: Callable[[], Rows] | None = None

    def ensure(self) -> Path:
        """The path, once the file is there."""
        if self.rows and not self.path.exists():
            print(f"Writing {self.path}", file=sys.stderr)
            self.path.parent.mkdir(parents=True, exist_ok=True)
            rows, draft = self.rows(), self.path.with_suffix(".part")
            line = "\t".join(["%d"] * rows.shape[1]) + "\n"
            with draft.open("w") as file:
                file.write("id\tx\ty\tusage\n" if self.kind == "points" else "")
                for some in np.array_split(rows, len(rows) // BATCH + 1):
                    file.write(line * len(some) % tuple(some.ravel().tolist()))
            draft.rename(self.path)
        return self.path


@dataclass(frozen=True)
class Inputs:
    cache: Path
    scale: float
    #: A folder whose edge lists take the place of the largest generated ones.
    graphs: Path | None

    def size(self, full: int) -> int:
        return max(int(full * self.scale), min(full, SMALLEST))

    def generated(self, shape: Callable[[int], Rows], full: int, kind: Kind = "hops") -> Input:
        size = self.size(full)
        return Input(self.cache / f"{shape.__name__}-{size}.txt", kind, lambda: shape(size))

    def large(self, shape: Callable[[int], Rows], full: int) -> Input:
        if self.graphs:
            return Input(self.graphs / f"{shape.__name__}.txt", "hops")
        return self.generated(shape, full)

    def with_lengths(self, graph: Input) -> Input:
        def rows() -> Rows:
            return generate.with_lengths(np.loadtxt(graph.ensure(), np.int64, usecols=(0, 1)))

        # A supplied list can change under its name, so its size in bytes is part of the copy's.
        mark = f"-{graph.path.stat().st_size}B" if not graph.rows and graph.path.exists() else ""
        return Input(self.cache / f"{graph.path.stem}{mark}-lengths.txt", "lengths", rows)
