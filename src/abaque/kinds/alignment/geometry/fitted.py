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

# Each stage starts from the last. A stiff curve is tried first: the plainest that is true enough wins.
_STAGES = [(3, 2e-3), (5, 3e-4), (7, 4e-5), (10, 6e-6), (13, 1e-6), (17, 2e-7)]  # degree, stiffness
_STEPS = 30
_STARTS = 3


@dataclass(frozen=True)
class CurvedFit:
    rows: Rows
    error: float  # the worst miss of the ruler at the fitted cases, in the unit square


def best_fit(seen: Mapping[str, Array], ranges: Mapping[str, Range], enough: float) -> CurvedFit | None:
    """The first fit that is true enough, else the truest. No scale of it folds back or collapses."""
    best = None
    for axes, start in islice(_starts(seen, ranges), _STARTS):
        for fit in _fits(seen, axes, start):
            if best is None or fit.error < 0.85 * best.error:
                best = CurvedFit({name: fit.rows[name] for name in ranges}, fit.error)
            if best.error < enough:
                return best
    return best


def _fits(seen: Mapping[str, Array], axes: Mapping[str, Axis], start: Array) -> Iterator[CurvedFit]:
    shares = np.array([2 * axis.position(seen[name]) - 1 for name, axis in axes.items()])
    curves, weights = start, np.ones(shares.shape[1])
    for degree, stiffness in _STAGES:
        room = (0, 0), (0, degree + 1 - start.shape[1]), (0, 0)
        problem = _CurveProblem(shares, np.pad(start, room), stiffness, weights)
        trial = problem.solved(np.pad(curves, ((0, 0), (0, degree + 1 - curves.shape[1]), (0, 0))))
        if _is_sound(trial):
            curves, misses = trial, problem.misses(trial)
            # The worst miss is what counts, so the next stage minds the cases that this one missed most.
            weights = weights * (misses / (misses.mean() + 1e-300) + 1) ** 0.5
            weights /= np.sqrt(np.mean(weights**2))
            yield CurvedFit(
                {name: _row(axis, curve) for (name, axis), curve in zip(axes.items(), curves, strict=True)},
                misses.max(),
            )


def _row(axis: Axis, curve: Array) -> Row:
    def points(values: Array) -> Array:
        x, y = chebyshev.chebval(2 * axis.position(values) - 1, curve)
        return np.stack([x, y, np.ones_like(x)], axis=-1)

    return points


def _starts(seen: Mapping[str, Array], ranges: Mapping[str, Range]) -> Iterator[tuple[dict[str, Axis], Array]]:
    """Straight parallel scales, graduated by the separable relation nearest to ours. The outer two come first."""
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
        lines = {left: (0.0, 0.0, 1.0), right: (1.0, float(turn < 0), turn)}  # x, height at the low end, rise
        for name, (a, b, c) in inner.items():
            b, c = b * turn, c + b * (turn < 0)
            lines[name] = b / (a + b), -c / (a + b), 1 / (a + b)
        between = all(0 <= x <= 1 for x, _, _ in lines.values())
        options.append((not between, -round(min(abs(rise) for _, _, rise in lines.values()), 6), lines))
    nodes = chebyshev.chebpts1(40)
    for *_, lines in sorted(options, key=lambda option: option[:2]):
        curves = []
        for name, (x, foot, rise) in lines.items():
            heights = foot + rise * warped[name].position(axes[name].value((nodes + 1) / 2))
            curves.append(chebyshev.chebfit(nodes, np.stack([np.full_like(heights, x), heights], axis=1), 3))
        yield {name: axes[name] for name in lines}, np.array(curves)


def _is_sound(curves: Array) -> bool:
    """Every scale keeps moving on, at a pace that can be graduated."""
    along = np.linspace(-1, 1, 201)
    for curve in curves:
        pace = np.array([1, 1j]) @ chebyshev.chebval(along, chebyshev.chebder(curve))
        speed = np.abs(pace)
        if not (speed.min() > 0.03 * speed.mean() > 0.003 and np.ptp(np.unwrap(np.angle(pace))) < 2.4):
            return False
    return True


class _CurveProblem:
    """Least squares on the ruler's miss in the variables' own values, so that shrinking a scale buys nothing."""

    def __init__(self, shares: Array, start: Array, stiffness: float, weights: Array) -> None:
        count, terms = start.shape[:2]
        self.start, self.weights = start, weights
        self.values = chebyshev.chebvander(shares, terms - 1)
        self.slopes = chebyshev.chebvander(shares, terms - 2) @ chebyshev.chebder(np.eye(terms))
        self.triples: Sequence[tuple[int, int, int]] = [(0, 1, inner) for inner in range(2, count)]
        # The ends of the outer scales are pinned, which fixes the projective freedom.
        ends = np.kron(np.kron(np.eye(count)[:2], chebyshev.chebvander(np.array([-1.0, 1]), terms - 1)), np.eye(2))
        bends = np.kron(np.kron(np.eye(count), np.diag(1 + np.arange(terms) ** 2 / 4)), np.eye(2))
        self.penalty = np.vstack([10 * ends, stiffness * bends]) * np.sqrt(shares.shape[1])

    def misses(self, curves: Array) -> Array:
        """For each case, the farthest that one of its points lies from the ruler through two others."""
        points = (self.values @ curves) @ np.array([1, 1j])
        misses = [ruler_misses(points[a], points[b], points[c], 1) for a, b, c in combinations(range(len(curves)), 3)]
        return np.asarray(np.max(misses, axis=0))

    def solved(self, curves: Array) -> Array:
        """Levenberg-Marquardt."""
        damping = 1e-4
        residuals, jacobian = self._linearised(curves)
        for _ in range(_STEPS):
            normal, gradient, cost = jacobian.T @ jacobian, jacobian.T @ residuals, residuals @ residuals
            while damping < 1e4:
                trial = curves - np.linalg.solve(normal + damping * np.eye(len(normal)), gradient).reshape(curves.shape)
                trial_residuals, trial_jacobian = self._linearised(trial)
                if trial_residuals @ trial_residuals < cost:
                    break
                damping *= 6
            else:
                break
            curves, residuals, jacobian, damping = trial, trial_residuals, trial_jacobian, max(damping / 8, 1e-12)
            if residuals @ residuals > 0.995 * cost:
                break
        return curves

    def _linearised(self, curves: Array) -> tuple[Array, Array]:
        points, paces = self.values @ curves, self.slopes @ curves
        residuals, blocks = [self.penalty @ (curves - self.start).ravel()], [self.penalty]
        for triple in self.triples:
            p, v = points[list(triple)], paces[list(triple)]
            # The determinant's gradient by each point is the opposite side, turned.
            facing = _turned(np.roll(p, -2, axis=0) - np.roll(p, -1, axis=0))
            area = _cross(p[1] - p[0], p[2] - p[0])
            swings = np.sum(v * facing, axis=-1)
            norm = np.sqrt(np.sum(swings**2, axis=0)) + 1e-12
            pull = swings[..., None] * _turned(v)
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
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _turned(vectors: Array) -> Array:
    return np.stack([-vectors[..., 1], vectors[..., 0]], axis=-1)
