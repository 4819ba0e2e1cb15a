"""Races `--exact` against HiGHS on problems with opening costs, on one thread each.

usage: opening.py KMHOST SECONDS COSTS...

Each cost table `NAME.csv` has its opening costs in `NAME-sites.csv`. HiGHS gets the strong
formulation, with x <= y for each pair, and so many seconds. Its time leaves out the reading.
"""

import json
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, sparse


def highs(costs: Path, sites: Path, seconds: float) -> tuple[float, float | None]:
    """Its time, and the optimum if it has proved one."""
    opening = pd.read_csv(sites, index_col=0, dtype={0: str})["opening"]
    table = pd.read_csv(costs, index_col=0)[opening.index].to_numpy()
    clients, count = table.shape
    served = sparse.kron(sparse.eye(clients), np.ones((1, count)))
    opened = sparse.kron(np.ones((clients, 1)), sparse.eye(count))
    rows = [
        optimize.LinearConstraint(
            sparse.hstack([sparse.csr_array((clients, count)), served]), 1, 1
        ),
        optimize.LinearConstraint(sparse.hstack([-opened, sparse.eye(table.size)]), ub=0),
    ]
    start = time.perf_counter()
    result = optimize.milp(
        np.concatenate([opening, table.ravel()]),
        constraints=rows,
        integrality=np.arange(count + table.size) < count,
        bounds=(0, 1),
        options={"time_limit": seconds, "mip_rel_gap": 0},
    )
    return time.perf_counter() - start, result.fun if result.status == 0 else None


def main(kmhost: str, seconds: str, *tables: str) -> None:
    print("| Instance | Optimum | kmhost, s | HiGHS, s |\n|---|--:|--:|--:|")
    for costs in map(Path, tables):
        name = costs.name.split(".")[0]
        sites = costs.with_name(f"{name}-sites.csv")
        flags = "--input-format costs --opening-column opening --exact --threads 1 --format json"
        start = time.perf_counter()
        output = subprocess.check_output(
            [kmhost, "run", costs, "--candidates", sites, *flags.split()]
        )
        ours, [best] = time.perf_counter() - start, json.loads(output)["results"]
        theirs, optimum = highs(costs, sites, float(seconds))
        if not best["optimal"] or not np.isclose(
            best["value"], optimum or best["value"], rtol=1e-7
        ):
            sys.exit(f"{name}: kmhost has {best['value']}, and HiGHS {optimum}")
        shown = f"over {seconds}" if optimum is None else f"{theirs:.2f}"
        print(f"| {name} | {best['value']:,.2f} | {ours:.2f} | {shown} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
