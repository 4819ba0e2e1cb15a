"""Picks the k vertices from which the rest of a network is nearest.

>>> import kmedian, networkx
>>> kmedian.solve(networkx.karate_club_graph(), k=2)[2].farness
35.0
"""

from ._api import evaluate, solve
from ._diff import Diff, diff
from ._evaluation import Best, Evaluation
from ._host import InputError, KmedianError, KmedianWarning
from ._results import Result, Study
from ._study import study

__all__ = [
    "Best",
    "Diff",
    "Evaluation",
    "InputError",
    "KmedianError",
    "KmedianWarning",
    "Result",
    "Study",
    "diff",
    "evaluate",
    "solve",
    "study",
]
