"""Constants by least squares, with their confidence intervals."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from abaque.errors import ChartError, join_names
from abaque.formula.expression import Array, Equation, evaluate
from abaque.studies.search import LeastSquaresProblem, best_constants, rounding_cost

_CONFIDENCE = 0.95
# The weakest direction of the scaled Jacobian that still tells constants apart. A linear one is known exactly.
_WEAKEST, _WEAKEST_LINEAR = 1e-6, 1e-11
_SETTLED = 1e-5  # the share of the sum of squares that one more step may still remove
_WEAK = 0.02  # such a direction earns a warning, if it also leaves some constant vague
_VAGUE = 0.3  # of a constant, as the half-width of its interval
_INVOLVED = 0.1  # a constant's share in that direction, from which it is named
_NOISE_MARGIN = 1e4  # times the squares that rounding may cause, so that a perfect fit counts as converged


@dataclass(frozen=True)
class Estimate:
    """Fitted constants, with how well they are known and how well they fit."""

    constants: Mapping[str, float]
    half_widths: Mapping[str, float]  # of each constant's confidence interval
    residuals: Array
    relative: bool  # the residuals are logarithms of left over right, as suits errors in per cent
    warnings: tuple[str, ...]


def estimate_constants(
    equation: Equation, free: Sequence[str], runs: Mapping[str, Array | float], count: int
) -> Estimate:
    """Return the least-squares values of the `free` constants, with 95 % confidence intervals and the residuals.

    `runs` holds `count` measurements, or one fixed value, for each other name. Raises a ChartError if the constants
    cannot be found.
    """
    if count <= len(free):
        raise ChartError(
            f"{count} runs cannot give {len(free)} constants and their errors; add runs, or hold some with --set"
        )
    sides = [side for side in (equation.left, equation.right) if side.names and side.names.isdisjoint(free)]
    measured = np.broadcast_to(evaluate(sides[0], runs), (count,)) if sides else np.zeros(count)
    problem = LeastSquaresProblem(equation, free, runs, count, measured if (measured > 0).all() else None)
    with np.errstate(all="ignore"):
        if not free:
            if not np.isfinite(problem.cost(np.empty(0))):
                raise ChartError("the equation has no value for some run; check the data and the constants")
            return Estimate({}, {}, problem.misses(np.empty(0)), problem.measured is not None, ())
        best = best_constants(problem)
        if best is None or not np.isfinite(problem.jacobian(best)).all():
            raise ChartError(
                f"no trial values of {join_names(free)} give the equation a value for every run; hold one with --set"
            )
        return _estimate_with_intervals(problem, best)


def _estimate_with_intervals(problem: LeastSquaresProblem, best: Array) -> Estimate:
    """Return the `best` constants by name, with the half-widths of their 95 % confidence intervals and the residuals.

    Raises a ChartError if the data cannot tell them apart, or if the search has not converged.
    """
    free, jacobian, residuals = problem.free, problem.jacobian(best), problem.misses(best)
    sizes = np.linalg.norm(jacobian, axis=0)
    patterns, strengths, directions = np.linalg.svd(jacobian / np.where(sizes > 0, sizes, 1), full_matrices=False)
    tangled = [name for name, share in zip(free, directions[-1], strict=True) if abs(share) > _INVOLVED]
    if strengths[-1] < (_WEAKEST_LINEAR if len(problem.linear_indices) == len(free) else _WEAKEST):
        what = f"separate {join_names(tangled)}" if len(tangled) > 1 else f"tell {tangled[0]}"
        raise ChartError(
            f"the data cannot {what}: other values fit as well; vary the runs more, or hold one with --set"
        )
    if np.sum((residuals @ patterns) ** 2) > _SETTLED * (residuals @ residuals) + _NOISE_MARGIN * rounding_cost(
        problem, best
    ):
        raise ChartError(
            f"the search for {join_names(free)} did not converge; the equation may not suit the data: "
            "change it, or hold a constant with --set"
        )
    freedom = len(residuals) - len(free)
    inverse_diagonal = np.sum((directions / strengths[:, None]) ** 2, axis=0)  # of the scaled normal matrix
    errors = np.sqrt(inverse_diagonal * (residuals @ residuals) / freedom) / sizes
    half_widths = errors * stdtrit(freedom, (1 + _CONFIDENCE) / 2)
    vague = [name for name, value, half in zip(free, best, half_widths, strict=True) if half > _VAGUE * abs(value)]
    notes = (
        [f"the data hardly separate {join_names(tangled)}; vary the runs more, or hold one with --set"]
        if strengths[-1] < _WEAK and len(tangled) > 1 and vague
        else []
    )
    return Estimate(
        dict(zip(free, best.tolist(), strict=True)),
        dict(zip(free, half_widths.tolist(), strict=True)),
        residuals,
        problem.measured is not None,
        tuple(notes),
    )
