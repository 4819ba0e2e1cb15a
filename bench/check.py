"""Holds kmhost's answers against a scorer that is not its own, and against the peers' answers."""

import math
import os
from typing import Any

from problem import Problem

#: A larger file takes longer to read here than its case takes to run.
LARGEST_BYTES = 100_000_000
#: Sums of fractions differ by this share when they are added in another order.
TOLERANCE = 1e-9


def value(best: Any) -> float:
    """Another build may have only the median's names for this and for `bound`."""
    return float(best.get("value", best["farness"]))


def bound(best: Any) -> Any:
    return best.get("bound", best["lower_bound"])


def shortfall(problem: Problem, ours: float, theirs: float) -> float:
    """The share of `theirs` by which `ours` is worse."""
    if math.isclose(ours, theirs, rel_tol=TOLERANCE):
        return 0
    is_higher_better = problem.objective in ("coverage", "harmonic")
    return (theirs - ours if is_higher_better else ours - theirs) / (theirs or math.ulp(0))


def fault(problem: Problem, best: Any, theirs: float | None) -> str | None:
    """What is wrong with `best`, which is kmhost's result for the largest k."""
    centers = [int(center) for center in best["centers"]]
    if len(set(centers)) != problem.k:
        return f"it has {len(set(centers))} centers"
    limit = bound(best)
    if theirs is not None and limit is not None and shortfall(problem, limit, theirs) > 0:
        return f"the peer's value {theirs} is beyond its bound {limit}"
    if os.path.getsize(problem.path) > LARGEST_BYTES:
        return None
    nearest = problem.value(problem.distances(centers))
    worse = shortfall(problem, value(best), nearest)
    # Capacities can send a client past its nearest center.
    if worse < 0 or (worse > 0 and problem.capacity is None):
        return f"its centers have the value {nearest}, not {value(best)}"
    return None
