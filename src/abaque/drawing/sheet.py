"""The whole page: the chart in the orientation that suits it, between its heading and its footing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.inputs import results_of
from abaque.drawing.advice import page_count_warnings, rough_answer_warnings, unread_case_warnings
from abaque.drawing.precision_text import longest_precisions, precision_text
from abaque.drawing.reading import EXACT_MM, SheetReading, read_chart
from abaque.drawing.unmet_options import unmet_axis_warnings, unmet_option_warnings
from abaque.errors import ChartError
from abaque.formula.sampling import Cases
from abaque.kinds.interface import Design, Plan, Proposal
from abaque.layout.body import ChartBody
from abaque.layout.context import LayoutContext, Mark
from abaque.layout.furniture.footing import ESSENTIAL, FULL, WITHOUT_NOTES, FootingContent, footing
from abaque.layout.furniture.heading import heading
from abaque.layout.furniture.statements import (
    LONGEST_ERROR,
    cases_at_foot,
    doubt_texts,
    error_note,
)
from abaque.layout.paper.page import SMALLEST_TYPE, Page
from abaque.layout.paper.scene import Box, Item, Scene, Text, line
from abaque.layout.text import fonts
from abaque.layout.text.block import Block, stack_blocks
from abaque.layout.text.language import Language
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import phrase
from abaque.reader.precision import Precision

_DOUBLE_FRAME = 3.2  # mm that its two lines and their air take
_USUAL_FOOTING = 24  # mm; a guess that serves until the key, which is a part of it, is known
_FALSE_MM = 0.2  # by which the ink of an exact chart may be off, and the sheet still be written with its error
_LARGEST_ERROR = 1000  # mm, for the foot of a sheet that is only checked
_LEAST_HEIGHT = 30  # mm of chart
WorkedCaseFinder: TypeAlias = Callable[[Design], Mark | None]  # the case that shows its moves

_CHART_SHARE = 0.72  # of the printable area, below which the footing gives up its notes
_OUTER_FRAME, _INNER_FRAME = 0.3, 1.2  # mm inside the margin, for the two lines of a double frame
_AIR, _SMALL_PAGE_AIR = 3, 2  # mm between the chart and its heading or footing
_BETWEEN_NOTES = 0.6  # mm, under a bare figure


@dataclass(frozen=True)
class Sheet:
    """A finished chart: its pages, the design behind them, and what the reader found on them."""

    scenes: tuple[Scene, ...]  # one for each page
    page: Page
    design: Design
    body: ChartBody
    language: Language
    error_mm: float  # of an approximate geometry, else 0
    reading: SheetReading
    false_reading: str | None  # why it must not be written
    warnings: tuple[str, ...]

    @property
    def scene(self) -> Scene:
        """The first page."""
        return self.scenes[0]

    @property
    def precisions(self) -> Mapping[str, Precision]:
        """By name, the median and the 95th percentile of a simulated careful reader's error in each result."""
        return self.reading.careful.precisions


@dataclass(frozen=True)
class Draft:
    """A chart that has been given its page and its area, but is not drawn yet."""

    proposal: Proposal
    context: LayoutContext
    design: Design
    inner: Box  # the page inside its margins and its frame
    head: Block
    footing_content: FootingContent
    detail: int  # the level of detail of the footing
    plan: Plan


def draft_on_best_page(proposal: Proposal, contexts: Sequence[LayoutContext], worked: WorkedCaseFinder) -> Draft:
    """Return the proposed chart, placed but not yet drawn, on the page where its layout scores highest.

    Each of the `contexts` offers one page, such as portrait or landscape. If none fits, the first ChartError is raised.
    """
    drafts, refusals = [], []
    for context in contexts:
        try:
            drafts.append(_draft(context, proposal, worked))
        except ChartError as error:
            refusals.append(error)
    if not drafts:
        raise refusals[0]
    return max(drafts, key=lambda draft: round(draft.plan.score, 3))


