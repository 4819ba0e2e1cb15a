"""`diff`, which finds what has changed between two runs or two studies."""

import os
from dataclasses import dataclass
from typing import Any

from . import _flags, _host
from ._values import FilePath


@dataclass(frozen=True)
class Diff:
    """What has changed.

    Attributes:
        compared: The number of old answers.
        faults: The number of changes for the worse.
        changes: Each with its `network`, `seed`, `method`, `k`, `kind`, `old` and `new`.
    """

    compared: int
    faults: int
    changes: list[dict[str, Any]]


def diff(
    old: FilePath,
    new: FilePath,
    *,
    tolerance: float | str | None = None,
    slower: float | None = None,
) -> Diff:
    """Compares two JSON files of `kmhost run`, or two folders of a study, from any release.

    Args:
        tolerance: By how much a value may be worse, such as 0.01 or "1%". By default 0.1%.
        slower: A method may take this many times as long. By default time does not count.

    Raises:
        InputError: The two cannot be compared.
    """
    flags = _flags.valued({"tolerance": tolerance, "slower": slower})
    fields = _host.call(["diff", os.path.abspath(old), os.path.abspath(new), *flags], b"", str)
    return Diff(fields["compared"], fields["faults"], fields["changes"])
