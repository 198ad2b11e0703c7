"""How a table's numbers were rounded, as far as they show it."""

import numpy as np

from abaque.formula.expression import Array

_MOST_DIGITS = 7  # significant ones; a table that has more was not rounded for print
_NEARLY_ALL = 0.95  # of the entries must be multiples of a step, as a misprint need not be
_COARSEST = 0.05  # of the entries' spread; numbers that are so round are more likely exact


def rounding_steps(entries: Array) -> Array:
    """Return for each entry the step to which it was rounded: 5 for 715, 730 and 1045, or 0.01 for 1.23 beside 45.6.

    It is 0 where the entries show no rounding.
    """
    spread, sizes = float(np.ptp(entries)), np.abs(entries)
    leading = 10.0 ** np.floor(np.log10(np.where(sizes > 0, sizes, sizes.max())))
    powers = leading.max() / 10.0 ** np.arange(_MOST_DIGITS)
    fixed = (step for power in powers for step in (5 * power, 2.5 * power, 2 * power, power))
    to_step = next((step for step in fixed if step <= _COARSEST * spread and _divides(step, entries)), 0.0)
    significant = (leading / 10.0**digits for digits in range(1, _MOST_DIGITS))
    to_digits = next((steps for steps in significant if _divides(steps, entries)), 0.0)
    return np.asarray(np.maximum(to_step, np.minimum(to_digits, _COARSEST * spread)) + np.zeros(len(entries)))


def _divides(steps: Array | float, entries: Array) -> bool:
    """Return whether nearly all the entries are multiples of their steps."""
    multiples = entries / steps
    return bool((np.abs(multiples - np.round(multiples)) < 1e-6).mean() >= _NEARLY_ALL)
