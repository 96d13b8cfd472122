"""Checking the counts that users give."""

import math
import operator

from ._errors import UsageError

MOST = 2**64 - 1


def count(name: str, number: float | None, least: int = 0) -> int:
    """A whole number that fits in 64 bits. It may be written as `1e6`; None means the most."""
    if number is None or number == math.inf:
        return MOST
    try:
        is_whole_float = isinstance(number, float) and number.is_integer()
        whole = int(number) if is_whole_float else operator.index(number)  # type: ignore[arg-type]
    except TypeError:
        raise TypeError(f"{name} must be a whole number, not {number!r}") from None
    if whole < least:
        raise UsageError(f"{name} must be at least {least}, not {whole}")
    return min(whole, MOST)
