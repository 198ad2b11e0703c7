"""Where a function of one variable jumps."""

from collections.abc import Callable

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.sampling import Range

_SUSPECT = 3  # times the difference between its neighbours, by which a step must stand out
_HALVINGS = 40  # of a suspect cell, which place a jump to about 1e-12 of the cell's width
_LEAST_JUMP = 1e-6  # of the function's whole span; anything smaller may be rounding
_MOST_SHRINKAGE = 4  # times; a step that shrinks by more as its cell is halved again and again is no jump


def find_jumps(function: Callable[[Array], Array], values: Array, levels: Array) -> list[Range]:
    """Return for each discontinuity of the function a pair of arguments: one just before it and one just after.

    `values` are rising arguments to search between, and `levels` the function's results at them.
    """
    steps = np.diff(levels)
    padded = np.pad(steps, 1, mode="reflect")
    before, after = padded[:-2], padded[2:]
    smooth = (before + after) / 2  # what each step would be without a jump
    finite = levels[np.isfinite(levels)]
    least = _LEAST_JUMP * np.ptp(finite) if len(finite) else np.inf
    cells = np.flatnonzero(np.abs(steps - smooth) > _SUSPECT * np.abs(before - after) + least)
    low, high = values[cells], values[cells + 1]
    at_low, at_high = levels[cells], levels[cells + 1]
    rise = smooth[cells]
    excess = np.abs(steps - smooth)[cells]
    for _ in range(_HALVINGS):
        if not len(low):
            break
        middle, rise = (low + high) / 2, rise / 2
        at_middle = function(middle)
        in_lower_half = np.abs(at_middle - at_low - rise) > np.abs(at_high - at_middle - rise)
        low, at_low = np.where(in_lower_half, low, middle), np.where(in_lower_half, at_low, at_middle)
        high, at_high = np.where(in_lower_half, middle, high), np.where(in_lower_half, at_middle, at_high)
        # A kink or a steep end shrinks with its cell, and a jump does not.
        stays = np.abs(at_high - at_low) > np.maximum(least, excess / _MOST_SHRINKAGE)
        low, high, at_low, at_high, rise, excess = (a[stays] for a in (low, high, at_low, at_high, rise, excess))
    return list(zip(low.tolist(), high.tolist(), strict=True))
