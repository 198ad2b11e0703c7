"""A chart in stages, laid out: each box with its number, its title and its small chart."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from abaque.anamorphosis.ranking.estimate import ErrorStep
from abaque.anamorphosis.scales.axis import PIVOT
from abaque.anamorphosis.scales.side_scales import SideScale
from abaque.anamorphosis.separating.algebraic import weakest
from abaque.errors import ChartError
from abaque.formula.sampling import Cases
from abaque.kinds.directions import directions_text
from abaque.kinds.interface import Design, Proposal
from abaque.kinds.stages.merge_boxes import BoxMerger
from abaque.kinds.stages.packing import BoxNeed, StageCell
from abaque.kinds.stages.stage_charts import StageChart, intermediate_symbols, stage_title
from abaque.kinds.stages.stage_plan import StagePlan
from abaque.layout.body import ChartBody
from abaque.layout.callout import NO_ROOM
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.paper.scene import Box, Item, line
from abaque.layout.paper.style import Style
from abaque.layout.text.block import Block, side_by_side, stack_blocks
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, in_face, join_phrases, no_break, phrase
from abaque.reader.directions import Direction
from abaque.spec.chart_spec import ChartSpec

_UNDER_RULE, _UNDER_TITLE = 1.1, 1.8  # mm
_NUMERAL_LARGER = 2  # points by which a box's number is larger than its title
_AFTER_NUMERAL, _BETWEEN_LINES = 2, 0.7  # mm in a box's head, which keep its parts apart and yet together


@dataclass(frozen=True)
class StageOption:
    """One kind of chart for one stage."""

    maker: StageKind  # the function that yielded it
    proposal: Proposal
    need: BoxNeed  # on A4
    margins: tuple[float, float]  # mm of a box's width and height that its title and lettering take


StageKind: TypeAlias = Callable[[ChartSpec], Iterator[StageOption]]


@dataclass
class StageBox:
    """One stage in its box, with its design."""

    chart: StageChart
    options: Sequence[StageOption]  # the chosen one, then those to fall back on
    design: Design  # arranged anew once its box is known


def stage_context(context: LayoutContext, stage_plan: StagePlan, part: StageChart) -> LayoutContext:
    """Return the page, style and formatter with which to draw one stage: a copy of `context` with that stage's spec.

    It knows the symbols of the intermediate results, and has no marks.
    """
    formatter = replace(context.formatter, spec=part.spec)
    formatter = replace(formatter, symbols=intermediate_symbols(stage_plan, formatter))
    return replace(context, spec=part.spec, formatter=formatter, marks=(), in_box=True)


class StagedDesign(Design):
    """The design of a chart in stages. The reader carries each box's result to a later box as a number."""

    drag_hint = "drag ruler"
    exact = True
    only_forwards = True

    def __init__(
        self, stage_plan: StagePlan, boxes: Sequence[StageBox], cells: Sequence[StageCell], area: Box, score: float
    ) -> None:
        self.stage_plan, self.boxes, self.cells, self.area, self.score = stage_plan, boxes, cells, area, score
        self.kind = min((box.design for box in boxes), key=lambda design: bool(design.panels)).kind  # scales, if any
        self.method = weakest({box.design.method for box in boxes})
        self.moves = sum(box.design.moves for box in boxes)
        self.sides = [side for box in boxes for side in box.design.sides]

    def plan(self, context: LayoutContext, area: Box) -> _BoxesPlan:
        """Return the layout of the stages' boxes in this area, ready to be scored or drawn."""
        return _BoxesPlan(self, context, area)

    def key(self, context: LayoutContext) -> tuple[Phrase, Block]:
        """Return the key's sentence on reading stage by stage, and an empty picture.

        Each box has its own directions.
        """
        return context.formatter.fill_in("read stages" if len(self.boxes) > 1 else "read box"), Block()

    def directions(self, spec: ChartSpec) -> Sequence[Direction]:
        """Return the reading instructions of all stages in order, each with its stage's number."""
        numbered = enumerate(self.boxes, 1)
        return [replace(step, box=number) for number, box in numbered for step in box.design.directions(box.chart.spec)]

    def specs_by_box(self, spec: ChartSpec) -> Mapping[int, tuple[ChartSpec, Sequence[SideScale]]]:
        """Return by stage number, from 1, that stage's spec and its extra scales for other units or variables."""
        return {number: (box.chart.spec, box.design.sides) for number, box in enumerate(self.boxes, 1)}

    def with_intermediates(self, cases: Cases) -> Cases:
        """Return the cases with the intermediate results added."""
        return self.stage_plan.with_intermediates(cases)

    def find_false_reading(self, spec: ChartSpec) -> str | None:
        """Return words that cite a case which some stage's chart gives and its formula does not, or None if none is
        found.
        """
        return next(filter(None, (box.design.find_false_reading(box.chart.spec) for box in self.boxes)), None)

    def error_steps(self, spec: ChartSpec, cases: Cases) -> list[ErrorStep]:
        """Return one record for each move of each stage, in order, of how a slip changes the values in these cases."""
        completed = self.stage_plan.with_intermediates(cases)
        return [
            step.in_box(number, number)
            for number, box in enumerate(self.boxes)
            for step in box.design.error_steps(box.chart.spec, completed)
        ]

    def drag_tables(self, spec: ChartSpec, figure: ChartBody, style: Style) -> dict[str, Any]:
        """Return the JSON data with which the HTML page works all the stages, merged into one dict.

        An axis or stem whose variable comes from an earlier stage is flagged "linked", so that it follows that value.
        """
        whole: dict[str, Any] = {"carriers": [], "moves": [], "panels": [], "followers": [], "boxes": []}
        pivots, known = 0, set[str]()
        for box, frame in zip(self.boxes, figure.frames, strict=True):
            tables = box.design.drag_tables(box.chart.spec, replace(figure, frames=(frame,), families={}), style)
            first = len(whole["carriers"])
            for carrier in tables["carriers"]:
                if carrier["name"].startswith(PIVOT):
                    pivots += 1
                    carrier["name"] = f"{PIVOT}{pivots}"
                carrier["linked"] = carrier["name"] in known
            known |= box.chart.spec.variables.keys()
            whole["carriers"] += tables["carriers"]
            whole["followers"] += tables["followers"]
            whole["boxes"].append({"moves": len(tables["moves"]), "panels": len(tables["panels"])})
            whole["moves"] += [[first + k for k in move] for move in tables["moves"]]
            whole["panels"] += [
                panel | {"x": first + panel["x"], "y": first + panel["y"]} for panel in tables["panels"]
            ]
        return whole | {"level": False, "morph": None}


