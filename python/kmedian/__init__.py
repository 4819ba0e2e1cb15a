"""Picks the k vertices from which the rest of a network is nearest.

>>> import kmedian, networkx
>>> kmedian.solve(networkx.karate_club_graph(), k=2)[2].farness
35.0
"""

from ._api import evaluate, info, solve
from ._diff import Diff, diff
from ._evaluation import Best, Comparison, Evaluation
from ._host import InputError, KmedianError, KmedianWarning
from ._results import Info, Result, Study
from ._study import study

__all__ = [
    "Best",
    "Comparison",
    "Diff",
    "Evaluation",
    "Info",
    "InputError",
    "KmedianError",
    "KmedianWarning",
    "Result",
    "Study",
    "diff",
    "evaluate",
    "info",
    "solve",
    "study",
]
