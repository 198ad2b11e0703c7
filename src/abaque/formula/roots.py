"""Every root of a function of one variable, for many cases at once. scipy's solvers find one root in one bracket."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.formula.sampling import Indices, Range, sample_range

Residual: TypeAlias = Callable[[Array, Indices], Array]  # (trial values, the case of each) -> misses

_CASES_AT_ONCE = 1024  # bounds the memory of the table of cases by trials
_MAGNITUDES = 10.0 ** np.linspace(-18, 18, 289)  # the trials where there are no bounds: eight to a decade
_TRIALS_IN_BOUNDS = 97  # with fewer, two roots fall between neighbours more often; more slow down every search
_STEPS_BEYOND = np.geomspace(1e-2, 1e2, 33)  # distances of the trials outside the bounds, in widths of the bounds
_DIP = 0.9  # a miss below this part of its greater neighbour's may hide roots; nearer to 1, rounding would count
_SLOPE_STEP = 1e-5  # of a dip's width, to either side: enough for a difference to stand out from rounding
_TOUCH = 1e-11  # of the miss at a dip's rim; a bottom that is so near to zero is a double root
_MISS_LEFT = 1e-6  # of the miss at a bracket's ends; a root leaves less, and a pole or a jump far more
_SECANT_STEPS = 7  # enough for a smooth root; the rest are left to bisection


def find_roots(residual: Residual, count: int, bounds: Range | None, beyond: bool = True) -> tuple[Indices, Array]:
    """Return the zeros of `residual` within the bounds for `count` cases, as two arrays: case indices and roots.

    With `beyond`, a case that has none there gets its nearest root outside them. Without bounds, both signs and all
    magnitudes are searched.
    """
    cases = np.arange(count)
    everywhere = np.concatenate([-_MAGNITUDES[::-1], [0], _MAGNITUDES])
    if bounds is None:
        return _scan(residual, cases, everywhere)
    low, high = bounds
    hair = 1e-10 * np.abs(bounds)  # so that a root on the very end is found
    case, root = _scan(residual, cases, sample_range(low - hair[0], high + hair[1], _TRIALS_IN_BOUNDS))
    if not beyond:
        return case, root
    steps = (high - low) * _STEPS_BEYOND
    trials = np.unique(np.concatenate([everywhere, low - steps, high + steps, bounds]))
    far_case, far_root = _scan(residual, np.setdiff1d(cases, case), trials[trials >= 0] if low >= 0 else trials)
    order = np.lexsort((np.maximum(low - far_root, far_root - high), far_case))
    nearest = order[np.unique(far_case[order], return_index=True)[1]]
    return np.concatenate([case, far_case[nearest]]), np.concatenate([root, far_root[nearest]])


def bisect(
    is_low_side: Callable[[Array], NDArray[np.bool_]], low: Array, high: Array, steps: int = 56
) -> tuple[Array, Array]:
    """Return (low, high) with each interval halved `steps` times, towards where the test turns false."""
    for _ in range(steps if np.size(low) else 0):
        middle = (low + high) / 2
        below = is_low_side(middle)
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return low, high


def _scan(residual: Residual, cases: Indices, trials: Array) -> tuple[Indices, Array]:
    """Return the distinct zeros of `residual` between the first and last of the rising `trials`, for these cases.

    They come as two arrays, case indices and roots, sorted by case and then by root.
    """
    found = [(np.empty(0, np.intp), np.empty(0))]
    with np.errstate(all="ignore"):
        for start in range(0, len(cases), _CASES_AT_ONCE):
            found += _scan_batch(residual, cases[start : start + _CASES_AT_ONCE], trials)
    case, root = map(np.concatenate, zip(*found, strict=True))
    order = np.lexsort((root, case))
    case, root = case[order], root[order]
    fresh = np.ones(len(case), bool)
    fresh[1:] = (np.diff(case) != 0) | ~np.isclose(root[1:], root[:-1], rtol=1e-6, atol=1e-17)
    return case[fresh], root[fresh]


def _scan_batch(residual: Residual, cases: Indices, trials: Array) -> list[tuple[Indices, Array]]:
    """Return the zeros of `residual` among and between the `trials`, as several (case indices, roots) pairs of arrays.

    A root may occur more than once.
    """
    miss = np.broadcast_to(residual(trials[None, :], cases[:, None]), (len(cases), len(trials)))
    sign, real = np.sign(miss), np.isfinite(miss)

    # A run of zeros is underflow or an identity, not a root.
    zero = np.pad(miss == 0, ((0, 0), (1, 1)))
    row, column = _true_cells(zero[:, 1:-1] & ~zero[:, :-2] & ~zero[:, 2:])
    found = [(cases[row], trials[column])]
    row, column = _true_cells(zero[:, 1:-1] & (trials == 0) & ~zero[:, 1:-1].all(axis=1, keepdims=True))
    found.append((cases[row], trials[column]))

    row, column = _true_cells(sign[:, :-1] * sign[:, 1:] < 0)
    brackets = [(cases[row], trials[column], trials[column + 1])]

    # A root may lie between the last trial with a value and the edge of the function's domain.
    row, column = _true_cells(real[:, :-1] != real[:, 1:])
    is_left_real = real[row, column]
    inside = np.where(is_left_real, trials[column], trials[column + 1])
    outside = np.where(is_left_real, trials[column + 1], trials[column])
    edge, _ = bisect(lambda x: np.isfinite(residual(x, cases[row])), inside, outside)
    brackets.append((cases[row], inside, edge))

    # Two close roots, or a double one, show only as a dip towards zero.
    size = np.abs(miss)
    level = (sign[:, :-2] == sign[:, 1:-1]) & (sign[:, 2:] == sign[:, 1:-1])
    rim = np.maximum(size[:, :-2], size[:, 2:])
    dip = (size[:, 1:-1] < size[:, :-2]) & (size[:, 1:-1] <= size[:, 2:]) & (size[:, 1:-1] < _DIP * rim)
    row, column = _true_cells(level & dip)
    case, left, right = cases[row], trials[column], trials[column + 2]
    step = (right - left) * _SLOPE_STEP
    bottom, _ = bisect(
        lambda x: sign[row, column] * (residual(x + step, case) - residual(x - step, case)) < 0, left, right
    )
    touches = np.abs(residual(bottom, case)) <= _TOUCH * rim[row, column]
    found.append((case[touches], bottom[touches]))
    brackets += [(case[~touches], end[~touches], bottom[~touches]) for end in (left, right)]

    return [*found, _roots_in_brackets(residual, *map(np.concatenate, zip(*brackets, strict=True)))]


def _true_cells(marked: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """Return (rows, columns) of the true cells, as np.nonzero does, in a tenth of its time for a sparse table."""
    return np.divmod(np.flatnonzero(marked), marked.shape[1])


def _roots_in_brackets(residual: Residual, case: Indices, start: Array, end: Array) -> tuple[Indices, Array]:
    """Return (case indices, roots) for those intervals from `start` to `end` in which `residual` passes through zero.

    A change of sign at a pole or a jump does not count.
    """
    if not len(case):
        return case, start
    at_start, at_end = residual(start, case), residual(end, case)
    crosses = (np.sign(at_start) * np.sign(at_end) <= 0) & (at_start != 0)
    case, start, end, at_start, at_end = (a[crosses] for a in (case, start, end, at_start, at_end))
    root = _secant_roots(residual, case, start, end, at_start, at_end)
    slow = np.flatnonzero(np.isnan(root))
    _, root[slow] = bisect(
        lambda x: np.sign(residual(x, case[slow])) == np.sign(at_start[slow]), start[slow], end[slow]
    )
    # At a pole or a jump the sign changes too, but the miss does not shrink.
    scale = np.maximum(*(np.where(np.isfinite(a), np.abs(a), 0) for a in (at_start, at_end)))
    genuine = np.abs(residual(root, case)) <= _MISS_LEFT * scale + 1e-14
    return case[genuine], root[genuine]


def _secant_roots(residual: Residual, case: Indices, start: Array, end: Array, at_start: Array, at_end: Array) -> Array:
    """Return the zero of `residual` in each interval from `start` to `end`, by a few steps of the secant method.

    It is NaN where they did not converge. `at_start` and `at_end` are the residuals at the ends.
    """
    low, high = np.minimum(start, end), np.maximum(start, end)
    before, root, at_before, at_root = start, end, at_start, at_end
    for _ in range(_SECANT_STEPS):
        step = at_root * (root - before) / (at_root - at_before)
        before, at_before = root, at_root
        root = np.clip(root - np.where(np.isfinite(step), step, 0), low, high)
        at_root = residual(root, case)
    below, above = (np.sign(residual(root * (1 + hair), case)) for hair in (-1e-13, 1e-13))
    return np.where(below * above < 0, root, np.nan)
