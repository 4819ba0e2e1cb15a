"""Runs the rows of traps.tsv that are about time and memory, and exits with 1 if one misses.

usage: KMEDIAN_DATA=FOLDER traps.py KMHOST
"""

import csv
import os
import shlex
import subprocess
import sys
import time
from pathlib import Path


def measure(command: list[str], folder: Path) -> dict[str, float]:
    """The run's seconds, and the megabytes of its largest process."""
    start = time.monotonic()
    quiet = subprocess.DEVNULL
    child = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet)
    _, status, usage = os.wait4(child.pid, 0)
    # A file may be refused, which is the code 2.
    if os.waitstatus_to_exitcode(status) not in ((0, 2) if command[1] == "info" else (0,)):
        sys.exit(f"{shlex.join(command)} failed")
    return {"seconds": time.monotonic() - start, "megabytes": usage.ru_maxrss / 1024}


def main() -> bool:
    kmhost, data = os.path.abspath(sys.argv[1]), Path(os.environ["KMEDIAN_DATA"])
    has_missed = False
    for row in csv.DictReader((data / "traps.tsv").read_text().splitlines(), delimiter="\t"):
        if row["measure"] in ("seconds", "megabytes"):
            command = [kmhost, *shlex.split(row["arguments"])]
            found = measure(command, data / "traps")[row["measure"]]
            has_missed |= found > float(row["right"])
            print(f"{found:6.1f} of {row['right']:>4} {row['measure']:9} {row['arguments']}")
    return has_missed


if __name__ == "__main__":
    sys.exit(main())
