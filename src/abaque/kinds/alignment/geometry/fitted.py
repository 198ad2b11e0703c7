"""Curved scales fitted to a relation that has no exact nomogram."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import numpy as np
from numpy.polynomial import chebyshev

from abaque.anamorphosis.scales.axis import Axis
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.anamorphosis.separating.numerical import closest_separable
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.kinds.alignment.geometry.determinant import Row, Rows
from abaque.kinds.alignment.geometry.nomogram import ruler_misses

# Each round starts from the last. A stiff curve is tried first: the plainest that is true enough wins.
_ROUNDS = [(3, 2e-3), (5, 3e-4), (7, 4e-5), (10, 6e-6), (13, 1e-6), (17, 2e-7)]  # degree, stiffness
_STEPS = 30  # of Levenberg-Marquardt in one round, at most
_STARTS = 3  # arrangements of the scales that are tried, as each takes a whole fit
_CLEARLY_TRUER = 0.85  # of the best error so far; a curvier fit must gain this much to replace a plainer one
_START_NODES, _START_DEGREE = 40, 3  # of the Chebyshev fit of a straight start; the degree is the first round's
_SOUNDNESS_SAMPLES = 201  # along a curve, far more than its degree, so that no stall is missed
_LEAST_PACE = 0.03  # of a scale's mean pace; where it is slower, its ticks run together
_LEAST_SPEED = 0.003  # in the unit square, for that least pace; below it the whole scale has collapsed
_MOST_TURN = 2.4  # radians; a scale that bends further would meet the ruler twice
_PIN_WEIGHT = 10  # of the outer scales' ends, far above any stiffness, so that they stay put
_FIRST_DAMPING, _MOST_DAMPING = 1e-4, 1e4  # with more damping, a step is too short to matter
_DAMPING_UP, _DAMPING_DOWN = 6, 8  # factors after a failed step and a good one; unequal, so as not to cycle
_STALLED = 0.995  # of the cost; a step that leaves more ends the round
_FREE_BENDS = 4  # a term costs 1 + degree² over this, so that only those beyond a parabola are held back much


@dataclass(frozen=True)
class CurvedFit:
    """Curved scales that come close to a relation, and how close."""

    rows: Rows
    error: float  # the worst miss of the ruler at the fitted cases, in the unit square


def best_fit(seen: Mapping[str, Array], ranges: Mapping[str, Range], enough: float) -> CurvedFit | None:
    """Return curved scales for a nomogram, fitted to the `seen` cases, with the ruler's worst miss in the unit square.

    It is the first fit that misses by less than `enough`, else the closest. None means that in every fit some scale
    doubled back or shrank to nothing.
    """
    best = None
    for axes, start in islice(_starting_curves(seen, ranges), _STARTS):
        for fit in _fits_of_rising_degree(seen, axes, start):
            if best is None or fit.error < _CLEARLY_TRUER * best.error:
                best = CurvedFit({name: fit.rows[name] for name in ranges}, fit.error)
            if best.error < enough:
                return best
    return best


def _fits_of_rising_degree(seen: Mapping[str, Array], axes: Mapping[str, Axis], start: Array) -> Iterator[CurvedFit]:
    """Yield curved scales fitted to the `seen` cases by polynomials of rising degree, each with the ruler's worst miss.

    `start` holds the first guess, as Chebyshev coefficients (scale, term, x or y). Fits that cannot be graduated are
    skipped.
    """
    shares = np.array([2 * axis.position(seen[name]) - 1 for name, axis in axes.items()])
    curves, weights = start, np.ones(shares.shape[1])
    for degree, stiffness in _ROUNDS:
        room = (0, 0), (0, degree + 1 - start.shape[1]), (0, 0)
        problem = _CurveProblem(shares, np.pad(start, room), stiffness, weights)
        trial = problem.solve(np.pad(curves, ((0, 0), (0, degree + 1 - curves.shape[1]), (0, 0))))
        if _is_sound(trial):
            curves, misses = trial, problem.misses(trial)
            # The worst miss is what counts, so the next round minds the cases that this one missed most.
            weights = weights * (misses / (misses.mean() + 1e-300) + 1) ** 0.5
            weights /= np.sqrt(np.mean(weights**2))
            rows = {
                name: _row_from_curve(axis, curve) for (name, axis), curve in zip(axes.items(), curves, strict=True)
            }
            yield CurvedFit(rows, misses.max())


def _row_from_curve(axis: Axis, curve: Array) -> Row:
    """Return a function that gives the point (x, y, 1) of each of a variable's values on its curved scale.

    `curve` holds the Chebyshev coefficients of x and y, as polynomials in the value's place along `axis`.
    """

    def points(values: Array) -> Array:
        x, y = chebyshev.chebval(2 * axis.position(values) - 1, curve)
        return np.stack([x, y, np.ones_like(x)], axis=-1)

    return points


def _starting_curves(seen: Mapping[str, Array], ranges: Mapping[str, Range]) -> Iterator[tuple[dict[str, Axis], Array]]:
    """Yield (axes by name, Chebyshev coefficients) of straight parallel scales to start a fit from, best first.

    They are graduated by the separable relation that is nearest to the cases. The outer two scales come first in each.
    """
    axes = {name: Axis.for_fitting(name, bounds) for name, bounds in ranges.items()}
    warped = dict(axes)
    for knots in (2, 0):
        form = closest_separable(seen, dict(list(ranges.items())[:3]), knots)
        if all(is_monotonic(warp, ranges[name]) for name, warp in form.warps.items()):
            warped |= {name: Axis(name, *ranges[name], warp) for name, warp in form.warps.items()}
            break
    shares = {name: axis.position(seen[name]) for name, axis in warped.items()}
    options = []
    for left, right in combinations(ranges, 2):
        design = np.stack([shares[left], shares[right], np.ones_like(shares[left])], axis=1)
        inner = {name: np.linalg.lstsq(design, shares[name])[0] for name in ranges if name not in (left, right)}
        turn = np.sign(np.prod(next(iter(inner.values()))[:2])) or 1.0
        right_foot = 1.0 if turn < 0 else 0.0
        lines = {left: (0.0, 0.0, 1.0), right: (1.0, right_foot, turn)}  # x, height at the low end, rise
        for name, (a, b, c) in inner.items():
            b, c = b * turn, c + b * right_foot
            lines[name] = b / (a + b), -c / (a + b), 1 / (a + b)
        between = all(0 <= x <= 1 for x, _, _ in lines.values())
        options.append((not between, -round(min(abs(rise) for _, _, rise in lines.values()), 6), lines))
    nodes = chebyshev.chebpts1(_START_NODES)
    for *_, lines in sorted(options, key=lambda option: option[:2]):
        curves = []
        for name, (x, foot, rise) in lines.items():
            heights = foot + rise * warped[name].position(axes[name].value((nodes + 1) / 2))
            points = np.stack([np.full_like(heights, x), heights], axis=1)
            curves.append(chebyshev.chebfit(nodes, points, _START_DEGREE))
        yield {name: axes[name] for name in lines}, np.array(curves)


def _is_sound(curves: Array) -> bool:
    """Return whether all these curves, given as Chebyshev coefficients, can serve as scales.

    None may slow so much that its ticks run together, or bend so far that a ruler would meet it twice.
    """
    along = np.linspace(-1, 1, _SOUNDNESS_SAMPLES)
    for curve in curves:
        pace = np.array([1, 1j]) @ chebyshev.chebval(along, chebyshev.chebder(curve))
        speed = np.abs(pace)
        keeps_moving = speed.min() > _LEAST_PACE * speed.mean() > _LEAST_SPEED
        if not (keeps_moving and np.ptp(np.unwrap(np.angle(pace))) < _MOST_TURN):
            return False
    return True


class _CurveProblem:
    """The least squares on the ruler's miss, taken in the variables' values so that shrinking a scale gains nothing."""

    def __init__(self, shares: Array, start: Array, stiffness: float, weights: Array) -> None:
        count, terms = start.shape[:2]
        self.start, self.weights = start, weights
        self.values = chebyshev.chebvander(shares, terms - 1)
        self.slopes = chebyshev.chebvander(shares, terms - 2) @ chebyshev.chebder(np.eye(terms))
        self.triples: Sequence[tuple[int, int, int]] = [(0, 1, inner) for inner in range(2, count)]
        # The ends of the outer scales are pinned, which fixes the projective freedom.
        ends = np.kron(np.kron(np.eye(count)[:2], chebyshev.chebvander(np.array([-1.0, 1]), terms - 1)), np.eye(2))
        bends = np.kron(np.kron(np.eye(count), np.diag(1 + np.arange(terms) ** 2 / _FREE_BENDS)), np.eye(2))
        self.penalty = np.vstack([_PIN_WEIGHT * ends, stiffness * bends]) * np.sqrt(shares.shape[1])

    def misses(self, curves: Array) -> Array:
        """Return for each case the farthest that one of its points lies from the ruler through two others."""
        points = (self.values @ curves) @ np.array([1, 1j])
        misses = [ruler_misses(points[a], points[b], points[c], 1) for a, b, c in combinations(range(len(curves)), 3)]
        return np.asarray(np.max(misses, axis=0))

    def solve(self, curves: Array) -> Array:
        """Return the scales' Chebyshev coefficients (scale, term, x or y), improved so that the ruler misses least.

        It runs Levenberg-Marquardt from the coefficients `curves`.
        """
        damping = _FIRST_DAMPING
        residuals, jacobian = self._residuals_and_jacobian(curves)
        for _ in range(_STEPS):
            normal, gradient, cost = jacobian.T @ jacobian, jacobian.T @ residuals, residuals @ residuals
            while damping < _MOST_DAMPING:
                trial = curves - np.linalg.solve(normal + damping * np.eye(len(normal)), gradient).reshape(curves.shape)
                trial_residuals, trial_jacobian = self._residuals_and_jacobian(trial)
                if trial_residuals @ trial_residuals < cost:
                    break
                damping *= _DAMPING_UP
            else:
                break
            curves, residuals, jacobian = trial, trial_residuals, trial_jacobian
            damping = max(damping / _DAMPING_DOWN, 1e-12)
            if residuals @ residuals > _STALLED * cost:
                break
        return curves

    def _residuals_and_jacobian(self, curves: Array) -> tuple[Array, Array]:
        """Return the least-squares residuals for scales with these Chebyshev coefficients, and their Jacobian.

        Penalties for bending and for moving the outer scales' ends come first, then how far each case is out of line.
        """
        points, paces = self.values @ curves, self.slopes @ curves
        residuals, blocks = [self.penalty @ (curves - self.start).ravel()], [self.penalty]
        for triple in self.triples:
            corners, velocities = points[list(triple)], paces[list(triple)]
            # The determinant's gradient by each point is the opposite side, turned.
            facing = _perpendicular(np.roll(corners, -2, axis=0) - np.roll(corners, -1, axis=0))
            area = _cross(corners[1] - corners[0], corners[2] - corners[0])
            swings = np.sum(velocities * facing, axis=-1)
            norm = np.sqrt(np.sum(swings**2, axis=0)) + 1e-12
            pull = swings[..., None] * _perpendicular(velocities)
            by_point = facing / norm[:, None] - (area / norm**3)[:, None] * (
                np.roll(pull, 1, axis=0) - np.roll(pull, 2, axis=0)
            )
            by_pace = -(area / norm**3)[:, None] * swings[..., None] * facing
            block = np.zeros((len(area), *curves.shape))
            for k, index in enumerate(triple):
                block[:, index] = (
                    self.values[index][:, :, None] * by_point[k][:, None]
                    + self.slopes[index][:, :, None] * by_pace[k][:, None]
                )
            residuals.append(area / norm * self.weights)
            blocks.append(block.reshape(len(area), -1) * self.weights[:, None])
        return np.concatenate(residuals), np.vstack(blocks)


def _cross(a: Array, b: Array) -> Array:
    """Return the cross product, a number, of each pair of plane vectors."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _perpendicular(vectors: Array) -> Array:
    """Return the plane vectors turned by a right angle, anticlockwise."""
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)
