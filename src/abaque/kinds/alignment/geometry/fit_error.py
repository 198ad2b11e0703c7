"""How far a fitted nomogram is from its formula, to try narrower ranges without drawing them."""

from collections.abc import Iterator, Mapping
from itertools import combinations

import numpy as np

from abaque.anamorphosis.sampler import Sampler
from abaque.formula.expression import Array
from abaque.kinds.alignment.geometry.nomogram import Nomogram, Stem, ruler_misses
from abaque.spec.chart_spec import ChartSpec

_CASES = 3000  # enough to come near the worst one


def ruler_error(spec: ChartSpec, nomogram: Nomogram, size: Array) -> float:
    """Return the worst distance of a case's point on one stem from the ruler through its points on two others.

    It is in the unit of `size`, the frame's width and height.
    """
    trials = Sampler.of_scales(spec.relation, spec.drawn_names).cases(_CASES, seed=1875, to_ends=True)
    points = [_graduated_points(stem, trials) @ (size * (1, 1j)) for stem in nomogram.stems]
    triples = (triple for move in nomogram.moves for triple in combinations(move, 3))
    return _largest_finite(ruler_misses(points[a], points[b], points[c], size.min()) for a, b, c in triples)


def _graduated_points(stem: Stem, trials: Mapping[str, Array]) -> Array:
    """Return the point (case, 2) at which the stem's graduation puts each case, or NaN if it is off the scale.

    If the scale doubles back and has the value twice, the point nearer to the case's exact one is taken.
    """
    meant = stem.place(trials)
    if stem.is_pivot:
        return meant
    values = trials[stem.variable]
    options = np.full((len(stem.branches), *meant.shape), np.nan)
    for option, branch in zip(options, stem.branches, strict=True):
        held = np.clip(values, branch.low, branch.high)
        on = np.isclose(held, values, rtol=1e-5, atol=0)
        option[on] = branch.locate(held[on])
    nearest = np.nan_to_num(np.linalg.norm(options - meant, axis=-1), nan=np.inf).argmin(axis=0)
    return np.asarray(options[nearest, np.arange(len(values))])


def _largest_finite(errors: Iterator[Array]) -> float:
    """Return the largest finite number in these arrays, or 0 if there is none."""
    return max((float(error[np.isfinite(error)].max(initial=0)) for error in errors), default=0)
