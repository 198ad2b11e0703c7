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

import numpy as np
from numpy.typing import NDArray

from abaque.anamorphosis.inputs import inputs_first, require_ranges
from abaque.anamorphosis.lines.panel import Panel
from abaque.anamorphosis.moves.from_sums import ways_of_equations, ways_of_sums
from abaque.anamorphosis.moves.from_tree import as_one_sum, way_of_tree
from abaque.anamorphosis.moves.way import Way
from abaque.anamorphosis.ranking.estimate import ErrorStep, EstimatedError
from abaque.anamorphosis.sampler import usual_cases
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.anamorphosis.scales.warp import Warp
from abaque.anamorphosis.tree.search import FormulaTree, find_tree
from abaque.errors import ChartError
from abaque.formula.expression import Array
from abaque.formula.numerals import brief_number, plain_number, round_up
from abaque.formula.sampling import Cases, Range
from abaque.kinds.directions import directions_text
from abaque.kinds.registry import ALSO_TRIED, DEFAULT_KINDS, KINDS
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext
from abaque.layout.paper.scene import Box
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Block
from abaque.layout.text.phrase import Phrase, join_phrases
from abaque.reader.directions import Direction
from abaque.spec.chart_spec import ChartSpec

_TREE_CASES = 1000  # from which the axes between joints are sized
_PANELS_IN_L = 3
_MOVE_COST = 0.04  # each move is a chance to slip, worth about 4 % more error
_SHORT_SCALE = 50  # mm; a shorter scale cannot be graduated well
_SHORT_SCALE_COST = 0.6  # for each factor e by which a scale is shorter than that
_UNNOTICED = 0.1  # per cent: a reader gets no more than three digits anyway


@dataclass(frozen=True)
class Request:
    """What a kind of chart is asked to draw."""

    spec: ChartSpec
    names: Sequence[str]  # of the variables that need a scale or a family to themselves, the inputs first
    marked: Sequence[Mapping[str, float]]  # the readings that will be drawn
    kind: str | None  # that the user named; it must propose a chart, or raise a ChartError that says why not
    to_drag: bool = False  # it is for the HTML page

    @classmethod
    def from_spec(cls, spec: ChartSpec, marked: Sequence[Mapping[str, float]] = (), kind: str | None = None) -> Request:
        """Return what a kind of chart is asked to draw: the spec, its variables with the inputs first, and the marks.

        Raises a ChartError if the spec lacks ranges. `kind` is the one that the user named, if any.
        """
        require_ranges(spec)
        return cls(spec, inputs_first(spec), marked, kind)

    @property
    def by_name(self) -> bool:
        """Whether the user named a kind of chart."""
        return self.kind is not None

    @cached_property
    def input_count(self) -> int:
        """The number of inputs."""
        return len(self.spec.relation.independent_names(self.names))

    @cached_property
    def tree(self) -> FormulaTree | None:
        """The result as a tree of functions of two, or None if it has none. It is sought when first needed."""
        return find_tree(self.spec, usual_cases(self.spec, _TREE_CASES))

    @cached_property
    def tree_way(self) -> Way | None:
        """The tree as sums that a ruler can work one after another, or None if it is no such."""
        return way_of_tree(self.tree) if self.tree else None

    def ways(self, suits: Callable[[Warp, Range], bool], numerically: bool = False) -> list[Way]:
        """Return a few ways to work the equations by moves that share their pivots; none if they do not separate.

        The text gives the graduations if it can, each of which must pass `suits`. Failing that the values do, or if
        `numerically` allows it, a fit.
        """
        relation = self.spec.relation
        written = ways_of_equations(relation, self.names, suits, numerically=False)
        if written and not written[0].junction:
            return written
        if form := self.tree_way and as_one_sum(self.tree_way):
            return ways_of_sums(relation, self.names, [form])
        return ways_of_equations(relation, self.names, suits) if numerically else written


@dataclass(frozen=True)
class LastResort:
    """Charts on which numbers are carried or interpolated. They are made only if no other reads well enough."""

    propose: Callable[[], Iterator[Proposal]]


@dataclass(frozen=True)
class Proposal:
    """A chart that has no paper yet."""

    arrange: Callable[[LayoutContext, Box], Design]  # makes the design for about this much room
    keeps_examples: bool = True  # the worked examples are still drawn beside a user's reading
    is_final: bool = False  # if it is true and fits, what comes after it would not read better
    has_alternatives: bool = False  # it must be compared with others, although it has no more than two inputs

    @classmethod
    def from_design(cls, design: Design, keeps_examples: bool = True, is_final: bool = False) -> Proposal:
        """Return a candidate chart that always has this geometry, whatever room it gets on the page."""
        return cls(lambda context, area: design, keeps_examples, is_final)


class Plan(Protocol):
    """A design in its area: enough to judge a page by, before anything is drawn."""

    @property
    def score(self) -> float:
        """A number by which to compare layouts of one chart on different pages; higher is better."""

    @property
    def frames(self) -> Sequence[Box]:
        """The boxes, in mm, that the scales fill: nearly those that the drawn chart will have."""

    def draw(self) -> ChartBody:
        """Return the drawn chart with its marks: its lines and texts, its scales and frames, and any warnings."""


