"""Solves the hardest instances of records.tsv, and prints the rows of the manual's tables.

usage: KMEDIAN_DATA=FOLDER records.py KMHOST

A set of points that beats the published value, and any kept one, is written to records/.
"""

import csv
import os
import sys
from pathlib import Path

from measure import measure

KEPT = Path(__file__).resolve().parent.parent / "records"
#: The flags for each kind of row.
FLAGS = {"closeness": "--exact --time-limit 100", "points": "--certify --time-limit 60"}
#: A run that takes this many seconds has hung.
PATIENCE = 600


def keep(path: Path, value: int, centers: list[str]) -> None:
    if not path.exists() or value < int(path.read_text().split()[0]):
        path.write_text("\n".join([str(value), *sorted(centers, key=int), ""]))


def main(kmhost: str) -> None:
    data = Path(os.environ["KMEDIAN_DATA"])
    for row in csv.DictReader((data / "records.tsv").read_text().splitlines(), delimiter="\t"):
        if row["set"] not in FLAGS:
            continue
        name, k, known = row["file"].split(".")[0], int(row["k"]), int(row["value"])
        flags = f"{row['flags']} -k {k} {FLAGS[row['set']]} --format json".split()
        run = measure((kmhost, "run", str(data / "records" / row["file"]), *flags), PATIENCE)
        if run.fault:
            sys.exit(f"{name}, k = {k}: {run.fault}")
        [best] = run.output["results"]
        value, bound = round(best["value"]), round(best["bound"])
        if bound > known:
            sys.exit(f"{name}, k = {k}: the bound {bound} is above the known value {known}")
        if value < known and row["set"] == "points":
            keep(KEPT / f"{name}-{k}.txt", value, best["centers"])
        gap = "optimal" if best["optimal"] else f"{value / bound - 1:.3%}"
        cells = f"{known:,} | {value:,} | {value / known - 1:+.3%} | {bound:,} | {gap}"
        print(f"| {name} | {k:,} | {cells} | {run.seconds:.1f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
