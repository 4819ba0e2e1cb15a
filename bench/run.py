"""Times kmhost beside its peers, checks its answers, and prints one table in Markdown.

It needs `pip install numpy scipy`, and `networkit kmedoids` for those peers. If KMEDIAN_DATA names
a folder of real networks, they add rows. A ratio is the peer's time over kmhost's.
"""

import argparse
import importlib.util
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from statistics import median
from typing import Any

import check
from cases import FLOOR, Case, all_cases
from inputs import Inputs
from measure import Run, measure
from peers import PEERS

ROOT = Path(__file__).resolve().parent.parent
#: Each column's title and width. A negative width aligns it to the left.
COLUMNS = {
    "Case": -34,
    "Seconds": 8,
    "Cores": 5,
    "MB": 5,
    "Value": 12,
    "Gap": 6,
    "Peer": -25,
    "Its seconds": 11,
    "Ratio": 6,
    "Our value": 14,
}
PAPER_METHODS = 8

Command = tuple[str, ...]


@dataclass(frozen=True)
class Rival:
    """What stands in a row's columns for the peer. Without a command it is not run."""

    title: str = ""
    command: Command = ()
    seconds: Callable[[Run], float] = lambda run: run.seconds
    value: Callable[[Any], float | None] = lambda _: None


def floor_seconds(run: Run) -> float:
    """From a run of one method at k = 1, which makes one search to score and one for the loads."""
    stages = run.output["stages"]
    search = min(stages["scoring"], stages["loads"])
    return float(stages["read"] + stages["build"] + PAPER_METHODS * search)


@dataclass
class Bench:
    options: argparse.Namespace
    #: Each command's runs so far, which all cases share.
    runs: dict[Command, list[Run]] = field(default_factory=lambda: defaultdict(list))
    has_failed: bool = False

    def command(self, program: str, case: Case, arguments: list[str] | None = None) -> Command:
        common = [f"--threads={self.options.threads}", "--format=json"]
        return (program, "run", str(case.input.ensure()), *(arguments or case.arguments()), *common)

    def rival(self, case: Case) -> Rival:
        options = self.options
        if options.against:
            command = self.command(options.against, case)
            return Rival("Other build", command, value=lambda out: check.value(out["results"][-1]))
        if case.peer is None or options.no_peers:
            return Rival()
        if isinstance(case.peer, Case):
            return Rival(case.peer.name, self.command(options.kmhost, case.peer))
        if case.peer == FLOOR:
            command = self.command(options.kmhost, case, ["-k", "1", "--methods", "degree"])
            return Rival(f"Reading and {PAPER_METHODS} searches", command, floor_seconds)
        peer = PEERS[case.peer]
        if not importlib.util.find_spec(peer.package):
            return Rival(f"{peer.title}: no {peer.package}")
        problem = json.dumps(asdict(case.problem()))
        command = (sys.executable, str(ROOT / "bench/peers.py"), case.peer, problem)
        return Rival(
            peer.title, command, lambda run: run.output["seconds"], lambda out: out.get("value")
        )

    def run_in_turn(self, *commands: Command) -> None:
        """A command is not repeated after a fault."""
        for turn in range(self.options.runs):
            for command in filter(None, commands):
                runs = self.runs[command]
                if len(runs) == turn and not (runs and runs[-1].fault):
                    runs.append(measure(command, self.options.limit))

    def row(self, case: Case) -> dict[str, str]:
        command, problem = self.command(self.options.kmhost, case), case.problem()
        rival = self.rival(case)
        self.run_in_turn(command, rival.command)
        ours, theirs = self.runs[command], self.runs[rival.command]
        cells = {"Case": case.name, "Peer": rival.title}
        their_seconds = their_value = None
        if theirs and not theirs[-1].fault:
            their_seconds = median(map(rival.seconds, theirs))
            their_value = rival.value(theirs[-1].output)
        if theirs:
            cells["Its seconds"] = theirs[-1].fault or f"{their_seconds:.2f}"
        if ours[-1].fault:
            self.has_failed = True
            return cells | {"Seconds": ours[-1].fault}

        seconds, results = median(run.seconds for run in ours), ours[-1].output["results"]
        value = check.value(results[-1])
        cells["Seconds"] = f"{seconds:.2f}"
        cells["Cores"] = f"{median(run.cpu_seconds / run.seconds for run in ours):.1f}"
        cells["MB"] = f"{median(run.megabytes for run in ours):.0f}"
        cells["Value"] = f"{value:.0f}"
        bounded = [best for best in results if check.bound(best) is not None]
        gaps = [check.shortfall(problem, check.value(best), check.bound(best)) for best in bounded]
        if gaps:
            cells["Gap"] = f"{max(gaps):.2%}" if max(gaps) else "0"
        if their_seconds is not None:
            cells["Ratio"] = f"{their_seconds / seconds:.2f}"
        if their_value is not None:
            worse = check.shortfall(problem, value, their_value)
            word = "worse" if worse > 0 else "better"
            cells["Our value"] = f"{abs(worse):.3%} {word}" if worse else "equal"
        if fault := check.fault(problem, results[-1], their_value):
            print(f"The answer to {case.name} is wrong: {fault}", file=sys.stderr)
            self.has_failed, cells["Our value"] = True, "wrong"
        return cells


def show(cells: dict[str, str]) -> None:
    padded = (cells.get(title, "").rjust(width).ljust(-width) for title, width in COLUMNS.items())
    print(f"| {' | '.join(padded)} |", flush=True)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--only", type=re.compile, metavar="REGEX", help="the cases to run, long ones too")
    add("--list", action="store_true", help="show the cases and their flags, and run none")
    add("--runs", type=int, default=3, help="how many of each; the median counts (3)")
    add("--limit", type=float, default=600, help="seconds for one run (600)")
    add("--scale", type=float, default=1, help="multiplies the generated sizes")
    add("--threads", type=int, default=len(os.sched_getaffinity(0)))
    add("--graphs", type=Path, metavar="DIR", help="has youtube.txt, livejournal.txt and road.txt")
    add("--kmhost", help="the program to time; by default this repository's is built")
    add("--against", metavar="OTHER_KMHOST", help="another build, to take the peers' place")
    add("--no-peers", action="store_true", help="time kmhost alone")
    options = parser.parse_args()
    if min(options.runs, options.limit, options.scale, options.threads) <= 0:
        parser.error("--runs, --limit, --scale and --threads must be above 0")
    return options


def main() -> int:
    options, data = parse(), os.environ.get("KMEDIAN_DATA")
    inputs = Inputs(ROOT / "target/bench", options.scale, options.graphs)
    cases = all_cases(inputs, Path(data) if data else None)
    cases = [case for case in cases if not options.only or options.only.search(case.name)]
    if not cases:
        sys.exit("No case matches --only. --list shows them.")
    if options.list:
        for case in cases:
            print(f"{case.name:<36} {'long' if case.is_long else '':<5}", *case.arguments())
        return 0
    if not options.kmhost:
        subprocess.run(["cargo", "build", "--release"], cwd=ROOT, check=True)
        options.kmhost = str(ROOT / "target/release/kmhost")
    os.environ["OMP_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = str(options.threads)

    bench = Bench(options)
    show({title: title for title in COLUMNS})
    show({title: "-" * (abs(w) - 1) + (":" if w > 0 else "-") for title, w in COLUMNS.items()})
    for case in cases:
        if options.only or not case.is_long:
            show(bench.row(case))
    return int(bench.has_failed)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except OSError as error:
        sys.exit(str(error))
