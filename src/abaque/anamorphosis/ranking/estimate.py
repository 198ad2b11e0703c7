"""A quick estimate of a reader's errors from a chart's geometry, to rank charts before any is drawn.

The hand errs a little at each setting, pivot and reading, and each step passes those errors on linearly.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, TypeAlias

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array
from abaque.formula.sampling import Range
from abaque.spec.chart_spec import ChartSpec

HAND = 0.25  # mm: the standard deviation of where a careful pencil lands
_EYE = 0.03  # of the gap between two lines: that of judging a share of it
RANKING_CASES = 400
_MOST_DRAWS = 8000  # where few inputs give a result within its range
_WORST = 95  # percentile
Case: TypeAlias = Mapping[str, Array]


@dataclass(frozen=True)
class EstimatedError:
    """In per cent of the value, or of the range where that holds zero."""

    typical: float
    worst: float


@dataclass(frozen=True, kw_only=True)
class ErrorStep:
    """One position of the ruler, or one point of a grid, for each of many cases. `freedom` names fix the others."""

    names: Sequence[str]
    frame: int = 0
    freedom: int = 2
    bias: Mapping[str, Array] = field(default_factory=dict)  # what even a perfect hand gets wrong
    gaps: Mapping[str, Array] = field(default_factory=dict)  # of a family, between the values of its two lines

    def on_paper(self, size: Array) -> tuple[Array, Array]:
        """How each value follows the step's freedoms (name, case, freedom), and what a mm is of it (name, case)."""
        raise NotImplementedError

    def read(self, known: Case, size: Array, random: np.random.Generator) -> Iterator[tuple[str, Array]]:
        """The error of each of its values, from the errors of those that are known."""
        gains, per_mm = self.on_paper(size)
        gaps = [self.gaps.get(name, 0) + np.zeros(per_mm.shape[1]) for name in self.names]
        slips = np.copysign(np.hypot(HAND * per_mm, _EYE * np.array(gaps)), per_mm) * random.standard_normal(
            per_mm.shape
        )
        set_on = [self.names.index(name) for name in dict.fromkeys(self.names) if name in known][: self.freedom]
        moved = _freedoms(gains[set_on], np.array([known[self.names[k]] + slips[k] for k in set_on]))
        for name, gain, slip in zip(self.names, gains, slips, strict=True):
            yield name, (gain * moved).sum(axis=-1) + slip + self.bias.get(name, 0)

    def in_box(self, box: int, first_frame: int) -> Self:
        """As a part of a larger chart, whose other parts have pivots and frames too."""
        names = [f"{name}-{box}" if name.startswith(PIVOT) else name for name in self.names]
        return replace(self, names=names, frame=self.frame + first_frame)


@dataclass(frozen=True, kw_only=True)
class RulerStep(ErrorStep):
    points: Array  # (name, case, 2) in the unit square
    slopes: Array  # of the points, by the values

    def on_paper(self, size: Array) -> tuple[Array, Array]:
        points, slopes = (part @ (size * (1, 1j)) for part in (self.points, self.slopes))
        arms = points - points[0]
        direction = np.take_along_axis(arms, np.abs(arms).argmax(axis=0)[None], axis=0)
        direction = direction / np.abs(direction)
        per_mm, along = 1 / (slopes * direction.conj()).imag, (arms * direction.conj()).real
        return np.stack([per_mm, per_mm * along], axis=-1), 1 / np.abs(slopes)  # the ruler shifts, and it turns


@dataclass(frozen=True, kw_only=True)
class PanelStep(ErrorStep):
    gradients: Array  # (name, case, 2): of the values, over the unit square

    def on_paper(self, size: Array) -> tuple[Array, Array]:
        per_mm = self.gradients / size
        return per_mm, np.linalg.norm(per_mm, axis=-1)


@dataclass(frozen=True, kw_only=True)
class LevelStep(ErrorStep):
    """One value fixes all the others."""

    changes: Array  # (name, case): of the values, for one small change of the case
    shifts: Array  # (name, case, 2): how far that moves each along its scale, in the unit square
    freedom: int = 1

    def on_paper(self, size: Array) -> tuple[Array, Array]:
        return self.changes[..., None], np.abs(self.changes) / np.linalg.norm(self.shifts * size, axis=-1)


