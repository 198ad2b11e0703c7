"""The range of one input, cut wherever its term jumps."""

from collections.abc import Iterator, Mapping

import numpy as np

from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.conditional import is_comparison
from abaque.formula.expression import Array, Call, Expression, evaluate, walk
from abaque.formula.interval import Interval, margin_at
from abaque.formula.jumps import find_jumps
from abaque.formula.roots import bisect
from abaque.formula.sampling import Range, sample_range

_TRIALS = 2049  # values at which each condition is tried
_DIGITS = 10  # to which a threshold is rounded, so that 5.999999999994 is the 6 that was typed
_NIL = 1e-12  # of the range; a threshold nearer to zero is zero
_FURTHER = 100  # margins from a threshold, where the term is tried a second time
_SUDDEN = 10  # times the change between those two trials, which a jump exceeds
_MOST_DRIFT = 0.01  # of the term's span; a term that changes more between those trials has a pole
_LEAST_JUMP = 1e-9  # of the term's span
_SEARCH_TRIALS = 257  # values between which jumps that no condition tells of are sought


def intervals_between_jumps(formula: Expression, name: str, held: Mapping[str, float], bounds: Range) -> list[Interval]:
    """Return the intervals of `name`, in rising order, within which the formula does not jump.

    `held` gives its other names. Each threshold belongs to the side whose value the formula takes there. One that
    agrees with neither side, as in `if(n == 3, 1, 0)`, is an interval by itself.
    """
    level = _function_of(formula, name, held)
    trials = sample_range(*bounds, _SEARCH_TRIALS)
    levels = level(trials)
    span = float(np.ptp(levels[np.isfinite(levels)])) if np.isfinite(levels).any() else 0.0
    # The conditions tell of thresholds however close; a search adds those of tables and Python functions.
    suspects = [
        *_condition_borders(formula, name, held, bounds),
        *(low for low, _ in find_jumps(level, trials, levels)),
    ]
    rounded = (0.0 if abs(value) < _NIL * np.ptp(bounds) else float(f"{value:.{_DIGITS}g}") for value in suspects)
    borders = sorted({*bounds, *(value for value in rounded if bounds[0] < value < bounds[1])})

    intervals: list[Interval] = []
    start, includes_start = bounds[0], True
    for index, border in enumerate(borders):
        is_first, is_last = index == 0, index == len(borders) - 1
        jumps_below = not is_first and _jumps_towards(level, border, borders[index - 1], span)
        jumps_above = not is_last and _jumps_towards(level, border, borders[index + 1], span)
        if jumps_below:
            intervals.append(Interval(start, border, includes_start, includes_high=False))
            start, includes_start = border, True
        if jumps_above or is_last:
            intervals.append(Interval(start, border, includes_start))
            start, includes_start = border, False
    return intervals


def _function_of(formula: Expression, name: str, held: Mapping[str, float]) -> Warp:
    """Return the formula as a function of `name`, with its other names `held` at these values."""
    others = {other: np.asarray(value) for other, value in held.items()}
    return lambda values: evaluate(formula, {name: values, **others}) + 0 * values


def _condition_borders(formula: Expression, name: str, held: Mapping[str, float], bounds: Range) -> Iterator[float]:
    """Yield the values of `name` at which the two sides of a comparison in the formula meet."""
    trials = np.union1d(sample_range(*bounds, _TRIALS), np.linspace(*bounds, _TRIALS))
    for node in dict.fromkeys(walk(formula)):
        if isinstance(node, Call) and is_comparison(node) and name in node.names:
            left, right = (_function_of(side, name, held) for side in node.arguments)
            yield from _meetings(left, right, trials)


def _meetings(left: Warp, right: Warp, trials: Array) -> list[float]:
    """Return the values at which two functions cross, become equal or stop being equal, found between the `trials`."""
    signs = np.sign(left(trials) - right(trials))
    cells = np.flatnonzero(np.abs(np.diff(signs)) > 0)
    before, _ = bisect(lambda at: np.sign(left(at) - right(at)) == signs[cells], trials[cells], trials[cells + 1])
    return [float(value) for value in before]


def _jumps_towards(level: Warp, border: float, neighbour: float, span: float) -> bool:
    """Return whether the function `level` jumps, by a finite amount, just beside `border` on the side of `neighbour`.

    `span` is how much the function varies over its whole range, against which the jump is judged.
    """
    width = abs(neighbour - border)
    margin = margin_at(border, width)
    distances = np.array([0, margin, min(_FURTHER * margin, width / 2)])
    here, near, further = level(border + np.sign(neighbour - border) * distances)
    leap, drift = abs(near - here), abs(further - near)
    return bool(np.isfinite(leap) and leap > max(_SUDDEN * drift, _LEAST_JUMP * span) and drift <= _MOST_DRIFT * span)
