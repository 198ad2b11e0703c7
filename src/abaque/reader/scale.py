"""A scale as its ticks show it. Points on the paper are complex numbers, in mm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.formula.interval import Interval
from abaque.formula.sampling import signed_log
from abaque.reader.interpolation import interpolate_cubic

Points: TypeAlias = NDArray[Any]  # complex

TOO_SMALL_TO_DRAW = 0.5  # mm: the gap that is assumed about a lone tick or line, which serves for a whole range
_BEYOND_ENDS = 2.0  # mm past its last tick, over which the eye carries a scale on
_MOST_GAPS_BEYOND = 3  # but no further than so many gaps between ticks
_SAME_VALUE = 1e-9  # of a gap
_TRUSTED = 0.02  # mm; a cubic whose own estimate of its error is larger may be quite wrong
_SAFETY = 3  # times that estimate


@dataclass(frozen=True)
class Place:
    """Where each of many values lies. NaN for one that has no place."""

    point: Points
    along: Points  # of length 1, the way in which a hand slips
    gap: Array  # mm between the ticks or lines on either side; 0 right on one
    doubt: Array  # mm by which interpolation may have missed the true place

    @classmethod
    def at(cls, point: Points, along: Points | complex, doubt: Array | float = 0) -> Place:
        """Return a record of these points, complex and in mm, taken as lying right on a tick or a line.

        `along` is the direction in which a pencil would slip from them, and `doubt` their uncertainty in mm.
        """
        zeros = np.zeros(point.shape)
        return cls(point, along + zeros, zeros, doubt + zeros)

    def where(self, keep: NDArray[np.bool_], other: Place) -> Place:
        """Return the points, case by case, from this record where `keep` is True and from `other` elsewhere."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Place(*(np.where(keep, mine, others) for mine, others in pairs))


def signed_distance(origin: Points | complex, direction: Points, points: Points | complex) -> Array:
    """Return the signed mm from a line through `origin` to each point, positive on its left.

    `direction` has length 1.
    """
    return np.asarray(((points - origin) * np.conj(direction)).imag)


