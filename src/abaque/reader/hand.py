"""The two hands that work many cases at once: a careful one that slips, and a perfect one that measures misses."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from abaque.formula.expression import Array
from abaque.reader.directions import Target
from abaque.reader.family import DrawnFamily
from abaque.reader.formula import Cases
from abaque.reader.scale import DrawnScale, Place, Points, crossing_on, nowhere, place_on, side_of

HAND = 0.25  # mm: the standard deviation of where a careful pencil lands
EYE = 0.03  # of the gap between two ticks or lines: that of judging a share of it


@dataclass(frozen=True)
class Obstacle:
    """Why a case cannot be read."""

    variable: str  # or a pivot
    cause: Literal["no tick", "no line", "no panel", "missing", "several scales", "unknown"]


class Hand(ABC):
    """Works the true `cases`. It sets only what it has been given or has read; the truth picks among crossings."""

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
        if name not in self.values:
            self.note(name, "unknown", np.full(self.count, np.nan))
        return self.values.get(name, np.full(self.count, np.nan))

    def note(self, variable: str, cause: str, outcome: Points) -> None:
        """Record the cases whose outcome is NaN, unless something stopped them before."""
        fresh = np.isnan(outcome) & ~self.stopped
        if fresh.any():
            obstacle = Obstacle(variable, cause)  # type: ignore[arg-type]
            self.obstacles[obstacle] = self.obstacles.get(obstacle, False) | fresh
            self.stopped = self.stopped | fresh

    def missing(self, variable: str, cause: str = "missing") -> Place:
        """No case gets further with this variable."""
        place = nowhere(self.count)
        self.obstacles[Obstacle(variable, cause)] = np.ones(self.count, bool)  # type: ignore[arg-type]
        self.stopped = np.ones(self.count, bool)
        return place

    @abstractmethod
    def slipped(self, place: Place, times: int = 1) -> Place:
        """Where the pencil lands that aims at the place, so many times in turn."""

    @abstractmethod
    def place(self, runs: Sequence[DrawnScale], values: Array) -> Place:
        """Where it finds values on a scale, before any slip."""

    @abstractmethod
    def read(self, target: Target, runs: Sequence[DrawnScale], origin: Place, direction: Points) -> None:
        """Read the scale where a line through `origin` crosses it. The direction has the length 1."""

    @abstractmethod
    def read_between(self, target: Target, family: DrawnFamily, at: Place) -> None:
        """Read a family at a point."""

    def set_on(self, target: Target, runs: Sequence[DrawnScale]) -> Place:
        """Put the pencil on a known value, or back on the mark that an earlier step made on this very scale."""
        if target in self.marks:
            return self.slipped(self.marks[target], times=2)
        if not runs:
            return self.missing(target.variable)
        place = self.place(runs, self.value_of(target.variable))
        self.note(target.variable, "no tick", place.point)
        return self.slipped(place)


class CarefulHand(Hand):
    tolerance = 0.03

    def __init__(self, cases: Cases, inputs: Sequence[str], random: np.random.Generator) -> None:
        super().__init__(cases, inputs)
        self.random = random

    def slips(self, gaps: Array) -> Array:
        """In mm."""
        return np.asarray(np.hypot(HAND, EYE * gaps) * self.random.standard_normal(len(gaps)))

    def slipped(self, place: Place, times: int = 1) -> Place:
        return replace(place, point=place.point + place.along * self.slips(place.gap) * times**0.5)

    def place(self, runs: Sequence[DrawnScale], values: Array) -> Place:
        return place_on(runs, values)

    def read(self, target: Target, runs: Sequence[DrawnScale], origin: Place, direction: Points) -> None:
        if not runs:
            self.values[target.variable] = self.missing(target.variable).point.real
            return
        place, values, rates, _ = crossing_on(runs, origin.point, direction, self.cases[target.variable])
        self.note(target.variable, "no tick", values)
        self.marks[target] = Place.at(place.point, place.along)
        self.values[target.variable] = values + rates * self.slips(place.gap)

    def read_between(self, target: Target, family: DrawnFamily, at: Place) -> None:
        values, rates, gaps = family.read(at.point, self.cases[target.variable])
        self.note(target.variable, "no line", values)
        self.values[target.variable] = values + rates * self.slips(gaps)


class PerfectHand(Hand):
    """It knows every true value, and measures in mm how far each reading is from the place of that value."""

    tolerance = 0.0

    def __init__(self, cases: Cases, inputs: Sequence[str]) -> None:
        super().__init__(cases, inputs)
        self.values = dict(cases)
        self.misses: list[tuple[str, Array]] = []  # each with the variable that was read

    def slipped(self, place: Place, times: int = 1) -> Place:
        return place

    def place(self, runs: Sequence[DrawnScale], values: Array) -> Place:
        return place_on(runs, values, exactly=True)

    def true_place(self, target: Target, runs: Sequence[DrawnScale], origin: Points, direction: Points) -> Place:
        """Of several runs that share values, on the one that the line crosses."""
        values, found = self.cases[target.variable], nowhere(self.count)
        spans = sorted((run.values[0], run.values[-1]) for run in runs)
        if all(high < low for (_, high), (low, _) in pairwise(spans)):
            return place_on(runs, values, exactly=True)
        crossed, _, _, numbers = crossing_on(runs, origin, direction, values)
        for number, run in enumerate(runs):
            found = run.exact_place(values).where((numbers == number) & np.isfinite(crossed.point), found)
        return found

    def read(self, target: Target, runs: Sequence[DrawnScale], origin: Place, direction: Points) -> None:
        true = self.true_place(target, runs, origin.point, direction)
        miss = np.abs(side_of(origin.point, direction, true.point)) - origin.doubt - true.doubt
        self.misses.append((target.variable, miss))

    def read_between(self, target: Target, family: DrawnFamily, at: Place) -> None:
        """Only a value that has a line of its own has a place that can be told exactly."""
        line = family.locate(at.point, self.cases[target.variable])
        miss = np.abs(line.point - at.point) - at.doubt - line.doubt
        self.misses.append((target.variable, np.where(line.gap == 0, miss, np.nan)))