class _BoxesPlan:
    """The boxes of a chart in stages, laid out in an area on one page or several."""

    def __init__(self, design: StagedDesign, context: LayoutContext, area: Box) -> None:
        self.design, self.context = design, context
        self.score = float(np.exp(design.score))
        # The cells were packed before the footing was known.
        corners = (design.area.to_unit_square(cell.box.ring[[0, 2]]) for cell in design.cells)
        self.areas = [Box(*area.to_paper(unit).ravel().tolist()) for unit in corners]

    @property
    def frames(self) -> list[Box]:
        """The approximate frame, in mm, that each stage's chart will have."""
        margins = (np.array(box.options[0].margins) * self.context.page.zoom for box in self.design.boxes)
        return [area.inset(0, 0, *margin) for area, margin in zip(self.areas, margins, strict=True)]

    def draw(self) -> ChartBody:
        """Draw all stages with their marks; return their lines, texts, scales and warnings together, with any later
        pages.
        """
        design, merger = self.design, BoxMerger()
        pages: list[list[Item]] = [[] for _ in range(design.cells[-1].page + 1)]
        figures = []
        for number, (box, cell, area) in enumerate(zip(design.boxes, design.cells, self.areas, strict=True), 1):
            head, figure = self._draw_box(number, box, area)
            pages[cell.page] += [*merger.add(figure), *head]
            figures.append(figure)
        readings = sorted((pair for figure in figures for pair in figure.reading_percent.items()), key=lambda p: p[1])
        return ChartBody(
            items=tuple(pages[0]),
            scales=merger.scales,
            reading_percent=dict(readings),
            warnings=(*(warning for figure in figures for warning in figure.warnings), *self._lost_mark_warnings()),
            shaded=any(figure.shaded for figure in figures),
            frames=tuple(figure.frames[0] for figure in figures),
            families=merger.families,
            further_pages=tuple(map(tuple, pages[1:])),
        )

    def _draw_box(self, number: int, box: StageBox, area: Box) -> tuple[Sequence[Item], ChartBody]:
        """Draw one stage as the first of its possible charts that fits; return (its heading's items, the drawn chart).

        It sets `box.design` to the chart that was drawn.
        """
        context = replace(
            stage_context(self.context, self.design.stage_plan, box.chart), marks=tuple(self._marks_in_box(box))
        )
        # The arrows of a reading run from the numbers that are carried here too.
        forwards = replace(context, marks=tuple(replace(mark, given=box.chart.inputs) for mark in context.marks))
        refusals = []
        for option in box.options:
            try:
                head = _box_head(context, number, self.design.stage_plan, box, area.width)
                room = area.inset(0, 0, 0, _UNDER_RULE + head.height + _UNDER_TITLE)
                box.design = option.proposal.arrange(context, room)
                head = _box_head(
                    context, number, self.design.stage_plan, box, area.width
                )  # with the moves of this design
                room = area.inset(0, 0, 0, _UNDER_RULE + head.height + _UNDER_TITLE)
                figure = box.design.plan(forwards, room).draw()
            except ChartError as refusal:
                refusals.append(refusal)
                continue
            rule = line("rule", (area.left, area.top), (area.right, area.top), id=f"stage-{number}")
            return [rule, *head.at((area.left, area.top - _UNDER_RULE), 0, 1).items], figure
        raise refusals[0]

    def _lost_mark_warnings(self) -> list[str]:
        """Return a list with the warning that a mark has no room, if some mark is out of a stage's range; else [].

        An extreme case may run off an intermediate scale, and its answer must then be written elsewhere.
        """
        context = self.context
        lost = any(len(list(self._marks_in_box(box))) < len(context.traced_marks) for box in self.design.boxes)
        return [NO_ROOM] if lost and any(map(context.has_call_out, context.marks)) else []

    def _marks_in_box(self, box: StageBox) -> Iterator[Mark]:
        """Yield each drawn mark that lies within this stage's ranges, holding only the values of the
        stage's variables.
        """
        for mark in self.context.traced_marks:
            values = self.design.stage_plan.with_intermediates(
                {name: np.asarray(value) for name, value in mark.values.items()}
            )
            in_box = {name: float(values[name]) for name in box.chart.spec.variables}
            if not box.chart.spec.relation.names_out_of_range(in_box, in_box):
                yield replace(mark, values=in_box, given=tuple(name for name in mark.given if name in in_box))


