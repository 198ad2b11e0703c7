"""Quintic splines. Importing scipy's would take longer than drawing the chart."""

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.expression import Array
from abaque.formula.sampling import Indices

DEGREE = 5


def basis(breaks: Array, places: Array) -> Array:
    """Return the B-splines' values, a row for each place and a column for each spline (Cox and de Boor)."""
    knots, x = np.pad(breaks, DEGREE, mode="edge"), places[:, None]
    splines = (_piece_indices(breaks, places)[:, None] + DEGREE == np.arange(len(knots) - 1)).astype(float)
    for degree in range(1, DEGREE + 1):
        starts, widths = knots[:-degree], knots[degree:] - knots[:-degree]
        rising = splines * (x - starts) / np.where(widths > 0, widths, np.inf)
        splines = rising[:, :-1] + (splines - rising)[:, 1:]
    return np.asarray(splines)


def weighted_spline(breaks: Array, weights: Array) -> Warp:
    """Return the weighted sum of the B-splines as a function, which runs straight on beyond the outer breaks."""
    nodes, widths = (chebyshev.chebpts1(DEGREE + 1) + 1) / 2, np.diff(breaks)
    levels = basis(breaks, (breaks[:-1] + nodes[:, None] * widths).ravel()) @ weights
    pieces = polynomial.polyfit(nodes, levels.reshape(len(nodes), -1), DEGREE)  # a column for each
    slopes = polynomial.polyder(pieces) / widths
    before, after = slopes[0, 0], slopes[:, -1].sum()

    def spline(places: Array) -> Array:
        held = np.clip(places, breaks[0], breaks[-1])
        piece, beyond = _piece_indices(breaks, held), places - held
        inside = polynomial.polyval((held - breaks[piece]) / widths[piece], pieces[:, piece], tensor=False)
        return np.asarray(inside + beyond * np.where(beyond < 0, before, after))

    return spline


def _piece_indices(breaks: Array, places: Array) -> Indices:
    """Return for each place the index of the interval between breaks that holds it, or is nearest."""
    return np.asarray(np.clip(np.searchsorted(breaks, places, "right") - 1, 0, len(breaks) - 2))