def finish_sheet(draft: Draft, cases: Cases, lost_sign: str | None = None) -> Sheet:
    """Return the finished pages of a chart that has been placed, with its warnings and its measured precision.

    A simulated reader works the `cases` to measure that, and it is printed at the foot. `lost_sign` describes a false
    answer that the chart is already known to give.
    """
    context, design, inner, body = draft.context, draft.design, draft.inner, draft.plan.draw()
    spec, page, style = context.spec, context.page, context.style
    pages = (body.items, *body.further_pages)
    if not all(map(_are_finite, pages)):
        raise ChartError("the formula has no value somewhere along a scale; narrow the ranges, or draw it as a grid")
    reading = read_chart(spec, design, [body.uncovered] if body.uncovered else pages, cases)
    error_mm = 0 if design.exact and reading.error_mm < EXACT_MM else reading.error_mm
    precision = precision_text(context.formatter, reading.careful.precisions)
    content = replace(
        draft.footing_content,
        precision=precision,
        shaded=body.shaded,
        unshaded=body.unshaded,
        error_mm=min(error_mm, _LARGEST_ERROR),
    )
    foot = _foot(context, inner.width, content, draft.detail)
    furniture: list[Item] = [
        *draft.head.at((inner.left, inner.top), 0, 1).items,
        *foot.at((inner.left, inner.bottom + foot.descent), 0, 0).items,
    ]
    if style.frame == "double" and not page.bare:
        outer, second = page.printable.grown(-_OUTER_FRAME).ring, page.printable.grown(-_INNER_FRAME).ring
        furniture += [line("frame", *outer, outer[1]), line("rule", *second)]
    title = context.formatter.text(spec.file.title)
    layers = body.layers
    if layers:
        last_name, last_count = layers[-1]
        layers = (*layers[:-1], (last_name, last_count + len(furniture)))
    scenes = tuple(Scene(page.width, page.height, (*items, *furniture), style, title, layers) for items in pages)
    warnings = (
        *dict.fromkeys(body.warnings),
        *fonts.lettering_warnings(item for scene in scenes for item in scene.items),
        *unmet_option_warnings(spec, body),
        *unmet_axis_warnings(spec, design.kind, body),
        *page_count_warnings(len(pages)),
        *unread_case_warnings(spec, reading.careful),
        *rough_answer_warnings(spec, reading.careful, page),
    )
    false_reading = _false_reading(design, reading, lost_sign)
    return Sheet(scenes, page, design, body, context.formatter.language, error_mm, reading, false_reading, warnings)


def _are_finite(items: Sequence[Item]) -> bool:
    """Return whether all coordinates of the items are finite."""
    anchors = [(item.x, item.y) for item in items if isinstance(item, Text)]
    pieces = [piece for item in items if not isinstance(item, Text) for piece in item.pieces]
    return bool(np.isfinite(anchors).all() and np.isfinite(np.concatenate([np.zeros((1, 2)), *pieces])).all())


def _false_reading(design: Design, reading: SheetReading, lost_sign: str | None) -> str | None:
    """Return a message on why the sheet is wrong or unreadable and must not be saved, or None if it is sound.

    `lost_sign` describes a false answer that is already known. A fitted chart's inexactness is not judged here.
    """
    if lost_sign:
        return f"{lost_sign}; keep each range on one side of 0"
    if reading.blockers:
        return f"{reading.blockers[0]}; narrow the ranges, or list values that lie well inside them"
    if design.exact and reading.error_mm > _FALSE_MM:
        return f"{reading.misses[0]}, as the formula may swing or have a pole; narrow the ranges"
    return None


def _draft(context: LayoutContext, proposal: Proposal, worked: WorkedCaseFinder) -> Draft:
    """Return the proposed chart placed on the context's page, but not yet drawn, with its heading and foot.

    The foot keeps as many of its notes as leave the chart enough room. Raises a ChartError if there is too little.
    """
    page = context.page
    inner = page.printable.grown(-_DOUBLE_FRAME if context.style.frame == "double" and not page.bare else 0)
    head, air = Block(), 0
    if not page.bare:
        head = heading(context, inner.width)
        air = _AIR if page.is_roomy else _SMALL_PAGE_AIR
    likely = inner.inset(0, 0 if page.bare else _USUAL_FOOTING * page.zoom, 0, head.height)
    design = proposal.arrange(context, likely)
    if design.moves > 1 and not context.marks and context.spec.worked_case and (mark := worked(design)):
        context = replace(context, marks=(mark,))
    # Precision and error are known only once the chart has its room, so the footing is sized for their longest wording.
    content = FootingContent(
        key=design.key(context),
        precision=precision_text(context.formatter, longest_precisions(context.spec, results_of(context.spec))),
        shaded=bool(context.spec.limits),
        unshaded=context.spec.limits[1:] if design.moves > 1 else (),
        error_mm=0 if design.exact else LONGEST_ERROR,
        measured=bool(context.spec.file.measurements) and design.shows_measurements,
    )
    for detail in (FULL, WITHOUT_NOTES, ESSENTIAL):
        area = inner.inset(0, _foot(context, inner.width, content, detail).height + air, 0, head.height + air)
        if area.size.prod() >= _CHART_SHARE * page.printable.size.prod():
            break
    if area.height < _LEAST_HEIGHT:
        raise ChartError(
            "the title block leaves no room for the chart; give a larger paper, or a size for a bare figure"
        )
    return Draft(proposal, context, design, inner, head, content, detail, design.plan(context, area))


def _foot(context: LayoutContext, width: float, content: FootingContent, detail: int) -> Block:
    """Return the block of text that goes under the chart, `width` mm wide.

    A bare figure gets only the notes on doubtful values, on marks, and on how far an approximate chart is off.
    """
    if not context.page.bare:
        return footing(context, width, content, detail)
    formatter = context.formatter
    notes = [phrase(formatter.word("in doubt"), " ", text) for text in doubt_texts(formatter)]
    notes += cases_at_foot(context, examples=False)
    if content.error_mm:
        notes.append(error_note(context, content.error_mm))
    blocks = [set_paragraph(text, SMALLEST_TYPE, width, "note") for text in notes]
    return blocks[0] if len(blocks) == 1 else stack_blocks(blocks, _BETWEEN_NOTES)
