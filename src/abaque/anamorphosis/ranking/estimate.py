"""A quick estimate of a reader's errors from a chart's geometry, to rank charts before any is drawn.

The hand errs a little at each setting, pivot and reading, and each step passes those errors on linearly.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.scales.axis import PIVOT
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases, Range
from abaque.spec.chart_spec import ChartSpec

HAND_DEVIATION = 0.25  # mm: the standard deviation of where a careful pencil lands
_EYE = 0.03  # of the gap between two lines: the standard deviation of judging a share of it
_WORST = 95  # percentile


@dataclass(frozen=True)
class EstimatedError:
    """The median and the 95th percentile of a result's reading error.

    Both are in per cent of the value, or of the range where that holds zero.
    """

    typical: float
    worst: float


@dataclass(frozen=True, kw_only=True)
class ErrorStep:
    """One position of the ruler, or one point of a grid, for each of many cases."""

    names: Sequence[str]  # of the variables and pivots that it ties together
    frame: int = 0  # the index of the frame in which it is made
    freedom: int = 2  # how many of the names fix the others
    bias: Mapping[str, Array] = field(default_factory=dict)  # what even a perfect hand gets wrong
    gaps: Mapping[str, Array] = field(default_factory=dict)  # of a family, between the values of its two lines

    def sensitivities(self, size: Array) -> tuple[Array, Array]:
        """Return two arrays that say how a slip in this move changes each value, in a frame of this size in mm.

        The first (variable, case, direction) is the change for a unit movement of the ruler or the point in each
        direction. The second (variable, case) is the change for a slip of one mm on the variable's own scale.
        """
        raise NotImplementedError

    def simulate_errors(self, known: Cases, size: Array, random: np.random.Generator) -> Iterator[tuple[str, Array]]:
        """Yield (name, simulated error in each case) for each variable and pivot of this move, in its own unit.

        The move is set by values that already have the `known` errors, and the pencil slips at random. `size` is the
        frame's (width, height) in mm.
        """
        gains, per_mm = self.sensitivities(size)
        gaps = [self.gaps.get(name, 0) + np.zeros(per_mm.shape[1]) for name in self.names]
        deviations = np.copysign(np.hypot(HAND_DEVIATION * per_mm, _EYE * np.array(gaps)), per_mm)
        slips = deviations * random.standard_normal(per_mm.shape)
        set_on = [self.names.index(name) for name in dict.fromkeys(self.names) if name in known][: self.freedom]
        moved = _movement(gains[set_on], np.array([known[self.names[k]] + slips[k] for k in set_on]))
        for name, gain, slip in zip(self.names, gains, slips, strict=True):
            yield name, (gain * moved).sum(axis=-1) + slip + self.bias.get(name, 0)

    def in_box(self, box: int, first_frame: int) -> Self:
        """Return a copy of this move for use in stage number `box` of a long formula.

        Its pivots' names get that number as a suffix, and `first_frame` is added to the index of its frame.
        """
        names = [f"{name}-{box}" if name.startswith(PIVOT) else name for name in self.names]
        return replace(self, names=names, frame=self.frame + first_frame)


@dataclass(frozen=True, kw_only=True)
class RulerStep(ErrorStep):
    """One position of the ruler on a nomogram."""

    points: Array  # (name, case, 2) in the unit square
    slopes: Array  # of the points, by the values

    def sensitivities(self, size: Array) -> tuple[Array, Array]:
        """Return two arrays that say how a slip of the ruler changes each value, in a frame of this size in mm.

        The first (variable, case, 2) is the change if the ruler shifts sideways by one mm, and if it turns by one
        radian. The second (variable, case) is the change over one mm of the variable's scale.
        """
        points, slopes = (part @ (size * (1, 1j)) for part in (self.points, self.slopes))
        arms = points - points[0]
        direction = np.take_along_axis(arms, np.abs(arms).argmax(axis=0)[None], axis=0)
        direction = direction / np.abs(direction)
        per_mm, along = 1 / (slopes * direction.conj()).imag, (arms * direction.conj()).real
        return np.stack([per_mm, per_mm * along], axis=-1), 1 / np.abs(slopes)  # the ruler shifts, and it turns


@dataclass(frozen=True, kw_only=True)
class PanelStep(ErrorStep):
    """One point on a grid."""

    gradients: Array  # (name, case, 2): of the values, over the unit square

    def sensitivities(self, size: Array) -> tuple[Array, Array]:
        """Return how much each value changes if the point on the grid slips by one mm, as two arrays.

        The first (variable, case, 2) is for a slip across and a slip up; the second (variable, case) for the worst way.
        """
        per_mm = self.gradients / size
        return per_mm, np.linalg.norm(per_mm, axis=-1)


@dataclass(frozen=True, kw_only=True)
class LevelStep(ErrorStep):
    """A step in which one value fixes all the others, as on a conversion scale."""

    changes: Array  # (name, case): of the values, for one small change of the case
    shifts: Array  # (name, case, 2): how far that moves each along its scale, in the unit square
    freedom: int = 1

    def sensitivities(self, size: Array) -> tuple[Array, Array]:
        """Return two arrays that say how a slip changes each value, on a chart where one value fixes all others.

        The first (variable, case, 1) is how much each changes for one small change of the input. The second (variable,
        case) is its change over one mm of its own scale, in a frame of this size in mm.
        """
        return self.changes[..., None], np.abs(self.changes) / np.linalg.norm(self.shifts * size, axis=-1)


@dataclass(frozen=True, kw_only=True)
class SumStep(ErrorStep):
    """A step in which lengths across the frame are added up, each with a separate slip."""

    spans: Sequence[float]  # for each slip, how much of the sum the frame's width would be
    gains: Mapping[str, Array]  # of each result, by the sum

    def simulate_errors(self, known: Cases, size: Array, random: np.random.Generator) -> Iterator[tuple[str, Array]]:
        """Yield (name, simulated error in each case) for each result that is found by adding up lengths.

        The pencil slips at random on each length. `size` is the frame's (width, height) in mm.
        """
        deviation = HAND_DEVIATION * np.linalg.norm(self.spans) / size[0]
        return ((name, gain * deviation * random.standard_normal(gain.shape)) for name, gain in self.gains.items())


def small_step(values: Array, bounds: Range) -> Array:
    """Return for each value a tiny signed step towards the middle of the bounds, to take a derivative by."""
    low, high = bounds
    size = 1e-6 * (np.minimum(np.abs(values), high - low) if low * high > 0 else high - low)
    return np.asarray(np.where(values < (low + high) / 2, size, -size))


def estimate_errors(
    spec: ChartSpec, cases: Cases, steps: Sequence[ErrorStep], sides: Sequence[SideScale], sizes: Sequence[Array]
) -> dict[str, EstimatedError]:
    """Return by name the median and the 95th percentile of each result's simulated reading error, in per cent.

    A reader whose pencil slips makes the moves in `steps` for each of the cases. `sides` are the scales that convert a
    variable into another, and `sizes` holds each frame's (width, height) in mm.
    """
    inputs, count = inputs_of(spec), len(next(iter(cases.values())))
    with np.errstate(all="ignore"):
        errors = _propagate_errors({name: np.zeros(count) for name in inputs}, steps, sizes)
        for side in (side for side in sides if side.main and side.host in errors and side.host not in inputs):
            values, step = cases[side.variable], small_step(cases[side.variable], (side.low, side.high))
            errors[side.variable] = errors[side.host] * step / (side.to_host(values + step) - side.to_host(values))
        found = {}
        for name in (name for name in spec.drawn_names if name in errors and name not in inputs and count):
            low, high = spec.relation.ranges[name]
            shares = np.abs(errors[name]) / (np.abs(cases[name]) if low * high > 0 else high - low)
            # What cannot be read at all is wrong by the whole of itself.
            percent = 100 * np.minimum(np.nan_to_num(shares, nan=1), 1)
            ranked = np.sort(percent)
            found[name] = EstimatedError(float(ranked[count // 2]), float(ranked[count * _WORST // 100]))
    return found


def _propagate_errors(known: dict[str, Array], steps: Sequence[ErrorStep], sizes: Sequence[Array]) -> dict[str, Array]:
    """Return by name the simulated error of each variable and pivot, as an array with one entry for each case.

    Starting from the `known` errors, each move in `steps` is made as soon as enough of its values are known.
    """
    known, random, waiting = dict(known), np.random.default_rng(1899), list(steps)

    def ready(step: ErrorStep) -> bool:
        return len(known.keys() & step.names) >= step.freedom

    while step := next(filter(ready, waiting), None):
        waiting = [other for other in waiting if other is not step]
        for name, error in list(step.simulate_errors(known, sizes[step.frame], random)):
            known.setdefault(name, error)  # a value keeps the error with which it was first set or read
    return known


def _movement(gains: Array, errors: Array) -> Array:
    """Return how far the ruler or the point is displaced (case, direction) when set by values with these errors.

    It solves gains · displacement = errors for each case, by Cramer's rule, as a case may be singular.
    """
    if len(gains) == 1:
        return np.asarray(errors[0, :, None] / gains[0])
    (a, b), (c, d) = gains.transpose(0, 2, 1)
    numerators = np.stack([d * errors[0] - b * errors[1], a * errors[1] - c * errors[0]], axis=-1)
    return np.asarray(numerators / (a * d - b * c)[:, None])
