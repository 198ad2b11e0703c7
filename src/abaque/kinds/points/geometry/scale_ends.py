"""Where the scale of a result ends."""

import math

from abaque.formula.expression import Array
from abaque.formula.numerals import round_significant, roundest_between, to_decimal
from abaque.formula.sampling import Range

_ROUND_DIGITS = 2  # significant digits of an end that is worth a label
_EXACT_DIGITS = 7  # of any other end: too many for a label, and few enough to hide the noise of the arithmetic
_SAME = 1e-6  # relative; an end so near a limit is that limit


def round_end(window: Array, limits: Range) -> float:
    """Return the value at which a scale ends: a round one if it may move to any, and else the exact one.

    `window` holds the exact end, how far it may move outwards and inwards, and a value a hair beyond it, which
    stands for it so that the extreme case is on the scale. An end that lies on one of the `limits` stays there.
    A probability such as 0.995 counts as round.
    """
    exact, outer, inner, hair = window.tolist()
    for limit in limits:
        if math.isclose(exact, limit, rel_tol=_SAME, abs_tol=_SAME**2 * (limits[1] - limits[0])):
            return limit
    candidate = roundest_between(outer, inner) if outer != inner else exact
    is_near_one = 0.9 < candidate < 1 and limits[1] <= 1
    if _digits(candidate) <= _ROUND_DIGITS or (is_near_one and _digits(1 - candidate) == 1):
        return candidate
    return float(round_significant(hair, _EXACT_DIGITS))


def _digits(value: float) -> int:
    """Return the number of significant digits in a value."""
    return len(to_decimal(value).normalize().as_tuple().digits)
