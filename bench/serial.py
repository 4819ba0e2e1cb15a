"""Profiles one run with Linux's perf, and prints how long each stage leaves all cores but one idle.

usage: serial.py KMHOST GRAPH [FLAGS OF kmhost run]
"""

import json
import subprocess
import sys
import tempfile
from collections import defaultdict

#: A slice of time is serial if its samples are from one core or none. A busy core gives two.
SLICES_PER_SECOND = 1000
SAMPLES_PER_SECOND = 2000
#: The stages as they follow each other. A little of the scoring comes after the refiners, and
#: without refiners or a proof the baseline runs beside the loads.
ORDER = ["read", "build", "constructors", "scoring", "baseline", "refiners", "proof", "loads"]


def output(*command: str) -> str:
    return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


def profile(kmhost: str, arguments: list[str]) -> tuple[dict[str, float], list[bool]]:
    """The seconds of each stage, and whether each slice of the run is serial."""
    with tempfile.TemporaryDirectory() as folder:
        data = f"{folder}/perf.data"
        record = ["perf", "record", "-q", "--sample-cpu", f"-F{SAMPLES_PER_SECOND}", "-o", data]
        result = json.loads(output(*record, kmhost, "run", *arguments, "--format=json"))
        samples = output("perf", "script", "-i", data, "-F", "cpu,time")
    cores = defaultdict(set)
    for core, time in map(str.split, samples.splitlines()):
        cores[int(float(time.rstrip(":")) * SLICES_PER_SECOND)].add(core)
    return result["stages"], [len(cores[at]) < 2 for at in range(min(cores), max(cores) + 1)]


def main(kmhost: str, *arguments: str) -> None:
    stages, slices = profile(kmhost, list(arguments))
    print(f"{'Stage':<13} Seconds  Serial, as a share of the run")
    start = 0
    for stage in filter(stages.get, ORDER):
        end = start + round(stages[stage] * SLICES_PER_SECOND)
        print(f"{stage:<13} {stages[stage]:7.2f}  {sum(slices[start:end]) / len(slices):6.1%}")
        start = end
    print(f"{'all':<13} {len(slices) / SLICES_PER_SECOND:7.2f}  {sum(slices) / len(slices):6.1%}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    try:
        main(*sys.argv[1:])
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(str(error))
