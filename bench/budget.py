"""Holds `swap` against the variable neighbourhood search in bench/vns, under equal budgets.

Both start from `degree` and have one thread. Build the rival with
`cargo build --release -p bench-vns`, and give its library and the networks.
"""

import argparse
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor


def percent_above(options: argparse.Namespace, network: str, k: int) -> float | None:
    """By how much the rival's farness is above that of swap, unless the network is too small."""
    command = [options.kmhost, "run", network, f"-k={k}", "--format=json", "--threads=1"]
    command += [f"--variant=rival={options.library}", "--methods=degree,swap,rival"]
    command += ["--start=degree", "--param=swap.effort=inf", f"--budget={options.budget}"]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode == 2:
        return None
    methods = json.loads(done.stdout)["results"][0]["methods"]
    # A refiner without an answer leaves the set that it started from.
    ours, theirs = (methods.get(name, methods["degree"])["value"] for name in ("swap", "rival"))
    return float(100 * (theirs - ours) / ours)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library")
    parser.add_argument("networks", nargs="+")
    parser.add_argument("--kmhost", default="kmhost")
    parser.add_argument("--budget", type=float, required=True)
    parser.add_argument("-k", type=int, nargs="+", required=True)
    parser.add_argument("--jobs", type=int, default=1, help="cases at once, each on its own core")
    options = parser.parse_args()
    cases = [(network, k) for network in options.networks for k in options.k]
    with ThreadPoolExecutor(options.jobs) as pool:
        found = pool.map(lambda case: percent_above(options, *case), cases)
    above = {case: value for case, value in zip(cases, found, strict=True) if value is not None}
    for (network, k), value in above.items():
        if value < 0:
            print(f"{network}, k = {k}: the rival is {-value:.3f}% better")
    values = above.values()
    wins, losses = sum(value > 0 for value in values), sum(value < 0 for value in values)
    print(f"{wins} wins, {len(values) - wins - losses} ties, {losses} losses")
    print(f"The rival is {sum(values) / len(values):.3f}% above swap on average.")


if __name__ == "__main__":
    main()
