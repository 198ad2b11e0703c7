"""Separating variables by numbers alone, for forms that no rearrangement reveals."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from abaque.anamorphosis.sampler import Sampler
from abaque.anamorphosis.scales import spline
from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import Warp, is_monotonic
from abaque.anamorphosis.separating.algebraic import Separation
from abaque.formula.expression import Array
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range

_GOOD_ENOUGH = 2e-5  # of the longest warp: 0.02 mm on A0
_CASES_PER_NAME = 900  # drawn for each variable, so that the finest spline has many between two knots
_FEWEST_PER_NAME = 100  # that must be in range; with fewer, the finest spline could fit anything
_KNOT_COUNTS = (8, 24, 72)  # tried in turn, as the fewest that will do give the smoothest scale
_LEAST_GAIN = 4  # times by which more knots must cut the miss; they do so only where the relation separates


def separate_numerically(relation: Relation, names: Sequence[str]) -> Separation | None:
    """Return the formula as f₁(x₁) + f₂(x₂) + … + c = 0, each f a monotonic spline fitted to random solutions.

    It is None unless the sum is also very nearly zero for solutions that were not used in the fit.
    """
    seen, unseen = (
        Sampler.of_scales(relation, names).cases(_CASES_PER_NAME * len(names), seed, to_ends=True) for seed in (1, 2)
    )
    if len(seen[names[0]]) < _FEWEST_PER_NAME * len(names):
        return None
    last_miss = 1.0
    for knots in _KNOT_COUNTS:
        form = closest_separable(seen, {name: relation.ranges[name] for name in names}, knots)
        levels = np.array([warp(unseen[name]) for name, warp in form.warps.items()])
        miss = np.abs(levels.sum(axis=0) + form.constant).max() / np.ptp(levels, axis=1).max()
        if miss < _GOOD_ENOUGH and all(is_monotonic(form.warps[name], relation.ranges[name]) for name in names):
            return replace(form, exact=False)
        if not miss < last_miss / _LEAST_GAIN:
            break
        last_miss = miss
    return None


def closest_separable(seen: Mapping[str, Array], ranges: Mapping[str, Range], knots: int) -> Separation:
    """Return the sum f₁(x₁) + f₂(x₂) + … + c of splines that comes nearest to zero over the `seen` cases.

    The splines' variances add up to a fixed amount, so that they cannot all vanish. Each has `knots` inner knots, at
    quantiles, so as to follow a scale that bunches up.
    """
    blocks, makers = [], []
    for name, bounds in ranges.items():
        axis = Axis.for_fitting(name, bounds)
        shares = axis.position(seen[name])
        breaks = np.unique(np.quantile(np.unique(shares.round(9)), np.linspace(0, 1, knots + 2)))
        breaks[[0, -1]] = shares.min(), shares.max()
        basis = spline.basis(breaks, shares)
        mean = basis.mean(axis=0)
        left, sizes, right = np.linalg.svd(basis - mean, full_matrices=False)
        rank = int(np.sum(sizes > 1e-9 * sizes[0]))
        blocks.append(left[:, :rank])
        makers.append((name, axis, breaks, mean, right[:rank].T / sizes[:rank]))
    least = np.linalg.svd(np.linalg.qr(np.hstack(blocks), mode="r"))[2][-1]
    warps, offset = {}, 0.0
    weights = np.split(least, np.cumsum([block.shape[1] for block in blocks])[:-1])
    sign = np.sign(blocks[0] @ weights[0] @ seen[next(iter(ranges))]) or 1.0
    for (name, axis, breaks, mean, unwhiten), weight in zip(makers, weights, strict=True):
        coefficients = sign * unwhiten @ weight
        # Beyond the cases lies only what rounding has added to a range, and no ruler reaches there.
        warps[name] = _as_function_of_value(axis, spline.weighted_spline(breaks, coefficients))
        offset -= float(mean @ coefficients)
    return Separation(warps, offset, "separable")


def _as_function_of_value(axis: Axis, of_share: Warp) -> Warp:
    """Return the function that finds a value's place from 0 to 1 along the axis, and applies `of_share` to that."""
    return lambda values: of_share(axis.position(values))
