"""Where a function of one variable jumps."""

from collections.abc import Callable

import numpy as np

from abaque.formula.expression import Array
from abaque.formula.sampling import Range

_SUSPECT = 3  # times the difference between its neighbours, by which a step must stand out
_HALVINGS = 40


def jumps(function: Callable[[Array], Array], values: Array, levels: Array) -> list[Range]:
    """For each, the last value before it and the first after it. `levels` are the function at the rising `values`."""
    steps = np.diff(levels)
    before, after = np.pad(steps, 1, mode="reflect")[:-2], np.pad(steps, 1, mode="reflect")[2:]
    smooth = (before + after) / 2
    least = 1e-6 * np.ptp(levels[np.isfinite(levels)]) if np.isfinite(levels).any() else np.inf
    cells = np.flatnonzero(np.abs(steps - smooth) > _SUSPECT * np.abs(before - after) + least)
    low, high, at_low, at_high, rise = values[cells], values[cells + 1], levels[cells], levels[cells + 1], smooth[cells]
    excess = np.abs(steps - smooth)[cells]
    for _ in range(_HALVINGS):
        if not len(low):
            break
        middle, rise = (low + high) / 2, rise / 2
        there = function(middle)
        below = np.abs(there - at_low - rise) > np.abs(at_high - there - rise)
        low, at_low = np.where(below, low, middle), np.where(below, at_low, there)
        high, at_high = np.where(below, middle, high), np.where(below, there, at_high)
        # A kink or a steep end shrinks with its cell, and a jump does not.
        stays = np.abs(at_high - at_low) > np.maximum(least, excess / 4)
        low, high, at_low, at_high, rise, excess = (a[stays] for a in (low, high, at_low, at_high, rise, excess))
    return list(zip(low.tolist(), high.tolist(), strict=True))
