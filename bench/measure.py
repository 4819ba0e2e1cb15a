"""Times a command, and watches the memory of all its processes together. Linux only."""

import contextlib
import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

#: The share of one core that watching the memory may take from the command.
WATCH_SHARE = 0.01
#: The least seconds between two looks at the memory.
WATCH_PAUSE = 0.02


@dataclass(frozen=True)
class Run:
    seconds: float
    #: Of all processes and threads together.
    cpu_seconds: float
    megabytes: float
    #: The command's JSON output, or None if it has a `fault`.
    output: Any
    fault: str = ""


def _family(pid: int) -> list[int]:
    children = []
    with contextlib.suppress(OSError):
        for listed in Path(f"/proc/{pid}/task").glob("*/children"):
            children += [int(child) for child in listed.read_text().split()]
    return [pid, *(member for child in children for member in _family(child))]


def _megabytes(pid: int) -> float:
    """Every process's own memory, and the mapped graph once."""
    own, mapped = 0, 0
    for member in _family(pid):
        with contextlib.suppress(OSError):
            status = Path(f"/proc/{member}/status").read_text()
            sizes = dict(re.findall(r"Rss(\w+):\s+(\d+)", status))
            own += int(sizes.get("Anon", 0))
            mapped = max(mapped, int(sizes.get("Shmem", 0)) + int(sizes.get("File", 0)))
    return (own + mapped) / 1024


def _watch(pid: int, deadline: float, ended: threading.Event) -> float:
    """The peak of memory until the process has `ended`. Kills it at the `deadline`."""
    peak, pause = 0.0, WATCH_PAUSE
    while not ended.wait(pause):
        if time.perf_counter() > deadline:
            os.kill(pid, signal.SIGKILL)
            break
        before = time.thread_time()
        peak = max(peak, _megabytes(pid))
        pause = max(WATCH_PAUSE, (time.thread_time() - before) / WATCH_SHARE)
    return peak


def measure(command: tuple[str, ...], limit: float) -> Run:
    with tempfile.TemporaryFile() as output, tempfile.TemporaryFile() as errors:
        before, started, ended = os.times(), time.perf_counter(), threading.Event()
        with (
            subprocess.Popen(command, stdout=output, stderr=errors) as process,
            ThreadPoolExecutor(1) as pool,
        ):
            peak = pool.submit(_watch, process.pid, started + limit, ended)
            try:
                # This leaves the process to be reaped later, so that its id stays its own.
                os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
                seconds = time.perf_counter() - started
            finally:
                ended.set()
        after = os.times()
        cpu = after.children_user + after.children_system
        cpu -= before.children_user + before.children_system
        output.seek(0)
        errors.seek(0)
        if process.returncode == 0:
            return Run(seconds, cpu, peak.result(), json.load(output))
        if seconds >= limit:
            return Run(seconds, cpu, peak.result(), None, f"over {limit:g}")
        print(f"{' '.join(command)} failed:\n{errors.read().decode()}", file=sys.stderr)
        return Run(seconds, cpu, peak.result(), None, "failed")
