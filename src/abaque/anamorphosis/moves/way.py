"""The model of a chart of several moves. A move is one position of the ruler, or one panel of straight lines."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.lines.family import CurvedFamily
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.warp import Warp
from abaque.formula.expression import Array, Expression
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range

Level: TypeAlias = Callable[[Mapping[str, Array]], Array]  # of a case


@dataclass(frozen=True, eq=False)
class Member:
    """A variable under one warp, or a pivot."""

    variable: str
    bounds: Range
    warp: Warp
    span: Range  # of the warp
    level: Level

    @classmethod
    def new_pivot(cls, number: int, span: Range, level: Level) -> Member:
        """Return the pivot with this number, whose values are its levels."""
        return cls(f"{PIVOT}{number}", span, np.positive, span, level)

    @property
    def pivot(self) -> bool:
        """Whether it is a pivot, and has no numbers."""
        return self.variable.startswith(PIVOT)

    @property
    def axis(self) -> Axis:
        """The axis that is graduated by its warp."""
        return Axis(self.variable, *self.bounds, self.warp)


@dataclass(frozen=True)
class Move:
    """Each member's level is its row · (s, t, 1), for some s and t. The first may be shared with an earlier move."""

    members: tuple[Member, ...]
    rows: tuple[Array, ...]


@dataclass(frozen=True)
class Column:
    """Members that stand as parallel stems, and the moves among them. A lone member has none."""

    members: tuple[Member, ...]
    moves: tuple[Move, ...] = ()

    def with_moves(self, moves: Iterable[Move]) -> Column:
        """Return the column with these moves, and their members, added after its own."""
        all_moves = (*self.moves, *moves)
        members = (*self.members, *(member for move in all_moves for member in move.members))
        return Column(tuple(dict.fromkeys(members)), all_moves)


@dataclass(frozen=True)
class Link:
    """A ladder of lines from a member of one column to a member of the next, with values that correspond."""

    start: Member
    end: Member
    start_values: Array
    end_values: Array


@dataclass(frozen=True)
class Diagonal(Link):
    """An N shape in a ladder's place: the end's level is (the start's − `zero`) × the level of `factor`."""

    factor: Member
    zero: float


@dataclass(frozen=True)
class Junction:
    """Two variables that do not come apart, on a small grid that gives one member."""

    member: Member
    x: str
    family: str
    residual: Expression

    def panel(self, relation: Relation, y: Axis | None = None) -> Panel:
        """Return its grid: one variable runs across, the other has curves, and the member runs up the axis `y`."""
        across, up = Axis.plain(self.x, relation.ranges[self.x]), y or self.member.axis
        return Panel(across, up, (CurvedFamily(self.family, *relation.ranges[self.family], across, up, self.residual),))


@dataclass(frozen=True)
class Way:
    """The moves from a formula's inputs to its results: columns that follow one another, each linked to the next."""

    columns: tuple[Column, ...]  # the last one gives the result
    junction: Junction | None
    method: str
    exact: bool = True
    branch: tuple[Column, ...] = ()  # further columns, which lead to the other end of the last ruler line
    links: tuple[Link, ...] = ()  # each comes after those that lead to it

    @property
    def moves(self) -> list[Move]:
        """The moves of its columns, without those of a branch."""
        return [move for column in self.columns for move in column.moves]

    @property
    def members(self) -> list[Member]:
        """The members of its columns, without those of a branch."""
        return [member for column in self.columns for member in column.members]
