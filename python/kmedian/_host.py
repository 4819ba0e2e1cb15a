"""Runs the kmhost program, and turns what it says into results and exceptions."""

import functools
import importlib.metadata
import io
import json
import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypedDict

EXIT_BAD_INPUT = 2
EXIT_INTERRUPTED = 130
#: What stands in Python for each flag that a message may advise.
KEYWORDS = {
    "--radius": "radius",
    "--cover": "cover",
    "--gap": "gap",
    "--exact": "exact=True",
    "--weighted": "weight=True",
    "--unweighted": "weight=False",
    "--all-components": "all_components=True",
    "--direction to-centers or from-centers": 'direction="to-centers" or "from-centers"',
    "--direction": "direction=",
    "--round": "round=",
    "--sites": "sites=",
    "--clients": "clients=",
    "--travel": "travel=",
    "--measure": "measure=",
    "--input-format costs": 'input_format="costs"',
    "--input-format points": 'input_format="points"',
    "--input-format matrix, costs or points": 'input_format="matrix", "costs" or "points"',
    "--crs": "crs=",
    "--snap": "snap=",
    "--no-route": "no_route=",
    "--write-costs": "write_costs=",
    "--candidates": "candidates=",
    "--columns": "columns=",
    "--input-format": "input_format=",
    "--label-column": "label_column=",
    "--demand-column": "demand_column=",
    "--capacity-column": "capacity_column=",
    "--capacity": "capacity=",
    "--usage-column": "usage_column=",
    "--split": "split=True",
    **{
        f"--{name.replace('_', '-')}": f"{name}="
        for name in (
            *("opening_column", "opening_cost", "rate", "spend", "max_new", "max_distance"),
            *("group_column", "per_group", "compare_column", "fixed_column", "compare", "exclude"),
        )
    },
}
#: Words after a flag that are not its value.
PROSE = (
    "or|and|to|counts|names|does|applies|changes|needs|need|picks|too|would|must|says|cannot|puts"
    "|runs|has|allows"
)


class KmedianError(Exception):
    """kmhost could not give a result."""


class InputError(KmedianError, ValueError):
    """The graph or an option is at fault."""


class KmedianWarning(UserWarning):
    """Something was dropped or guessed, or a plugin failed. `code` says which kind of thing."""

    def __init__(self, message: str = "", code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Note(TypedDict):
    """A warning, as the JSON of kmhost has it."""

    code: str
    message: str


def quoted(text: str) -> str:
    """`text` as one cell of CSV."""
    return '"' + text.replace('"', '""') + '"'


def cells(texts: Iterable[Any]) -> str:
    """`texts` as a row of CSV, or as the value of a flag that takes a list."""
    return ",".join(quoted(str(text)) for text in texts)


def with_keywords(message: str) -> str:
    """`message` with Python's keywords in place of the command's flags."""
    message = re.sub(r"(?<!\S)--(centers|fixed|compare|exclude|clients|sites):", r"\1:", message)
    for flag, keyword in KEYWORDS.items():
        value = rf"(?: (?!(?:{PROSE}) )(?=\S))?" if keyword.endswith("=") else ""
        message = re.sub(rf"(?<!\S){flag}\b{value}", keyword, message)
    return message


@functools.cache
def program() -> str:
    """The kmhost that was installed with this package, whether or not it is on PATH."""
    for file in importlib.metadata.files("kmedian") or []:
        if file.name == "kmhost" and os.path.isfile(str(file.locate())):
            return str(file.locate())
    # `pip install --target` puts it beside the package and records another place.
    beside = os.path.join(os.path.dirname(os.path.dirname(__file__)), "bin")
    found = shutil.which("kmhost", path=beside)
    if found is None:
        raise KmedianError("the kmhost program is missing; install kmedian again")
    return found


def _relayed(process: subprocess.Popen[bytes], data: bytes) -> tuple[bytes, bytes]:
    """Like `communicate`, but each line of standard error also goes to `sys.stderr` as it comes."""
    stream, process.stderr, lines = process.stderr, None, []

    def relay() -> None:
        with stream or io.BytesIO() as source:
            for line in source:
                lines.append(line)
                sys.stderr.write(line.decode(errors="replace"))

    thread = threading.Thread(target=relay, daemon=True)
    thread.start()
    output, _ = process.communicate(data)
    thread.join()
    return output, b"".join(lines)


def call(arguments: Sequence[str], data: bytes, reword: Callable[[str], str]) -> Any:
    """Returns the program's JSON result. It never outlives the call."""
    command = [program(), *arguments, "--format=json"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe) as done:
        try:
            is_verbose = "--verbose" in arguments
            output, errors = _relayed(done, data) if is_verbose else done.communicate(data)
        finally:
            done.kill()
            done.wait()
    if done.returncode == EXIT_INTERRUPTED:
        raise KeyboardInterrupt
    # `diff` gives its result, and then fails if that has faults.
    if done.returncode != 0 and not (arguments[0] == "diff" and output):
        lines = errors.decode(errors="replace").splitlines()
        causes = [line.removeprefix("error: ") for line in lines if line.startswith("error: ")]
        message = "; ".join(reword(cause.removeprefix("standard input: ")) for cause in causes)
        kind = InputError if done.returncode == EXIT_BAD_INPUT else KmedianError
        raise kind(with_keywords(message) or f"kmhost ended with code {done.returncode}")
    return json.loads(output)
