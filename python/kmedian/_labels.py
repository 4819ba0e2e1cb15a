"""The text that kmhost gets for each of the caller's nodes."""

import decimal
import numbers
import re
from typing import Any

#: What a label cannot have in a table or on a command line.
_UNSAFE = re.compile(r'[\0\r\n\ud800-\udfff]|\\"|\\$|^$')


def label(node: Any) -> str:
    """A number is written as kmhost writes it, so 3.0 is 3 and there is no exponent."""
    if isinstance(node, str):
        return distinct(node) if _UNSAFE.search(node) else str(node)
    if isinstance(node, bool) or not isinstance(node, numbers.Real):
        return label(str(_plain(node)))
    if isinstance(node, numbers.Integral):
        return str(int(node))
    return format(decimal.Decimal(repr(float(node) + 0.0)).normalize(), "f")


def distinct(node: Any) -> str:
    """A label for `node` where another prints alike."""
    return repr(node).replace('\\"', "\\x22")


def _plain(node: Any) -> Any:
    """A tuple of NumPy's numbers is the same node as one of Python's, but prints otherwise."""
    if type(node) is tuple:
        return tuple(map(_plain, node))
    return node.item() if isinstance(node, numbers.Real) and hasattr(node, "item") else node
