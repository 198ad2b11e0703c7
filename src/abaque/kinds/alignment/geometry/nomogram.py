"""An alignment nomogram in the unit square, and the room that it is arranged for."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.moves.way import Link
from abaque.anamorphosis.scales.axis import PIVOT
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.formula.expression import Array

Locate: TypeAlias = Callable[[Array], Array]  # values -> points
_SHORTEST_BASE_PARTS = 12  # two points closer than a twelfth of the frame's side cannot set a ruler


@dataclass(frozen=True)
class Branch:
    """A stretch of a stem along which the values run one way."""

    low: float
    high: float
    locate: Locate


@dataclass(frozen=True)
class Stem:
    """The line that carries a variable's scale, or a pivot."""

    variable: str
    branches: tuple[Branch, ...]
    place: Callable[[Mapping[str, Array]], Array]  # cases -> points
    choice: tuple[str, float] | None = None  # the input and its value, if the stem holds for that choice only

    @property
    def is_pivot(self) -> bool:
        """Whether it is a pivot, and carries no variable."""
        return self.variable.startswith(PIVOT)

    def transformed(self, scale: Array, shift: Array) -> Stem:
        """Return the stem with the x and y of each of its points multiplied by `scale`, and then shifted."""

        @cache  # branches that shared a function still do
        def moved(locate: Callable[[Any], Array]) -> Callable[[Any], Array]:
            return lambda values: locate(values) * scale + shift

        branches = tuple(replace(branch, locate=moved(branch.locate)) for branch in self.branches)
        return replace(self, branches=branches, place=moved(self.place))


@dataclass(frozen=True)
class StemLadder:
    """A ladder of lines that carries the way from one upright stem to the next, where their graduations differ."""

    start: int  # the indices of those stems
    end: int
    rungs: Link

    def heights(self, stems: Sequence[Stem]) -> tuple[Array, Array]:
        """Return the rising heights of many lines on its first stem, and their heights on the second, from 0 to 1."""
        starts = stems[self.start].branches[0].locate(self.rungs.start_values)[:, 1]
        ends = stems[self.end].branches[0].locate(self.rungs.end_values)[:, 1]
        order = np.argsort(starts)
        return starts[order], ends[order]


@dataclass(frozen=True)
class Nomogram:
    """An arranged nomogram in the unit square: its stems, and which of them each move joins."""

    stems: tuple[Stem, ...]
    moves: tuple[tuple[int, ...], ...]  # the stems under the ruler at each of its positions
    sides: tuple[SideScale, ...]
    method: str
    shape: str  # "conversion", "level", "parallel", "concurrent", "N" or "curved"
    exact: bool = True
    junction: Panel | None = None  # its y axis is the leftmost stem
    ladders: tuple[StemLadder, ...] = ()

    @property
    def choice_stems(self) -> list[Stem]:
        """The result's stems, if it has one for each choice. They are read level with the last pivot."""
        return [stem for stem in self.stems if stem.choice]

    def moves_from(self, inputs: Sequence[str]) -> list[list[int]]:
        """Return the moves in an order in which a reader who knows the inputs can make them.

        Each is a list of indices of stems, the known ones first.
        """
        names, panel = set(inputs), self.junction
        if panel and names >= {panel.x.variable, panel.families[0].variable}:
            names.add(panel.y.variable)
        known = {index for index, stem in enumerate(self.stems) if stem.variable in names}
        waiting, made = list(self.moves), []
        while waiting:
            move = next((move for move in waiting if len(known.intersection(move)) >= 2), waiting[0])
            waiting.remove(move)
            made.append(sorted(move, key=lambda index: index not in known))
            # A value that is read can be set on its other scale.
            names |= {self.stems[index].variable for index in move}
            names |= {self.stems[ladder.end].variable for ladder in self.ladders if ladder.start in move}
            known = {index for index, stem in enumerate(self.stems) if stem.variable in names}
        return made

    def with_falling_scale(self, names: Sequence[str]) -> Nomogram:
        """Return the nomogram, turned upside down if need be, so that the first named scale runs from the top down.

        It is unchanged if it has none of these scales, or has a small grid attached.
        """
        branch = next((stem.branches[0] for name in names for stem in self.stems if stem.variable == name), None)
        if branch is None or self.junction or np.diff(branch.locate(np.array([branch.low, branch.high]))[:, 1]) < 0:
            return self

        stems = (stem.transformed(np.array([1, -1]), np.array([0, 1])) for stem in self.stems)
        return replace(self, stems=tuple(stems))


@dataclass(frozen=True)
class Room:
    """The room for which a nomogram is arranged, in any one unit of length."""

    width: float
    height: float
    beside: Mapping[str, tuple[float, float]]  # what each variable's lettering takes, outwards and inwards
    pivot_width: float  # what a pivot takes to either side
    good_length: float  # a scale this long reads well

    results: Collection[str] = ()  # the variables that are read as answers

    def lettering_widths(self, variable: str) -> tuple[float, float]:
        """Return what the lettering of this variable or pivot takes beside its stem: (outwards, inwards)."""
        return self.beside.get(variable, (self.pivot_width, self.pivot_width))


def ruler_misses(a: Array, b: Array, c: Array, side: float) -> Array:
    """Return the farthest that one of three points, as complex numbers, lies from the line through the other two.

    Two points closer than a twelfth of `side`, the frame's side, cannot set a ruler, and are not used as the line.
    """
    bases = np.abs([b - a, c - b, a - c])
    twice_area = np.abs(((b - a).conj() * (c - a)).imag)
    shortest_base = np.where(bases > side / _SHORTEST_BASE_PARTS, bases, np.inf).min(axis=0)
    return np.asarray(twice_area / shortest_base)
