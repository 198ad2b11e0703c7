"""The graduations that make a function of two a sum, as tables at fixed knots.

g(a, b) is a function of α(a) + β(b) if the ratio of its two slopes is a function of a times a function of b. The
graduations are then the integrals of that ratio along one line in each direction.
"""

from collections.abc import Callable

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.expression import Array

KNOTS = np.linspace(0, 1, 1025)  # between which a graduation is straight, to about a millionth of its length
_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)  # the two points of a cell that integrate a cubic exactly
_STEP = 1e-5  # of a range, to take a slope by
MIDDLE = np.array(0.5)
TRIALS = np.linspace(0, 1, 19)  # along each side of the lattice on which a sum is checked
_TOLERANCE = 4e-5  # of a sum's span: 0.01 mm on A4


def find_terms(result: Callable[[Array, Array], Array], axis: Axis) -> tuple[Array, Array] | None:
    """Return two terms at the knots, each rising from 0, whose sum fixes the result; or None if there are none.

    `result` takes two places from 0 to 1, and rises with both. `axis` is one on which it changes smoothly.
    """

    def slope_ratio(first: Array, second: Array) -> Array:
        by_first = result(first + _STEP, second) - result(first - _STEP, second)
        return by_first / (result(first, second + _STEP) - result(first, second - _STEP))

    def integral(slopes: Array) -> Array:
        return np.concatenate([[0], np.cumsum(slopes.mean(axis=1) * np.diff(KNOTS))])

    points = KNOTS[:-1, None] + _GAUSS * np.diff(KNOTS)[:, None]
    first_term = integral(slope_ratio(points, MIDDLE))
    second_term = integral(slope_ratio(MIDDLE, MIDDLE) / slope_ratio(MIDDLE, points))
    diagonal = axis.position(result(KNOTS, KNOTS))
    if not all((np.diff(values) > 0).all() for values in (first_term, second_term, diagonal)):
        return None
    total = first_term + second_term
    sums = np.interp(TRIALS, KNOTS, first_term)[:, None] + np.interp(TRIALS, KNOTS, second_term)
    by_result = np.interp(axis.position(result(TRIALS[:, None], TRIALS)), diagonal, total)
    if not np.nanmax(np.abs(by_result - sums)) < _TOLERANCE * total[-1]:
        return None
    return first_term / total[-1], second_term / total[-1]


def tabulated(axis: Axis, shares: Array, levels: Array) -> Warp:
    """Return the warp that has these levels at these places on the axis, and runs straight on beyond them."""
    order = np.argsort(shares, kind="stable")
    shares, levels = shares[order], levels[order]
    slopes = np.diff(levels)[[0, -1]] / np.diff(shares)[[0, -1]]

    def warp(values: Array) -> Array:
        places = axis.position(values)
        beyond = places - np.clip(places, shares[0], shares[-1])
        return np.asarray(np.interp(places, shares, levels) + beyond * np.where(beyond < 0, slopes[0], slopes[1]))

    return warp


def _from_zero_to_one(rising: Array) -> Array:
    """Return the rising values shifted and scaled so that the first is 0 and the last is 1."""
    return np.asarray((rising - rising[0]) / (rising[-1] - rising[0]))


def are_alike(first: Array, second: Array) -> bool:
    """Return whether two rising graduations differ only in their origin and their length."""
    return bool(np.abs(_from_zero_to_one(first) - _from_zero_to_one(second)).max() < _TOLERANCE)


def exponential_rate(levels: Array, term: Array) -> float | None:
    """Return k if the levels are p + q·exp(k·term) for some p and q, or else None. Both rise."""
    middles = (term[1:] + term[:-1]) / 2
    rate = float(np.polyfit(middles, np.log(np.diff(levels) / np.diff(term)), 1)[0])
    return rate if not are_alike(levels, term) and are_alike(levels, exponential(rate, term)) else None


def exponential(rate: float, term: Array) -> Array:
    """Return exp(rate·term), with the sign that makes it rise with the term."""
    return np.asarray(np.sign(rate) * np.exp(rate * term))