class Design(ABC):
    """A chart of one kind, arranged for a page."""

    kind: str  # its key in the registry
    method: str  # as `check` reports it
    exact: bool
    shows_measurements = False
    drag_hint: str  # the key of the words under the page to drag
    scripts: Sequence[str] = ("reading.js", "morph.js", "controls.js")  # in templates/page/
    moves: int  # how many a reading takes
    awkwardness = 0.0  # what its look costs beyond its errors, as a logarithm
    shortest_share = 1.0  # of the frame's height, that its shortest scale takes
    only_forwards = False  # it is read from its inputs to its results, and no other way
    sides: Sequence[SideScale]
    panels: Sequence[Panel] = ()  # where it consists of grids, in each of which a case is a point

    @abstractmethod
    def plan(self, context: LayoutContext, area: Box) -> Plan:
        """Return the chart's layout in this area (mm), ready to be scored or drawn; raise a ChartError if it does not
        fit.
        """

    @abstractmethod
    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return the instructions that lead from the inputs to the results: for each move, what is known and found.

        The sheet prints them, and the simulated reader follows them.
        """

    def key(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """Return how to read the chart: the words, and a miniature picture."""
        formatter = context.formatter
        reversible = [] if self.only_forwards else [formatter.fill_in("other ways")]
        texts = [directions_text(formatter, self.directions(context.spec)), *self.remarks(context), *reversible]
        return join_phrases(texts, " "), self.miniature(context)

    def remarks(self, context: LayoutContext) -> Sequence[Phrase]:
        """Return the sentences that follow the directions in the key."""
        return ()

    def miniature(self, context: LayoutContext) -> Block:
        """Return a small picture of a reading for the key, or an empty block."""
        return Block()

    def specs_by_box(self, spec: ChartSpec) -> Mapping[int, tuple[ChartSpec, Sequence[SideScale]]]:
        """Return by stage number that stage's spec, and its extra scales for other units or variables.

        A chart that is not split into stages has the number 0.
        """
        return {0: (spec, self.sides)}

    def with_intermediates(self, cases: Cases) -> Cases:
        """Return the cases with the values added that pass from one stage to another; unchanged if there
        are no stages.
        """
        return cases

    def readable_cases(self, cases: Cases) -> Cases:
        """Return the cases on which to test the chart: all of them, unless a subclass drops some.

        A points chart drops those whose probability is too near 0 or 1 to draw, so that they do not count as failures.
        """
        return cases

    def holds_way(self, cases: Cases) -> NDArray[np.bool_]:
        """Return for each case within the ranges whether its whole way lies on the chart, as it does on most kinds."""
        return np.ones(len(next(iter(cases.values()))), bool)

    def find_false_reading(self, spec: ChartSpec) -> str | None:
        """Return words that cite a case which the chart gives and the formula does not, or None if none is found."""
        return None

    @abstractmethod
    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return one record for each move, of how a slip of the pencil changes the values in these cases.

        The chart's reading error is estimated from them before it is drawn.
        """

    @abstractmethod
    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """Return the JSON tables by which the scripts in templates/page/ read the drawn chart."""

    def tolerance_error(self, spec: ChartSpec, error: float, tolerance: float, size: Array) -> ChartError:
        """Return the error to raise for a chart that is off by `error` mm, past the `tolerance` in mm.

        `size` is the frame's, in mm.
        """
        reached = plain_number(round_up(error, 2))
        return ChartError(
            f"the chart is off by up to {reached} mm, past the tolerance of {brief_number(tolerance)} mm; "
            f"narrow the ranges, or accept it with --tolerance {reached}"
        )


def proposals(request: Request) -> Iterator[Proposal | LastResort | ChartError | None]:
    """Yield the charts that the named kind proposes, or else those of the default kinds; then all their last resorts.

    Where a kind refuses, its ChartError is yielded after its last resorts. None stands before a kind that only
    stands in for the named one: what follows is wanted only if nothing so far reads well enough.
    """
    kind = request.kind
    last: list[LastResort | ChartError] = []
    # Manuals draw their tables of three arguments as strips, and those keep the table's own axes.
    first = kind or ("strips" if request.spec.is_one_table and request.input_count > 2 else None)
    others = ALSO_TRIED.get(kind, ()) if kind else DEFAULT_KINDS
    for name in dict.fromkeys([first, *others] if first else others):
        if first and name != first and not (kind and _leaves_corner_empty(request)):
            yield None
        try:
            for proposal in import_module(KINDS[name]).propose(request):
                if isinstance(proposal, LastResort):
                    last.append(proposal)
                else:
                    yield proposal
        except ChartError as refusal:
            last.append(refusal)
    yield from last


def _leaves_corner_empty(request: Request) -> bool:
    """Return whether turning panels would form an L that no named axis asks for. Strips then compete with them."""
    return bool(request.tree and len(request.tree.root.way) == _PANELS_IN_L and not request.spec.file.chart.x)


def short_scale_cost(design: Design, size: Array) -> float:
    """Return a penalty for ranking a chart whose shortest scale is under 50 mm, in a frame of this size; else 0.

    It grows with the logarithm of the shortfall. A short scale cannot be graduated well, however little it matters.
    """
    return _SHORT_SCALE_COST * max(0, math.log(_SHORT_SCALE / max(design.shortest_share * size[1], 1)))


def reading_cost(estimates: Mapping[str, EstimatedError], moves: int) -> float:
    """Return a cost for ranking charts: the mean logarithm of the results' errors, plus a little for each move.

    Lower is better, and 0.1 more means errors about a tenth larger.
    """
    errors = [
        math.log(max(error, _UNNOTICED)) for answer in estimates.values() for error in (answer.typical, answer.worst)
    ]
    return sum(errors) / max(len(errors), 1) + _MOVE_COST * moves