@dataclass(frozen=True, kw_only=True)
class SumStep(ErrorStep):
    """Lengths across the frame are added up, each with a slip of its own."""

    spans: Sequence[float]  # for each slip, how much of the sum the frame's width would be
    gains: Mapping[str, Array]  # of each result, by the sum

    def read(self, known: Case, size: Array, random: np.random.Generator) -> Iterator[tuple[str, Array]]:
        deviation = HAND * np.linalg.norm(self.spans) / size[0]
        return ((name, gain * deviation * random.standard_normal(gain.shape)) for name, gain in self.gains.items())


def nudge(values: Array, bounds: Range) -> Array:
    """A small step that stays in range."""
    low, high = bounds
    size = 1e-6 * (np.minimum(np.abs(values), high - low) if low * high > 0 else high - low)
    return np.asarray(np.where(values < (low + high) / 2, size, -size))


def usual_cases(spec: ChartSpec, count: int = RANKING_CASES) -> dict[str, Array]:
    """Seeded, with the inputs spread evenly over plain scales, and all that is drawn in range."""
    relation, inputs, random = spec.relation, sorted(inputs_of(spec)), np.random.default_rng(1891)
    for draws in (count, _MOST_DRAWS):
        known = {name: Axis.plain(name, relation.ranges[name]).value(random.random(draws)) for name in inputs}
        known = {name: _as_drawn(spec, name, values) for name, values in known.items()}
        found = relation.within_ranges(relation.solve(known), spec.drawn)
        if len(found.case) >= count / 4:
            break
    return {name: values[:count] for name, values in found.values.items()}


def _as_drawn(spec: ChartSpec, name: str, values: Array) -> Array:
    """An input with listed or whole values is only ever one of them."""
    variable, (low, high) = spec.variables[name], spec.relation.ranges[name]
    listed = np.unique([value for value in variable.listed if low <= value <= high])
    if len(listed):
        return np.asarray(listed[np.searchsorted((listed[1:] + listed[:-1]) / 2, values)])
    return np.clip(np.round(values), np.ceil(low), np.floor(high)) if variable.whole else values


def answers(
    spec: ChartSpec, case: Case, steps: Sequence[ErrorStep], sides: Sequence[SideScale], sizes: Sequence[Array]
) -> dict[str, EstimatedError]:
    """For each result, from the inputs."""
    inputs, count = inputs_of(spec), len(next(iter(case.values())))
    with np.errstate(all="ignore"):
        errors = _errors({name: np.zeros(count) for name in inputs}, steps, sizes)
        for side in (side for side in sides if side.main and side.host in errors and side.host not in inputs):
            values, step = case[side.variable], nudge(case[side.variable], (side.low, side.high))
            errors[side.variable] = errors[side.host] * step / (side.to_host(values + step) - side.to_host(values))
        found = {}
        for name in (name for name in spec.drawn if name in errors and name not in inputs and count):
            low, high = spec.relation.ranges[name]
            shares = np.abs(errors[name]) / (np.abs(case[name]) if low * high > 0 else high - low)
            # What cannot be read at all is wrong by the whole of itself.
            percent = 100 * np.minimum(np.nan_to_num(shares, nan=1), 1)
            ranked = np.sort(percent)
            found[name] = EstimatedError(float(ranked[count // 2]), float(ranked[count * _WORST // 100]))
    return found


def _errors(known: dict[str, Array], steps: Sequence[ErrorStep], sizes: Sequence[Array]) -> dict[str, Array]:
    random, waiting = np.random.default_rng(1899), list(steps)

    def ready(step: ErrorStep) -> bool:
        return len(known.keys() & step.names) >= step.freedom

    while step := next(filter(ready, waiting), None):
        waiting = [other for other in waiting if other is not step]
        known = dict(reversed(list(step.read(known, sizes[step.frame], random)))) | known
    return known


def _freedoms(gains: Array, errors: Array) -> Array:
    """How far the ruler or the point moves for these errors. By Cramer's rule, as a case may be singular."""
    if len(gains) == 1:
        return np.asarray(errors[0, :, None] / gains[0])
    (a, b), (c, d) = gains.transpose(0, 2, 1)
    return np.asarray(
        np.stack([d * errors[0] - b * errors[1], a * errors[1] - c * errors[0]], axis=-1) / (a * d - b * c)[:, None]
    )
