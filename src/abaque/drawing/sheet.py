"""The whole page: the chart in the orientation that suits it, between its heading and its footing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.inputs import results_of
from abaque.anamorphosis.ranking.estimate import Case
from abaque.drawing.advice import rough_answers, unread_cases
from abaque.drawing.precision_text import longest_precisions, precision_text
from abaque.drawing.reading import EXACT_MM, Reading, read_chart
from abaque.drawing.unmet_options import unmet_wishes
from abaque.errors import ChartError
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
from abaque.layout.text.block import Block, stacked
from abaque.layout.text.language import Language
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import phrase
from abaque.reader.precision import Precision

_DOUBLE_FRAME = 3.2  # mm that its two lines and their air take
_USUAL_FOOTING = 24  # mm; a guess that serves until the key, which is a part of it, is known
_FALSE_MM = 0.2  # by which the ink of an exact chart may be off, and the sheet still be written with its error
_LARGEST_ERROR = 1000  # mm, for the foot of a sheet that is only checked
_LEAST_HEIGHT = 30  # mm of chart
Worked: TypeAlias = Callable[[Design], Mark | None]  # the case that shows its moves

_CHART_SHARE = 0.72  # of the printable area, below which the footing gives up its notes


@dataclass(frozen=True)
class Sheet:
    scenes: tuple[Scene, ...]  # one for each page
    page: Page
    design: Design
    figure: ChartBody
    language: Language
    error_mm: float  # of an approximate geometry, else 0
    reading: Reading
    false_reading: str | None  # why it must not be written
    warnings: tuple[str, ...]

    @property
    def scene(self) -> Scene:
        return self.scenes[0]

    @property
    def precisions(self) -> Mapping[str, Precision]:
        return self.reading.careful.precisions


@dataclass(frozen=True)
class Draft:
    proposal: Proposal
    context: LayoutContext
    design: Design
    inner: Box
    head: Block
    facts: FootingContent
    detail: int
    plan: Plan


def drafted(proposal: Proposal, contexts: Sequence[LayoutContext], worked: Worked) -> Draft:
    """On the page that suits it."""
    drafts, refusals = [], []
    for context in contexts:
        try:
            drafts.append(_draft(context, proposal, worked))
        except ChartError as error:
            refusals.append(error)
    if not drafts:
        raise refusals[0]
    return max(drafts, key=lambda draft: round(draft.plan.merit, 3))


def finished(draft: Draft, cases: Case, lost_sign: str | None = None) -> Sheet:
    """Draw the chart, have the reader work the true `cases` on it, and print at its foot what that found."""
    context, design, inner, figure = draft.context, draft.design, draft.inner, draft.plan.draw()
    spec, page, style = context.spec, context.page, context.style
    pages = (figure.items, *figure.further)
    if not all(_is_finite(item) for items in pages for item in items):
        raise ChartError("the formula has no value somewhere along a scale; narrow the ranges, or draw it as a grid")
    reading = read_chart(spec, design, [figure.uncovered] if figure.uncovered else pages, cases)
    error_mm = 0 if design.exact and reading.error_mm < EXACT_MM else reading.error_mm
    precision = precision_text(context.formatter, reading.careful.precisions)
    facts = replace(draft.facts, precision=precision, shaded=figure.shaded, error_mm=min(error_mm, _LARGEST_ERROR))
    foot = _foot(context, inner.width, facts, draft.detail)
    furniture: list[Item] = [
        *draft.head.at((inner.left, inner.top), 0, 1).items,
        *foot.at((inner.left, inner.bottom + foot.descent), 0, 0).items,
    ]
    if style.frame == "double" and not page.bare:
        outer, second = page.printable.grown(-0.3).ring, page.printable.grown(-1.2).ring
        furniture += [line("frame", *outer, outer[1]), line("rule", *second)]
    title = context.formatter.text(spec.file.title)
    layers = (*figure.layers[:-1], *((name, count + len(furniture)) for name, count in figure.layers[-1:]))
    scenes = tuple(Scene(page.width, page.height, (*items, *furniture), style, title, layers) for items in pages)
    warnings = (
        *dict.fromkeys(figure.warnings),
        *fonts.lettering_warnings(item for scene in scenes for item in scene.items),
        *unmet_wishes(spec, figure),
        *unread_cases(spec, reading.careful),
        *rough_answers(spec, reading.careful, page),
    )
    false_reading = _false_reading(design, reading, lost_sign)
    return Sheet(scenes, page, design, figure, context.formatter.language, error_mm, reading, false_reading, warnings)


def _is_finite(item: Item) -> bool:
    return bool(np.isfinite((item.x, item.y) if isinstance(item, Text) else np.vstack([(0, 0), *item.pieces])).all())


def _false_reading(design: Design, reading: Reading, lost_sign: str | None) -> str | None:
    """With what to do about it. A fitted chart is off by design, and the user's tolerance judges that."""
    if lost_sign:
        return f"{lost_sign}; keep each range on one side of 0"
    if reading.blockers:
        return f"{reading.blockers[0]}; narrow the ranges, or list values that lie well inside them"
    if design.exact and reading.error_mm > _FALSE_MM:
        return f"{reading.misses[0]}, as the formula may swing or have a pole; narrow the ranges"
    return None


def _draft(context: LayoutContext, proposal: Proposal, worked: Worked) -> Draft:
    page = context.page
    inner = page.printable.grown(-_DOUBLE_FRAME if context.style.frame == "double" and not page.bare else 0)
    head, air = (Block(), 0) if page.bare else (heading(context, inner.width), 3 if page.roomy else 2)
    likely = inner.inset(0, 0 if page.bare else _USUAL_FOOTING * page.zoom, 0, head.height)
    design = proposal.arranged(context, likely)
    if design.moves > 1 and not context.marks and context.spec.worked_case and (mark := worked(design)):
        context = replace(context, marks=(mark,))
    # Precision and error are known only once the chart has its room, so the footing is sized for their longest wording.
    facts = FootingContent(
        key=design.key(context),
        precision=precision_text(context.formatter, longest_precisions(context.spec, results_of(context.spec))),
        shaded=bool(context.spec.limits),
        error_mm=0 if design.exact else LONGEST_ERROR,
        measured=bool(context.spec.file.measurements) and design.shows_measurements,
    )
    for detail in (FULL, WITHOUT_NOTES, ESSENTIAL):
        area = inner.inset(0, _foot(context, inner.width, facts, detail).height + air, 0, head.height + air)
        if area.size.prod() >= _CHART_SHARE * page.printable.size.prod():
            break
    if area.height < _LEAST_HEIGHT:
        raise ChartError(
            "the title block leaves no room for the chart; give a larger paper, or a size for a bare figure"
        )
    return Draft(proposal, context, design, inner, head, facts, detail, design.plan(context, area))


def _foot(context: LayoutContext, width: float, facts: FootingContent, detail: int) -> Block:
    """Even a bare figure owns up to being approximate, or in doubt."""
    if not context.page.bare:
        return footing(context, width, facts, detail)
    formatter = context.formatter
    notes = [phrase(formatter.word("in doubt"), " ", text) for text in doubt_texts(formatter)]
    notes += cases_at_foot(context, examples=False)
    notes += [error_note(context, facts.error_mm)] if facts.error_mm else []
    blocks = [set_paragraph(text, SMALLEST_TYPE, width, "note") for text in notes]
    return stacked(blocks, 0.6) if len(blocks) > 1 else blocks[0] if blocks else Block()