@dataclass(frozen=True, eq=False)
class DrawnScale:
    """One unbroken run of ticks, between which values are set and read."""

    kind: str  # the first word of its ids: "tick", "far", "scale2", "branch2" and so on
    variable: str
    repeat: int  # how many times "again-" stands before its ids
    values: Array  # rising
    feet: Points  # where the ticks stand on the scale's line
    directions: Points  # of length 1, in which the ticks point
    ends: Points  # of the ticks, where a label would stand
    holds: Interval | None = None  # on a points chart, the values for which its row serves

    def straightened(self, positions: Array) -> DrawnScale:
        """Return the same ticks at these mm along a level line."""
        return replace(self, feet=positions + 0j, directions=np.full(len(positions), 1j))

    @cached_property
    def _extended(self) -> tuple[Array, Points]:
        """The values and the feet of the ticks, with one more tick a little beyond each end."""
        values, feet = self.values, self.feet
        if len(values) < 2:
            return np.repeat(values, 2), np.repeat(feet, 2)
        ends, inner = [0, -1], [1, -2]
        share = np.minimum(_MOST_GAPS_BEYOND, _BEYOND_ENDS / np.maximum(np.abs(feet[ends] - feet[inner]), 1e-9))
        outer_values = values[ends] + share * (values[ends] - values[inner])
        outer_feet = feet[ends] + share * (feet[ends] - feet[inner])
        return np.r_[outer_values[0], values, outer_values[1]], np.r_[outer_feet[0], feet, outer_feet[1]]

    def place(self, wanted: Array) -> Place:
        """Return the point in mm of each value, interpolated linearly between ticks; NaN well beyond the ends.

        With it come the scale's direction there, and the mm between the two ticks.
        """
        values = self._extended[0]
        cell = np.clip(np.searchsorted(values, wanted) - 1, 0, len(values) - 2)
        share = (wanted - values[cell]) / (values[cell + 1] - values[cell]) if len(self.values) > 1 else 0 * wanted
        share = np.where((share > -_SAME_VALUE) & (share < 1 + _SAME_VALUE), share, np.nan)
        if self.holds:
            low, high = self.holds.inner
            share = np.where((wanted >= low) & (wanted <= high), share, np.nan)
        place = self._in_cell(cell, share)
        if len(self.values) == 1:
            return replace(place, gap=np.where(wanted == values[0], 0, TOO_SMALL_TO_DRAW))
        return place

    def _in_cell(self, cell: NDArray[np.intp], share: Array) -> Place:
        """Return the points in mm that lie the fraction `share` of the way from tick number `cell` to the next.

        Tick 0 is an imagined one, a little before the scale's first.
        """
        feet = self._extended[1]
        step = feet[cell + 1] - feet[cell]
        gap = np.abs(step)
        on_tick = np.minimum(share, 1 - share) < _SAME_VALUE
        along = np.where(gap > 0, step / gap, 1j * self.directions[0])
        return Place(feet[cell] + share * step, along, np.where(on_tick, 0, gap), np.zeros(len(cell)))

    def exact_place(self, wanted: Array) -> Place:
        """Return the point in mm of each value, interpolated by a cubic through the ticks, and its uncertainty in mm.

        It is NaN beyond the end ticks.
        """
        rough = self.place(wanted)
        estimates = [interpolate_cubic(self.values, self.feet, wanted)]
        if self.values[0] * self.values[-1] > 0:
            estimates.append(interpolate_cubic(signed_log(self.values), self.feet, signed_log(wanted)))
        point, error = best_estimate(estimates)
        # At a fold, a kink or a jump, the true place may be anywhere about the neighbouring ticks.
        gaps = np.pad(np.abs(np.diff(self.feet)), 2)
        cell = np.clip(np.searchsorted(self.values, wanted) + 1, 1, len(gaps) - 2)
        around = gaps[cell - 1] + gaps[cell] + gaps[cell + 1]
        is_trusted = error < _TRUSTED
        between = Place(
            np.where(is_trusted, point, rough.point),
            rough.along,
            rough.gap,
            np.where(is_trusted, _SAFETY * error, around),
        )
        inside = (wanted > self.values[0]) & (wanted < self.values[-1]) & np.isfinite(rough.point)
        return rough.where(rough.gap == 0, between.where(inside, nowhere(len(wanted))))

    def exact_value(self, coordinates: Array, way: complex) -> tuple[Array, Array]:
        """Return the value at each coordinate in mm along a straight scale, and the interpolation's uncertainty in mm.

        `way` is 1 for a level scale and 1j for an upright one. A value is NaN where the ticks cannot tell it closely.
        """
        nodes = (self.feet * np.conj(way)).real
        order = np.argsort(nodes)
        nodes, values = nodes[order], self.values[order]
        if len(nodes) < 2:
            return np.full(len(coordinates), np.nan), np.zeros(len(coordinates))
        cell = np.clip(np.searchsorted(nodes, coordinates) - 1, 0, len(nodes) - 2)
        estimates = []
        for is_log in (False, True) if values[0] * values[-1] > 0 else (False,):
            heights = signed_log(values) if is_log else values
            estimate, error = interpolate_cubic(nodes, heights, coordinates)
            sign = np.sign(values[0])
            mm_per_height = np.abs(np.diff(nodes) / np.diff(heights))[cell]
            estimates.append((sign * np.exp(sign * estimate) if is_log else estimate, error * mm_per_height))
        value, error = best_estimate(estimates)
        on_tick = np.minimum(np.abs(coordinates - nodes[cell]), np.abs(coordinates - nodes[cell + 1])) < 1e-6
        inside = (coordinates > nodes[0]) & (coordinates < nodes[-1]) & (error < _TRUSTED)
        value = np.where(on_tick, np.interp(coordinates, nodes, values), np.where(inside, value, np.nan))
        return value, np.where(on_tick, 0, _SAFETY * error)

    def crossing(self, origin: Points, direction: Points, near: Array) -> tuple[Place, Array, Array]:
        """Return the point in mm where each line crosses the scale, the value there, and its change per mm of scale.

        Each line runs through `origin` in `direction`. Of several crossings, that with the value nearest `near` is
        taken.
        """
        values, feet = self._extended
        offsets = signed_distance(origin, direction, 0j)[:, None]
        # As a product of matrices, this takes a fifth of the time that complex arithmetic does.
        sides = np.c_[-direction.imag, direction.real] @ np.array([feet.real, feet.imag]) + offsets
        above = sides > 0
        rows, cells = np.nonzero(above[:, :-1] != above[:, 1:])
        nearest_last = np.argsort(-np.abs((values[cells] + values[cells + 1]) / 2 - near[rows]), kind="stable")
        cell = np.full(len(near), -1)
        cell[rows[nearest_last]] = cells[nearest_last]
        every = np.arange(len(near))
        share = np.where(cell >= 0, sides[every, cell] / (sides[every, cell] - sides[every, cell + 1]), np.nan)
        cell = np.maximum(cell, 0)
        width = values[cell + 1] - values[cell]
        return self._in_cell(cell, share), values[cell] + share * width, width / np.abs(feet[cell + 1] - feet[cell])


