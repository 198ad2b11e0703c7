"""What a slide rule and a disc share: their mathematics, their words, and a reading on them."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from abaque.anamorphosis.inputs import inputs_of
from abaque.anamorphosis.ranking.estimate import ErrorStep, SumStep, small_step
from abaque.anamorphosis.ranking.false_readings import find_false_reading, keeps_signs
from abaque.anamorphosis.scales.side_scales import side_scales
from abaque.formula.expression import Array
from abaque.formula.sampling import Cases, sample_range
from abaque.kinds.directions import directions_text
from abaque.kinds.drag_tables import SHARES, follower_tables, to_base64
from abaque.kinds.interface import Design, Request
from abaque.kinds.tools.geometry import ARROW, Rule, ToolScale
from abaque.kinds.tools.parts import ToolPart, as_assembled, as_pattern
from abaque.kinds.tools.stack import Stack, ToolEdge
from abaque.layout.body import ChartBody
from abaque.layout.callout import dot
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.furniture.heading import inline_formula
from abaque.layout.furniture.statements import example_text
from abaque.layout.paper.scene import Box, Item, line
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase, phrase
from abaque.reader.directions import ARROW as ARROW_TARGET
from abaque.reader.directions import Direction, ReadAgainst, SetAgainst, Target
from abaque.spec.chart_spec import ChartSpec

_BETWEEN_READINGS, _ABOVE_CAPTION = 0.8, 2  # mm between the readings of the caption, and at least above it
_CAPTION_DISTANCE = 5  # mm under the tool, where there is room: near enough to belong to it
_POINTER_REACH = 0.9  # of a major tick, to each side of an edge, so that a pointer touches no number
_DOT_RADIUS = 0.7  # mm; large enough to be seen among the ticks


class ToolDesign(Design):
    """The design of a tool of card. It is drawn `assembled` to show a reading, or else as a pattern to cut out."""

    scripts = ("tool.js",)
    exact = True
    only_forwards = True

    def __init__(self, request: Request, rule: Rule, context: LayoutContext) -> None:
        self.rule, self.method, self.sides = rule, rule.method, side_scales(request.spec)
        self.movable = request.to_drag
        self.assembled = self.movable or context.page.bare or any(not mark.letter for mark in context.marks)
        self.moves = len(rule.contacts) if self.assembled else 1  # a pattern cannot show a worked case
        self.plans_by_frame: dict[Box, ToolPlan] = {}

    @abstractmethod
    def lay_out(self, context: LayoutContext, area: Box) -> "ToolPlan":
        """Return a new layout of this slide rule or disc in the area, ready to be scored or drawn."""

    @abstractmethod
    def assembly_instructions(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """Return how to put the slide rule or disc together: the words, and a small picture."""

    def plan(self, context: LayoutContext, area: Box) -> "ToolPlan":
        """Return the layout of the slide rule or disc in this area. It is also kept, for the HTML page's data."""
        plan = self.lay_out(context, area)
        self.plans_by_frame[plan.frames[0]] = plan
        return plan

    def key(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """Return the key's words on using the slide rule or disc, and a small picture of how it is put together.

        On a sheet to cut out, the words on making it come first.
        """
        making, picture = self.assembly_instructions(context)
        using = directions_text(context.formatter, self.directions(context.spec))
        return (using if self.assembled else phrase(making, " ", using)), picture

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return one instruction for each pair of facing scales: set one value against the other, or read a result
        there.
        """
        found: list[Direction] = []
        scales_so_far: Counter[str] = Counter()
        for contact in self.rule.contacts:
            targets = []
            for scale in (contact.known, contact.other):
                targets.append(Target(scale.variable or ARROW_TARGET, scales_so_far[scale.variable]))
                scales_so_far[scale.variable] += 1
            if contact.is_setting:
                found.append(SetAgainst(known=targets, found=[], parts=(contact.known.part, contact.other.part)))
            else:
                tied = [
                    Target(side.variable) for side in self.sides if side.main and side.host == contact.other.variable
                ]
                found.append(ReadAgainst(known=targets[:1], found=[targets[1], *tied], part=contact.known.part))
        return found

    def inscription(self, context: LayoutContext) -> tuple[Phrase, Phrase, Phrase]:
        """Return (title, formula, directions) to print on the tool itself, which leaves its sheet behind."""
        title = phrase(context.formatter.text(context.spec.file.title), face="bold")
        return title, inline_formula(context), directions_text(context.formatter, self.directions(context.spec))

    def find_false_reading(self, spec: ChartSpec) -> str | None:
        """Return words that cite a case which the tool gives and the formula does not, or None."""
        if keeps_signs(spec, self.method):
            return None
        return find_false_reading(
            spec, lambda case: (miss / (2 * self.rule.half_length) for miss in self.rule.misses(case)), True
        )

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return a list of one record, of how slips in setting and reading the slide rule change the results in these
        cases.
        """
        gains = {}
        for scale in (contact.other for contact in self.rule.contacts if not contact.is_setting):
            step = small_step(cases[scale.variable], scale.bounds)
            gains[scale.variable] = step / (scale.level(cases[scale.variable] + step) - scale.level_in_case(cases))
        spans = [2 * self.rule.half_length] * (2 * (self.rule.slide_count + 1))
        return [SumStep(names=inputs_of(spec), freedom=len(inputs_of(spec)), spans=spans, gains=gains)]

    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """Return the JSON data with which the HTML page works the slide rule or disc.

        It holds the values and positions of each pair of facing scales, and says how the pieces move.
        """

        def table(scale: ToolScale) -> dict[str, Any]:
            values = sample_range(*scale.bounds, len(SHARES))
            return {
                "name": scale.variable,
                "part": scale.part,
                "values": to_base64(values),
                "levels": to_base64(scale.level(values)),
            }

        contacts = [{"known": table(contact.known), "other": table(contact.other)} for contact in self.rule.contacts]
        return {
            "contacts": contacts,
            "followers": list(follower_tables(self.sides)),
            **self.plans_by_frame[figure.frames[0]].motion(),
        }


class ToolPlan(ABC):
    """A tool laid out in an area. Its parts are built about the origin, and moved to their places last."""

    edges: Sequence[ToolEdge]  # of the contacts
    frames: Sequence[Box]  # one, as wide as the stock's room for scales would be if it were straight
    score: float

    def __init__(self, design: ToolDesign, context: LayoutContext, area: Box) -> None:
        self.design, self.context, self.rule = design, context, design.rule
        self.mark = next(iter(context.traced_marks), None) if design.assembled and not design.movable else None
        self.case = {name: np.asarray(value) for name, value in self.mark.values.items()} if self.mark else {}
        self.shifts = [0.0] * (self.rule.slide_count + 1)  # of each part, in levels
        marks = []
        if self.mark:
            self.shifts = [float(shift) for shift in self.rule.shifts(self.case)]
            marks = [mark for mark in context.traced_marks if not mark.letter or context.page.bare]
        self.caption = stack_blocks([self._mark_paragraph(mark, area.width) for mark in marks], _BETWEEN_READINGS, 0.5)
        below = self.caption.height + _ABOVE_CAPTION if marks else self.caption.height
        self.area, self.room = area, area.inset(0, below, 0, 0)

    def _mark_paragraph(self, mark: Mark, width: float) -> Block:
        """Return the mark's label and values as a centred paragraph, at most `width` mm wide."""
        tag = phrase(f"{mark.tag}. ", face="bold") if mark.tag else ()
        return set_paragraph(
            phrase(tag, example_text(self.context, mark)), self.context.page.caption_size, width, "mark", 0.5
        )

    def stacks(self, edges: Sequence[ToolEdge], known_above: Sequence[bool]) -> list[tuple[Stack, Stack]]:
        """Return (upper side, lower side) for each line along which two scales of a slide rule face each other.

        A side holds a scale with its further units and captions, ready to draw. `known_above` says for each line
        whether the scale whose value is already known is the upper one.
        """
        found, seen = [], set[str]()
        for contact, edge, in_order in zip(self.rule.contacts, edges, known_above, strict=True):
            pair = []
            above, below = (contact.known, contact.other) if in_order else (contact.other, contact.known)
            for scale, way in ((above, 1), (below, -1)):
                serving = contact.other.variable if scale.variable in seen - {ARROW} else ""
                pair.append(Stack(self.context, scale, self.design.sides, edge, way, serving))
                seen.add(scale.variable)
            found.append((pair[0], pair[1]))
        return found

    @abstractmethod
    def pattern(self) -> list[ToolPart]:
        """Return the pieces of card laid side by side on the sheet, with the lines to cut and fold."""

    @abstractmethod
    def assembly(self) -> tuple[list[ToolPart], Array]:
        """Return the pieces of card as set for the mark, the lowest first, and the point in mm of the
        stock's origin.
        """

    @abstractmethod
    def motion(self) -> dict[str, Any]:
        """Return the JSON data that tells the HTML page how the slides or discs move, and where they can be grabbed."""

    def draw(self) -> ChartBody:
        """Return the drawn slide rule or disc, assembled or as pieces to cut out: its lines, texts, scales and
        warnings.
        """
        if self.design.assembled:
            parts, origin = self.assembly()
            lowest = min(part.card.bounds[1] for part in parts)
            foot = max(self.area.bottom + self.caption.height, lowest - _CAPTION_DISTANCE)
            middle = self.area.left + self.area.width / 2
            caption = self.caption.at((middle, foot), up=1).items if self.caption.content else ()
            figure = as_assembled(parts, self.design.movable, [*self._pointers(origin), *caption])
        else:
            figure = as_pattern(self.pattern())
        ranges = self.context.spec.relation.ranges
        tracks = ((name, figure.scales.get(f"tick-{name}")) for name in self.context.spec.drawn_names)
        percent = {name: track.reading_percent(ranges[name]) for name, track in tracks if track}
        warnings = tuple(figure.warnings)
        if len({mark.number for mark in self.context.marks if not mark.letter}) > 1:
            warnings += ("a tool can show one setting, so it is set for the first mark",)
        return replace(figure, frames=tuple(self.frames), reading_percent=percent, warnings=warnings)

    def _pointers(self, origin: Array) -> Iterator[Item]:
        """Yield a short line and a dot at each place where the mark is set or read between two scales; nothing if no
        mark.
        """
        if self.mark:
            reach = _POINTER_REACH * self.context.page.tick_lengths[0]
            for number, (edge, place) in enumerate(zip(self.edges, self.rule.places(self.case), strict=True), 1):
                ends = origin + edge.point(np.full(2, place), np.array([-reach, reach]))
                yield line("mark", *ends, id=f"{self.context.mark_id_prefix(self.mark)}-move{number}")
                yield dot(ends.mean(axis=0), _DOT_RADIUS)
