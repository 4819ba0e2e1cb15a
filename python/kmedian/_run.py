"""Runs one command on a problem, and puts what kmhost says into the caller's terms."""

import contextlib
import json
import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from . import _host
from ._host import KmedianWarning
from ._problem import Problem


@contextlib.contextmanager
def run(
    problem: Problem,
    command: str,
    flags: Sequence[str],
    outputs: Sequence[str],
    *,
    warn: bool,
    call: str | None = None,
) -> Iterator[tuple[Any, Path]]:
    """Yields the JSON result, and a folder with a file for each flag in `outputs`.

    `call` is the expression that a report should show.
    """
    problem.check_unchanged()
    caller = {"call": call, "graph_name": problem.name, "warnings": problem.notes}
    files = {
        **problem.files,
        "caller": json.dumps(caller, ensure_ascii=False).encode(errors="replace"),
    }
    with tempfile.TemporaryDirectory(prefix="kmedian-") as name:
        folder = Path(name)
        for flag, data in files.items():
            (folder / flag).write_bytes(data)
        paths = [f"--{flag}={folder / flag}" for flag in [*files, *outputs]]
        fields = _host.call(
            [command, problem.path, *problem.flags, *paths, *flags],
            problem.data,
            lambda message: _reword(problem, message.replace(f"{folder}/", "")),
        )
        problem.facts = fields["graph"]
        for note in fields["warnings"]:
            note["message"] = _host.with_keywords(note["message"])
            if warn:
                warnings.warn(KmedianWarning(note["message"], note["code"]), stacklevel=4)
        yield fields, folder


def _reword(problem: Problem, message: str) -> str:
    """The error `message` with the caller's nodes as Python would show them."""
    message = re.sub(r"\b(clients|sites): row (.*?): ", r"\1 at \2: ", message, count=1)
    if problem.path != "-":
        return message
    nodes = {text: node for node, text in (problem.known or {}).items()} | problem.named

    def shown(found: re.Match[str]) -> str:
        if found[2] in nodes:
            return f"{found[1]}{nodes[found[2]]!r}"
        return found[1] + found[2] if found[2].isdecimal() else found[0]

    return re.sub(
        r'(^|from |to |at |: |vertex |site |client |\), |, and )"([^"]*)"', shown, message
    )
