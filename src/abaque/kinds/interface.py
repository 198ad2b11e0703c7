"""What a kind of chart is asked, and what it answers.

Its module has one function, `propose(request)`, which yields Proposals, the plainest first. It is resumed only if
those do not fit, are not true, or read badly.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any, Protocol

from abaque.anamorphosis.inputs import inputs_first, require_ranges
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.ranking.estimate import Case, ErrorStep, EstimatedError
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.numerals import brief, plain, rounded_up
from abaque.kinds.directions import directions_text
from abaque.kinds.registry import KINDS, UNASKED
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase, joined
from abaque.reader.directions import Direction
from abaque.spec.chart_spec import ChartSpec

_MOVE_COST = 0.04  # each move is a chance to slip, worth about 4 % more error
_STUB, _STUB_COST = 50, 0.6  # mm; and for each factor e that a scale is shorter
_UNNOTICED = 0.1  # per cent: a reader gets no more than three digits anyway


@dataclass(frozen=True)
class Request:
    spec: ChartSpec
    names: Sequence[str]  # that need a scale or a family of their own, the inputs first
    marked: Sequence[Mapping[str, float]]  # the readings that will be drawn
    by_name: bool  # the user wants this kind: it must propose a chart, or raise a ChartError that says why not
    to_drag: bool = False  # it is for the HTML page

    @classmethod
    def of(cls, spec: ChartSpec, marked: Sequence[Mapping[str, float]] = (), by_name: bool = True) -> Request:
        require_ranges(spec)
        return cls(spec, inputs_first(spec), marked, by_name)

    @cached_property
    def inputs(self) -> int:
        return len(self.spec.relation.independent(self.names))


@dataclass(frozen=True)
class Proposal:
    """A chart that has no paper yet."""

    arranged: Callable[[LayoutContext, Box], Design]  # for about this much room
    keeps_examples: bool = True  # beside a user's own reading
    is_final: bool = False  # if it is true and fits, what comes after it would not read better
    has_rivals: bool = False  # the reader must judge it, although it has no more than two inputs

    @classmethod
    def of(cls, design: Design, keeps_examples: bool = True, is_final: bool = False) -> Proposal:
        """For a design that is the same in any room."""
        return cls(lambda context, area: design, keeps_examples, is_final)


class Plan(Protocol):
    """A design in its area: enough to judge a page by, before anything is drawn."""

    @property
    def merit(self) -> float: ...

    @property
    def frames(self) -> Sequence[Box]:
        """Nearly those that the figure will have."""

    def draw(self) -> ChartBody:
        """With the setting's readings on it."""


class Design(ABC):
    """A chart of one kind, arranged for a page."""

    kind: str  # its key in the table
    method: str  # as `check` reports it
    exact: bool
    shows_measurements = False
    drag_hint: str  # the key of the words under the page to drag
    scripts: Sequence[str] = ("reading.js", "morph.js", "controls.js")  # in templates/page/
    moves: int
    awkwardness = 0.0  # what its look costs beyond its errors
    shortest_share = 1.0  # of the frame's height, that its shortest scale takes
    only_forwards = False  # it is read from its inputs to its results, and no other way
    sides: Sequence[SideScale]
    panels: Sequence[Panel] = ()  # where it consists of grids, in each of which a case is a point

    @abstractmethod
    def plan(self, context: LayoutContext, area: Box) -> Plan: ...

    @abstractmethod
    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """The steps from the inputs to the results. The sheet prints them, and the reader follows them."""

    def key(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """How to read it, in words and in miniature."""
        formatter = context.formatter
        reversible = [] if self.only_forwards else [formatter.say("other ways")]
        texts = [directions_text(formatter, self.directions(context.spec)), *self.remarks(context), *reversible]
        return joined(texts, " "), self.miniature(context)

    def remarks(self, context: LayoutContext) -> Sequence[Phrase]:
        """Sentences that go with the directions."""
        return ()

    def miniature(self, context: LayoutContext) -> Block:
        return Block()

    def parts(self, spec: ChartSpec) -> Mapping[int, tuple[ChartSpec, Sequence[SideScale]]]:
        """The formula and the side scales of each box, by its number. A chart without boxes is number 0."""
        return {0: (spec, self.sides)}

    def completed(self, case: Case) -> Case:
        """With the values that pass from box to box."""
        return case

    def promised(self, case: Case) -> Case:
        """Less the cases that no chart of this kind could hold, which do not count as unread."""
        return case

    def loses_sign(self, spec: ChartSpec) -> str | None:
        """A case that its geometry gives and the formula does not, so that it is not worth drawing."""
        return None

    @abstractmethod
    def steps(self, spec: ChartSpec, case: Case) -> list[ErrorStep]:
        """For the estimate of its errors, by which it is ranked before it is drawn."""

    @abstractmethod
    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """What the scripts in templates/page/ read it by."""

    def too_rough(self, spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
        reached = plain(rounded_up(error, 2))
        return ChartError(
            f"the chart is off by up to {reached} mm, past the tolerance of {brief(tolerance)} mm; "
            f"narrow the ranges, or accept it with --tolerance {reached}"
        )


def proposals(request: Request, kind: str | None) -> Iterator[Proposal | ChartError]:
    """Those of the kind that was asked for, or else of the usual kinds, each followed by why it has no more."""
    for name in [kind] if kind else UNASKED:
        try:
            yield from import_module(KINDS[name]).propose(request)
        except ChartError as refusal:
            yield refusal


def stubbiness(design: Design, size: Array) -> float:
    """What it costs that a scale is too short to be graduated well, even if the answer hardly depends on it."""
    return _STUB_COST * max(0, math.log(_STUB / max(design.shortest_share * size[1], 1)))


def reading_cost(found: Mapping[str, EstimatedError], moves: int) -> float:
    """A logarithm, so that 0.1 is a tenth worse."""
    errors = [math.log(max(error, _UNNOTICED)) for answer in found.values() for error in (answer.typical, answer.worst)]
    return sum(errors) / max(len(errors), 1) + _MOVE_COST * moves
