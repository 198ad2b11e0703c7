"""The two hands that work many cases at once: a careful one that slips, and a perfect one that measures misses."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.formula.sampling import Cases
from abaque.reader.directions import Target
from abaque.reader.family import DrawnFamily
from abaque.reader.scale import DrawnScale, Place, Points, crossing_on, nowhere, place_on, signed_distance

HAND_ERROR = 0.25  # mm: the standard deviation of where a careful pencil lands
EYE_ERROR = 0.03  # of the gap between two ticks or lines: that of judging a share of it


@dataclass(frozen=True)
class Obstacle:
    """Why a case cannot be read."""

    variable: str  # or a pivot
    cause: Literal["no tick", "no line", "no panel", "missing", "several scales", "unknown"]


class Hand(ABC):
    """One reader's progress through many cases at once.

    It sets only values that it was given or has read. The true `cases` serve only to pick among several crossings.
    """

    tolerance: float  # mm within which it follows a drawn line

    def __init__(self, cases: Cases, inputs: Sequence[str]) -> None:
        self.cases = cases
        self.count = len(cases[inputs[0]])
        self.values = {name: cases[name] for name in inputs}
        self.marks: dict[Target, Place] = {}  # where it has crossed a scale or a pivot in this box
        self.shifts: dict[int, Place] = {}  # of the parts of a tool
        self.obstacles: dict[Obstacle, NDArray[np.bool_]] = {}
        self.stopped = np.zeros(self.count, bool)

    def value_of(self, name: str) -> Array:
        """Return the variable's value in each case, as given or as read so far.

        If it is not yet known, the values are NaN, and the simulated reader records that it is stuck.
        """
        if name not in self.values:
            self.note_obstacle(name, "unknown", np.full(self.count, np.nan))
        return self.values.get(name, np.full(self.count, np.nan))

    def note_obstacle(self, variable: str, cause: str, outcome: Points) -> None:
        """Record that the cases whose `outcome` is NaN cannot be read, at this variable and for this cause.

        A case that was already stuck keeps its first cause.
        """
        fresh = np.isnan(outcome) & ~self.stopped
        if fresh.any():
            obstacle = Obstacle(variable, cause)  # type: ignore[arg-type]
            self.obstacles[obstacle] = self.obstacles.get(obstacle, False) | fresh
            self.stopped = self.stopped | fresh

    @contextmanager
    def only(self, is_concerned: NDArray[np.bool_]) -> Iterator[None]:
        """Within this context, record obstacles for the concerned cases alone."""
        before = self.stopped
        self.stopped = before | ~is_concerned
        yield
        self.stopped = np.where(is_concerned, self.stopped, before)

    def stop_all(self, variable: str, cause: str = "missing") -> Place:
        """Record that no case can be read, at this variable and for this cause; return a NaN point for each case."""
        place = nowhere(self.count)
        self.obstacles[Obstacle(variable, cause)] = np.ones(self.count, bool)  # type: ignore[arg-type]
        self.stopped = np.ones(self.count, bool)
        return place

    @abstractmethod
    def slip(self, place: Place, times: int = 1) -> Place:
        """Return for each case the point in mm where the pencil lands when aimed at `place`, after `times` slips."""

    @abstractmethod
    def place(self, runs: Sequence[DrawnScale], values: Array) -> Place:
        """Return the point in mm of each value on the scale with these ticks, before any slip; NaN if it is off it."""

    @abstractmethod
    def read(self, target: Target, runs: Sequence[DrawnScale], origin: Place, direction: Points) -> None:
        """Read the variable's scale where each case's line through `origin` crosses it, and keep the result.

        `runs` are the scale's unbroken pieces. `direction` is the line's, as a complex number of length 1.
        """

    @abstractmethod
    def read_between(self, target: Target, family: DrawnFamily, at: Place) -> None:
        """Read a family at a point in each case, and keep the result."""

    def set_on(self, target: Target, runs: Sequence[DrawnScale]) -> Place:
        """Return for each case the point in mm where the pencil lands when aimed at the variable's known value.

        `runs` are the pieces of its scale. If an earlier move crossed that scale, the pencil aims at the crossing
        instead.
        """
        if target in self.marks:
            return self.slip(self.marks[target], times=2)
        if not runs:
            return self.stop_all(target.variable)
        place = self.place(runs, self.value_of(target.variable))
        self.note_obstacle(target.variable, "no tick", place.point)
        return self.slip(place)


class CarefulHand(Hand):
    """A hand that errs at random as a careful person does, so that its answers show the chart's precision."""

    tolerance = 0.03

    def __init__(self, cases: Cases, inputs: Sequence[str], random: np.random.Generator) -> None:
        super().__init__(cases, inputs)
        self.random = random

    def random_slips(self, gaps: Array) -> Array:
        """Return a random slip in mm for each case. It grows with `gaps`, the mm between the ticks about the place."""
        return np.asarray(np.hypot(HAND_ERROR, EYE_ERROR * gaps) * self.random.standard_normal(len(gaps)))

    def slip(self, place: Place, times: int = 1) -> Place:
        """Return the points, each moved along its scale by a random error as large as `times` slips of a pencil."""
        return replace(place, point=place.point + place.along * self.random_slips(place.gap) * times**0.5)

    def place(self, runs: Sequence[DrawnScale], values: Array) -> Place:
        """Return the point in mm of each value on a scale, interpolated linearly between ticks; NaN if it is off it."""
        return place_on(runs, values)

    def read(self, target: Target, runs: Sequence[DrawnScale], origin: Place, direction: Points) -> None:
        """Read the variable's scale where each case's line through `origin` crosses it, with a random slip.

        The value is stored in `self.values`, and the point of the crossing in `self.marks`.
        """
        if not runs:
            self.values[target.variable] = self.stop_all(target.variable).point.real
            return
        place, values, rates, _ = crossing_on(runs, origin.point, direction, self.cases[target.variable])
        self.note_obstacle(target.variable, "no tick", values)
        self.marks[target] = Place.at(place.point, place.along)
        self.values[target.variable] = values + rates * self.random_slips(place.gap)

    def read_between(self, target: Target, family: DrawnFamily, at: Place) -> None:
        """Store in `self.values` the value that the family's lines give at each point, with a random slip."""
        values, rates, gaps = family.read(at.point, self.cases[target.variable])
        self.note_obstacle(target.variable, "no line", values)
        self.values[target.variable] = values + rates * self.random_slips(gaps)


