"""Runs one command on a problem, and puts what kmhost says into the caller's terms."""

import collections
import contextlib
import json
import re
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from . import _columns, _host
from ._host import InputError, KmedianWarning, Note
from ._problem import Problem, version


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
    """Yields the JSON result, and a folder with a file for each flag in `outputs`."""
    if changed := [path for path, then in problem.versions.items() if version(path) != then]:
        raise InputError(f"{changed[0]} has changed since it was solved")
    with tempfile.TemporaryDirectory(prefix="kmedian-") as name:
        folder, files = Path(name), {**problem.files, "caller": _description(problem, call)}
        for flag, text in files.items():
            (folder / flag).write_text(text, encoding="utf-8", errors="replace")
        paths = [f"--{flag}={folder / flag}" for flag in [*files, *outputs]]
        fields = _host.call(
            [command, *problem.flags, *paths, *flags],
            problem.data,
            lambda message: _reword(problem, message.replace(f"{folder}/", "")),
        )
        notes: list[Note] = fields["warnings"]
        for note in notes:
            if problem.arrays:
                note["message"] = _columns.by_row(note["message"], problem.arrays.rows)
            note["message"] = _host.with_keywords(note["message"])
            if warn:
                warnings.warn(KmedianWarning(note["message"], note["code"]), stacklevel=4)
        yield fields, folder


def _reword(problem: Problem, message: str) -> str:
    """The error `message` about the caller's own nodes, in place of their numbers."""
    message = re.sub(r"^--(centers|fixed|compare):", r"\1:", message)
    row = re.match(r"(demand|candidates|clients|sites): line (\d+): (.*)", message)
    if row and row[1] in problem.files and (problem.arrays is None or row[1] != "sites"):
        rows, at = problem.rows.get(row[1], []), int(row[2]) - 2
        place = f" at {rows[at]!r}" if 0 <= at < len(rows) else ""
        return f"{row[1]}{place}: {row[3]}"
    if problem.arrays is None:
        return message
    message = _columns.by_row(message, problem.arrays.rows)
    return re.sub(
        r'(^|from |to |: |site |client |\), |, and )"(\d+)"',
        lambda found: f"{found[1]}{problem.node(found[2])!r}",
        message,
    )


def _description(problem: Problem, call: str | None) -> str:
    """The file for `--caller`. `call` is the expression that a report should show."""
    fields = {**problem.caller, "call": call}
    nodes = problem.arrays.nodes if problem.arrays else []
    # Plain numbers are named only in a report, or in a warning about demand or candidates.
    if call or problem.files or set(map(type, nodes)) != {int}:
        names = list(map(str, nodes))
        counts = collections.Counter(names)
        if len(counts) < len(names):
            alike = counts.most_common(1)[0][0]
            one, other, *_ = (node for node in nodes if str(node) == alike)
            message = f"kept {one!r} and {other!r} as two vertices, though they print alike"
            note = Note(code="look-alike-labels", message=message)
            fields["warnings"], names = [*fields["warnings"], note], list(map(repr, nodes))
        fields["vertex_names"] = names
    return json.dumps(fields, ensure_ascii=False)