def _box_head(context: LayoutContext, number: int, stage_plan: StagePlan, box: StageBox, width: float) -> Block:
    """Return the typeset heading of a stage's box, `width` mm wide: its number, title, directions and marks' values."""
    formatter, page, result = context.formatter, context.page, box.chart.result
    numeral = set_line(phrase(str(number), face="bold"), page.caption_size + _NUMERAL_LARGER)
    room = width - numeral.width - _AFTER_NUMERAL
    lines = [stage_title(box.chart, stage_plan, formatter, page.caption_size, room)]
    steps = directions_text(formatter, box.design.directions(box.chart.spec), in_box=True)
    lines.append(set_paragraph(steps, page.note_size, room, "note"))
    examples = [_example_text(formatter, mark, result) for mark in context.marks if mark.letter]
    readings = [
        _reading_text(formatter, mark, box.chart)
        for mark in context.marks
        if not (mark.letter or context.marks_at_foot)
    ]
    for text in filter(None, [join_phrases(examples, formatter.word("list")), *readings]):
        lines.append(set_paragraph(text, page.label_size, room, "mark"))
    block = stack_blocks(lines, _BETWEEN_LINES)
    return side_by_side([numeral.raised(-numeral.ascent), block.raised(-block.ascent)], _AFTER_NUMERAL)


def _example_text(formatter: Formatter, mark: Mark, result: str) -> Phrase:
    """Return a worked example's letter and its value of the box's result, as in "A: 12 m"."""
    amount = formatter.value(result, mark.values[result], found=True, with_unit=True)
    return no_break(phrase(phrase(mark.letter, face="bold"), formatter.word("colon"), amount))


def _reading_text(formatter: Formatter, mark: Mark, part: StageChart) -> Phrase:
    """Return the line of text for a user's mark in one stage: the given values, then in bold those found.

    Intermediate results that come from earlier stages are not repeated.
    """
    given = [formatter.statement(name, mark.values[name]) for name in mark.given]
    carried = [name for name in part.inputs if name in formatter.symbols]
    found = [name for name in mark.values if name not in (*mark.given, *carried)]
    stated = [*given, *(in_face(formatter.statement(n, mark.values[n], found=True), "bold") for n in found)]
    label = phrase(phrase(mark.label, face="bold"), formatter.word("colon")) if mark.label else ()
    return phrase(label, join_phrases(stated, formatter.word("list")))