class PerfectHand(Hand):
    """A hand that knows every true value, and measures in mm how far each reading is from the place of that value."""

    tolerance = 0.0

    def __init__(self, cases: Cases, inputs: Sequence[str]) -> None:
        super().__init__(cases, inputs)
        self.values = dict(cases)
        self.misses: list[tuple[str, Array]] = []  # each with the variable that was read

    def slip(self, place: Place, times: int = 1) -> Place:
        """Return the points unchanged, as this simulated reader's pencil never slips."""
        return place

    def place(self, runs: Sequence[DrawnScale], values: Array) -> Place:
        """Return the point in mm of each value on a scale, interpolated by a cubic through its ticks; NaN if off it."""
        return place_on(runs, values, exactly=True)

    def true_place(self, target: Target, runs: Sequence[DrawnScale], origin: Points, direction: Points) -> Place:
        """Return for each case the point in mm of the variable's true value on its scale.

        If several pieces of the scale, `runs`, hold that value, it is on the one that the line through `origin`
        crosses.
        """
        values, found = self.cases[target.variable], nowhere(self.count)
        spans = sorted((run.values[0], run.values[-1]) for run in runs)
        if all(high < low for (_, high), (low, _) in pairwise(spans)):
            return place_on(runs, values, exactly=True)
        crossed, _, _, numbers = crossing_on(runs, origin, direction, values)
        for number, run in enumerate(runs):
            found = run.exact_place(values).where((numbers == number) & np.isfinite(crossed.point), found)
        return found

    def read(self, target: Target, runs: Sequence[DrawnScale], origin: Place, direction: Points) -> None:
        """Add to `self.misses` the mm by which each case's line through `origin` misses the true value on the scale."""
        true = self.true_place(target, runs, origin.point, direction)
        miss = np.abs(signed_distance(origin.point, direction, true.point)) - origin.doubt - true.doubt
        self.misses.append((target.variable, miss))

    def read_between(self, target: Target, family: DrawnFamily, at: Place) -> None:
        """Add to `self.misses` the mm from each point to the line of its true value; NaN if that line is not drawn."""
        line = family.locate(at.point, self.cases[target.variable])
        miss = np.abs(line.point - at.point) - at.doubt - line.doubt
        self.misses.append((target.variable, np.where(line.gap == 0, miss, np.nan)))