def best_estimate(estimates: Sequence[tuple[NDArray[Any], Array]]) -> tuple[NDArray[Any], Array]:
    """Return, entry by entry, the estimate with the least error among the (estimates, errors) pairs, and that error."""
    best, least = estimates[0]
    for estimate, error in estimates[1:]:
        best, least = np.where(error < least, estimate, best), np.fmin(error, least)
    return best, least


def nowhere(count: int) -> Place:
    """Return a record of `count` points that are all NaN, for cases that have no place on the chart."""
    return Place.at(np.full(count, np.nan + 0j), 1j)


def place_on(runs: Sequence[DrawnScale], values: Array, exactly: bool = False) -> Place:
    """Return the point in mm of each value on a scale made of the pieces `runs`; NaN if it is on none.

    It is on the first piece that spans the value, or else on the first that ends just short of it. Between ticks it is
    interpolated linearly, or with `exactly` by a cubic.
    """
    found = nowhere(len(values))
    is_settled = np.zeros(len(values), bool)
    for run in runs:
        place = run.exact_place(values) if exactly else run.place(values)
        is_within = np.isfinite(place.point) & (values >= run.values[0]) & (values <= run.values[-1])
        is_lone = len(run.values) == 1 and len(runs) > 1  # what is left of a run says nothing of other values
        found = place.where(~is_settled & (is_within | (np.isnan(found.point) & (not is_lone))), found)
        is_settled |= is_within
    return found


def crossing_on(
    runs: Sequence[DrawnScale], origin: Points, direction: Points, near: Array
) -> tuple[Place, Array, Array, NDArray[np.intp]]:
    """Return where each line through `origin` in `direction` crosses a scale made of the pieces `runs`.

    The four results are the point in mm, the value there, its change per mm, and the index of the piece. Of several
    crossings, the one whose value is nearest to `near` is taken.
    """
    found, values, rates = runs[0].crossing(origin, direction, near)
    numbers = np.zeros(len(near), np.intp)
    for number, run in enumerate(runs[1:], 1):
        place, run_values, run_rates = run.crossing(origin, direction, near)
        is_nearer = np.isfinite(run_values) & ~(np.abs(values - near) <= np.abs(run_values - near))
        found, numbers = place.where(is_nearer, found), np.where(is_nearer, number, numbers)
        values, rates = np.where(is_nearer, run_values, values), np.where(is_nearer, run_rates, rates)
    return found, values, rates, numbers
