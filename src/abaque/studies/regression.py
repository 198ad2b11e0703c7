"""Constants by least squares, with their confidence intervals."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from abaque.errors import ChartError, listed
from abaque.formula.algebra import net_exponent
from abaque.formula.expression import Array, Equation, evaluate

_CONFIDENCE = 0.95
_STARTS = 24


@dataclass(frozen=True)
class Estimate:
    constants: Mapping[str, float]
    half_widths: Mapping[str, float]
    residuals: Array
    relative: bool  # the residuals are logarithms of left over right, as suits errors in per cent
    warnings: tuple[str, ...]


def estimate(equation: Equation, free: Sequence[str], runs: Mapping[str, Array | float], count: int) -> Estimate:
    if count <= len(free):
        raise ChartError(
            f"{count} runs cannot give {len(free)} constants and their errors; add runs, or hold some with --set"
        )
    measured = [side for side in (equation.left, equation.right) if side.names and side.names.isdisjoint(free)]
    relative = bool(measured) and bool((evaluate(measured[0], runs) > 0).all())

    def misses(constants: Array) -> Array:
        left, right = (
            evaluate(side, {**runs, **dict(zip(free, constants, strict=True))})
            for side in (equation.left, equation.right)
        )
        return np.broadcast_to(np.log(left / right) if relative else left - right, (count,))

    with np.errstate(all="ignore"):
        if not free:
            if not np.isfinite(misses(np.empty(0))).all():
                raise ChartError("the equation has no value for some run; check the data and the constants")
            return Estimate({}, {}, misses(np.empty(0)), relative, ())
        powers = np.array([(net_exponent(equation, name) or 0) * relative for name in free])
        random, fits = np.random.default_rng(0), []
        for attempt in range(_STARTS):
            start = (
                10 ** random.uniform(-2, 2, len(free)) * random.choice([1, 1, -1], len(free))
                if attempt
                else np.ones(len(free))
            )
            if powers.any():  # a plain factor is known at once from the others
                factor = np.flatnonzero(powers)[0]
                start[factor] = 1
                start[factor] = np.exp(-np.mean(misses(start)) / powers[factor])
            with suppress(ValueError):  # a wild start, where the equation overflows or has no value
                fits.append(_descended(misses, start))
    if not fits:
        raise ChartError(
            f"no trial values of {listed(free)} give the equation a value for every run; hold one with --set"
        )
    least = min(fit[0] for fit in fits)
    _, best, jacobian = next(fit for fit in fits if fit[0] <= least * (1 + 1e-6) + 1e-25)
    return _with_errors(free, best, np.asarray(jacobian), misses(best), relative)


def _descended(misses: Callable[[Array], Array], start: Array) -> tuple[float, Array, Array]:
    """The cost, the constants and the Jacobian. Each constant is searched in units of its start."""
    unit = np.abs(start)

    def scaled(multiples: Array) -> Array:
        return misses(multiples * unit)

    found = least_squares(scaled, start / unit, jac="3-point", x_scale="jac", max_nfev=300, xtol=1e-12, ftol=1e-12)
    return found.cost, found.x * unit, np.asarray(found.jac) / unit


def _with_errors(free: Sequence[str], best: Array, jacobian: Array, residuals: Array, relative: bool) -> Estimate:
    sizes = np.linalg.norm(jacobian, axis=0)
    _, strengths, directions = np.linalg.svd(jacobian / np.where(sizes > 0, sizes, 1), full_matrices=False)
    tangled = [name for name, share in zip(free, directions[-1], strict=True) if abs(share) > 0.1]
    if strengths[-1] < 1e-6:
        what = f"separate {listed(tangled)}" if len(tangled) > 1 else f"tell {tangled[0]}"
        raise ChartError(
            f"the data cannot {what}: other values fit as well; vary the runs more, or hold one with --set"
        )
    freedom = len(residuals) - len(free)
    errors = np.sqrt(np.sum((directions / strengths[:, None]) ** 2, axis=0) * (residuals @ residuals) / freedom) / sizes
    half_widths = errors * stdtrit(freedom, (1 + _CONFIDENCE) / 2)
    vague = [name for name, value, half in zip(free, best, half_widths, strict=True) if half > 0.3 * abs(value)]
    notes = [f"the data hardly separate {listed(tangled)}; vary the runs more, or hold one with --set"] * bool(
        strengths[-1] < 0.02 and len(tangled) > 1 and vague
    )
    return Estimate(
        dict(zip(free, best.tolist(), strict=True)),
        dict(zip(free, half_widths.tolist(), strict=True)),
        residuals,
        relative,
        tuple(notes),
    )
