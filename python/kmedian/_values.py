"""Tells what kind of value the caller gave, without importing the library that it is from."""

import os
import sys
from collections.abc import Hashable
from typing import Any

FilePath = str | os.PathLike[str]


def is_a(value: Any, module: str, name: str) -> bool:
    """Whether `value` is of the class `module.name`."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def is_parquet(value: Any) -> bool:
    return is_path(value) and str(value).lower().endswith(("parquet", ".pq"))


def is_frame(value: Any) -> bool:
    return is_a(value, "pandas", "DataFrame")


def is_sparse(value: Any) -> bool:
    return "scipy.sparse" in sys.modules and bool(sys.modules["scipy.sparse"].issparse(value))


def is_missing(value: Any) -> bool:
    """Whether `value` is None, NaN or one of the marks that pandas has for a gap."""
    if value is None or is_a(value, "pandas._libs.missing", "NAType"):
        return True
    return isinstance(value, Hashable) and bool(value != value)


def counts_rows(index: Any) -> bool:
    """Whether a pandas index is 0, 1, 2, ... and has no name."""
    is_range = is_a(index, "pandas", "RangeIndex") and (index.start, index.step) == (0, 1)
    return is_range and index.name is None
