"""Sets of vertices, in the many forms that Python has for them."""

import numbers
from collections.abc import Callable, Collection, Hashable, Mapping
from typing import Any

from ._host import InputError, Note
from ._values import counts_rows, is_a, is_frame, is_missing


def members(
    given: Any, possible: Callable[[], Collection[Hashable]], notes: list[Note]
) -> list[Hashable]:
    """The vertices that `given` lists, or that it maps to True. `possible` gives the graph's."""
    if isinstance(given, str):
        raise TypeError(f"pass a list of vertices, such as [{given!r}]")
    if is_frame(given):
        raise TypeError("pass the vertices themselves, such as one column of the table")
    if isinstance(given, Mapping):
        return _of_mapping(given, notes)
    listed = list(given)
    values = [value for value in listed if not is_missing(value)]
    if not values or not all(map(_is_flag, values)):
        return listed
    vertices = possible()
    is_mask = all(map(_is_bool, values)) and not any(map(_is_bool, vertices))
    is_series = is_a(given, "pandas", "Series")
    # An index of 0, 1, 2, ... may only count the rows.
    if is_series and not counts_rows(given.index):
        is_flags = is_mask or _holds_flags(given, vertices, notes)
        return _flagged(given) if is_flags else listed
    if is_mask or (len(listed) > 2 and (is_series or len(listed) == len(vertices))):
        raise TypeError("pass the vertices themselves, not a mask")
    return listed


def _of_mapping(given: Mapping[Hashable, Any], notes: list[Note]) -> list[Hashable]:
    values = [value for value in given.values() if not is_missing(value)]
    if values and all(map(_is_flag, values)):
        return _flagged(given)
    if any(map(_is_bool, values)):
        raise InputError("a mapping of vertices has True or False for some, and other values too")
    if any(isinstance(value, str) or (_is_flag(value) and not value) for value in values):
        message = "took every vertex in the mapping; to choose among them, map to True or False"
        notes.append(Note(code="ignored-flags", message=message))
    return list(given)


def _holds_flags(bits: Any, vertices: Collection[Hashable], notes: list[Note]) -> bool:
    """Whether a Series of zeros and ones says no and yes to its index, or lists two vertices."""
    could_flag = all(node in vertices for node in bits.index)
    could_list = all(bit in vertices for bit in bits)
    if could_flag != could_list:
        return could_flag
    is_flags = len(bits) > 2
    if could_flag and list(bits) != list(bits.index):
        reading = "no and yes to its index" if is_flags else "vertices"
        message = f"took the zeros and ones in a Series as {reading}; to be clear, pass a list"
        notes.append(Note(code="ambiguous-label", message=message))
    return is_flags


def _flagged(flags: Any) -> list[Hashable]:
    return [node for node, flag in flags.items() if not is_missing(flag) and flag]


def _is_bool(value: Any) -> bool:
    return isinstance(value, bool) or is_a(value, "numpy", "bool_")


def _is_flag(value: Any) -> bool:
    return _is_bool(value) or (isinstance(value, numbers.Real) and value in (0, 1))
