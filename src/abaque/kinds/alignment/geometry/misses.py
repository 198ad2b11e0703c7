"""How far a case lies from a nomogram's ruler lines, for the search for false readings."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from abaque.anamorphosis.ranking.false_readings import Misses, panel_misses
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases
from abaque.kinds.alignment.geometry.error_steps import case_on_junction
from abaque.kinds.alignment.geometry.nomogram import Nomogram, Stem


def nomogram_misses(nomogram: Nomogram) -> Misses:
    """Return a function of cases that yields, for any three stems of a move, how far each case is out of line.

    That is the signed distance of the third point from the ruler through the other two, in the unit square. The
    distances from the lines of an attached small grid come last.
    """

    def misses(case: Cases) -> Iterator[Array]:
        points = [_points_on_scale(stem, case, nomogram) for stem in nomogram.stems]
        for a, b, c in (triple for move in nomogram.moves for triple in combinations(move, 3)):
            ruler = points[b] - points[a]
            yield (ruler.conj() * (points[c] - points[a])).imag / np.abs(ruler)
        if panel := nomogram.junction:
            stem = next(stem for stem in nomogram.stems if stem.variable == panel.y.variable)
            if not stem.is_pivot:
                yield from panel_misses(panel, case_on_junction(panel, stem, case)[0])

    return misses


def _points_on_scale(stem: Stem, cases: Cases, nomogram: Nomogram) -> Array:
    """Return each case's point on the stem as a complex number, or NaN where a fitted scale ends short of it."""
    points: Array = stem.place(cases) @ np.array([1, 1j])
    if nomogram.method != "fitted":
        return points
    values, low, high = cases[stem.variable], stem.branches[0].low, stem.branches[-1].high
    return np.where((values >= low) & (values <= high), points, np.nan)
