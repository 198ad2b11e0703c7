"""Where a scale runs on the paper, and how finely it can be read."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.sampling import Range, sample_range
from abaque.layout.paper.polyline import arc_lengths
from abaque.layout.paper.scene import Box

READING_ERROR = 0.5  # mm by which a place on a scale is taken to be misread
_MOST_SAMPLES = 30_000  # several metres of scale
_FIRST_SAMPLES = 513  # enough for most scales on A4 without refining
_SAMPLE_GAP = 0.5  # mm; less than the closest ticks
_MOST_REFINEMENTS = 8  # each quarters the gaps; one that is left after that is a jump


@dataclass(frozen=True)
class Track:
    """Where each value of a range lies on the paper."""

    low: float
    high: float
    locate: Callable[[Array], Array]  # from values to points, with x and y along a new last axis

    def in_frame(self, frame: Box) -> Track:
        """Return a copy of this scale with its points mapped from the unit square to `frame`, in mm."""
        return Track(self.low, self.high, lambda values: frame.to_paper(self.locate(values)))

    def point(self, values: ArrayLike) -> Array:
        """Return where each value lies on this scale, with x and y along a new last axis."""
        return self.locate(np.asarray(values, float))

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """(Rising values over the scale's range, their (n, 2) points on paper), at most 0.5 mm apart."""
        values = sample_range(self.low, self.high, _FIRST_SAMPLES)
        points = self.point(values)
        for _ in range(_MOST_REFINEMENTS):
            gaps = np.hypot(*np.diff(points, axis=0).T)
            wide = np.flatnonzero(gaps > _SAMPLE_GAP)
            if not len(wide):
                break
            if len(values) > _MOST_SAMPLES:
                raise ChartError("a scale swings back and forth too often; narrow the ranges, or draw it as a grid")
            shares = np.array([0.25, 0.5, 0.75])
            between = (values[wide, None] + np.diff(values)[wide, None] * shares).ravel()
            at = np.repeat(wide + 1, len(shares))
            values, points = np.insert(values, at, between), np.insert(points, at, self.point(between), axis=0)
        return values, points

    @cached_property
    def _arc(self) -> Array:
        """The distance in mm along the scale from its low end to each of its sample points."""
        return arc_lengths(self.samples[1])

    @property
    def length(self) -> float:
        """The length of the scale on paper, in mm, along any curve."""
        return float(self._arc[-1])

    def distance(self, values: Array) -> Array:
        """Return the mm along the scale from its low end to each value. It is interpolated, so do not draw by it."""
        return np.interp(values, self.samples[0], self._arc)

    def tangent(self, values: ArrayLike) -> Array:
        """Return the unit vector along the scale, towards higher values, at each value."""
        known, points = self.samples
        before = np.clip(np.searchsorted(known, values, "right") - 1, 0, len(known) - 2)
        step = points[before + 1] - points[before]
        return np.asarray(step / np.maximum(np.linalg.norm(step, axis=-1, keepdims=True), 1e-300))

    def normal(self, values: ArrayLike, towards: ArrayLike) -> Array:
        """Return the unit vector at right angles to the scale at each value.

        All point to one side of it: the side that faces the vector `towards`, judged by the line between its ends.
        """
        chord = self.samples[1][-1] - self.samples[1][0]
        turn = np.array([[0, 1], [-1, 0]])
        side = 1 if chord @ turn @ np.asarray(towards) >= 0 else -1
        return np.asarray(self.tangent(values) @ turn * side)

    def reading_percent(self, bounds: Range) -> float:
        """Return the largest error that misreading this scale by 0.5 mm causes, in per cent of the value.

        If the variable's whole range, `bounds`, includes zero, it is in per cent of that range's width instead.
        """
        marks = np.linspace(0, self.length, max(2, round(self.length / READING_ERROR)))
        values = np.interp(marks, self._arc, self.samples[0])
        return reading_percent(np.diff(values) / max(marks[1], 1e-9), (values[1:] + values[:-1]) / 2, *bounds)


def reading_percent(per_mm: Array, values: Array, low: float, high: float) -> float:
    """Return the largest error that misreading a scale by 0.5 mm causes, in per cent of the value.

    If `low` to `high` includes zero, it is in per cent of high − low instead. `per_mm` is the change of value in one
    mm, at each of `values`.
    """
    reference = np.abs(values) if low * high > 0 else high - low
    return float(100 * READING_ERROR * np.nanmax(per_mm / reference))
