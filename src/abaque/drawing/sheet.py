"""The whole page: the chart in the orientation that suits it, between its heading and its footing."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from abaque.anamorphosis.inputs import results_of
from abaque.anamorphosis.reader import Answer, Case, answers
from abaque.drawing.advice import rough_answers
from abaque.drawing.ink import EXACT_MM, has_stray_curve
from abaque.drawing.wishes import unmet_wishes
from abaque.errors import ChartError
from abaque.kinds.interface import Design, Plan, Proposal
from abaque.layout.body import Figure
from abaque.layout.furniture.footing import ESSENTIAL, FULL, WITHOUT_NOTES, Facts, footing
from abaque.layout.furniture.heading import heading
from abaque.layout.furniture.statements import (
    LONGEST_ERROR,
    cases_at_foot,
    doubt_texts,
    error_note,
    longest_answers,
    longest_precision,
)
from abaque.layout.paper.page import SMALLEST_TYPE, Page
from abaque.layout.paper.scene import Box, Item, Scene, Text, line
from abaque.layout.setting import Mark, Setting
from abaque.layout.text import fonts
from abaque.layout.text.block import Block, stacked
from abaque.layout.text.language import Language
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import phrase
from abaque.spec.chart_spec import ChartSpec

_DOUBLE_FRAME = 3.2  # mm that its two lines and their air take
_USUAL_FOOTING = 24  # mm; a guess that serves until the key, which is a part of it, is known
_LEAST_HEIGHT = 30  # mm of chart
Worked: TypeAlias = Callable[[Design], Mark | None]  # the case that shows its moves

_CHART_SHARE = 0.72  # of the printable area, below which the footing gives up its notes


@dataclass(frozen=True)
class Sheet:
    scenes: tuple[Scene, ...]  # one for each page
    page: Page
    design: Design
    figure: Figure
    language: Language
    error_mm: float  # of an approximate geometry, else 0
    answers: Mapping[str, Answer]
    false_reading: str | None
    warnings: tuple[str, ...]

    @property
    def scene(self) -> Scene:
        return self.scenes[0]


@dataclass(frozen=True)
class Draft:
    proposal: Proposal
    setting: Setting
    design: Design
    inner: Box
    head: Block
    facts: Facts
    detail: int
    plan: Plan


def drafted(proposal: Proposal, settings: Sequence[Setting], worked: Worked) -> Draft:
    """On the page that suits it."""
    drafts, refusals = [], []
    for setting in settings:
        try:
            drafts.append(_draft(setting, proposal, worked))
        except ChartError as error:
            refusals.append(error)
    if not drafts:
        raise refusals[0]
    return max(drafts, key=lambda draft: round(draft.plan.merit, 3))


def finished(draft: Draft, case: Case, false_reading: str | None = None) -> Sheet:
    setting, design, inner, figure = draft.setting, draft.design, draft.inner, draft.plan.draw()
    spec, page, style = setting.spec, setting.page, setting.style
    if has_stray_curve(spec, figure):
        raise ChartError("a line cannot be drawn truly, as the formula swings or has a pole; narrow the ranges")
    error_mm = _error(spec, design, figure)
    found = answers(spec, case, design.steps(spec, case), design.sides, [frame.size for frame in figure.frames])
    # Where a variable has several scales, what each is worth says little beside the answer.
    by_scale = {} if design.only_forwards else figure.reading_percent
    facts = replace(draft.facts, reading_percent=by_scale, answers=found, shaded=figure.shaded, error_mm=error_mm)
    foot = _foot(setting, inner.width, facts, draft.detail)
    furniture: list[Item] = [
        *draft.head.at((inner.left, inner.top), 0, 1).items,
        *foot.at((inner.left, inner.bottom + foot.descent), 0, 0).items,
    ]
    if style.frame == "double" and not page.bare:
        outer, second = page.printable.grown(-0.3).ring, page.printable.grown(-1.2).ring
        furniture += [line("frame", *outer, outer[1]), line("rule", *second)]
    title = setting.voice.text(spec.file.title)
    layers = (*figure.layers[:-1], *((name, count + len(furniture)) for name, count in figure.layers[-1:]))
    scenes = [
        Scene(page.width, page.height, (*own, *furniture), style, title, layers)
        for own in (figure.items, *figure.further)
    ]
    items = [item for scene in scenes for item in scene.items]
    if not all(np.isfinite((i.x, i.y) if isinstance(i, Text) else np.vstack([(0, 0), *i.pieces])).all() for i in items):
        raise ChartError("the formula has no value somewhere along a scale; narrow the ranges, or draw it as a grid")
    warnings = (
        *dict.fromkeys(figure.warnings),
        *fonts.lettering_warnings(items),
        *unmet_wishes(spec, figure),
        *rough_answers(spec, found, case, page),
    )
    return Sheet(tuple(scenes), page, design, figure, setting.voice.language, error_mm, found, false_reading, warnings)


def _error(spec: ChartSpec, design: Design, figure: Figure) -> float:
    if design.error_is_nil:
        return 0
    error = design.error(spec, [frame.size for frame in figure.frames])
    return 0 if design.exact and error < EXACT_MM else error


def _draft(setting: Setting, proposal: Proposal, worked: Worked) -> Draft:
    page = setting.page
    inner = page.printable.grown(-_DOUBLE_FRAME if setting.style.frame == "double" and not page.bare else 0)
    head, air = (Block(), 0) if page.bare else (heading(setting, inner.width), 3 if page.roomy else 2)
    likely = inner.inset(0, 0 if page.bare else _USUAL_FOOTING * page.zoom, 0, head.height)
    design = proposal.arranged(setting, likely)
    if design.moves > 1 and not setting.marks and setting.spec.worked_case and (mark := worked(design)):
        setting = replace(setting, marks=(mark,))
    # Precision and error are known only once the chart has its room, so the footing is sized for their longest wording.
    facts = Facts(
        key=design.key(setting),
        reading_percent={} if design.only_forwards else longest_precision(setting.spec.drawn),
        answers=longest_answers(results_of(setting.spec)),
        shaded=bool(setting.spec.limits),
        error_mm=0 if design.exact else LONGEST_ERROR,
        measured=bool(setting.spec.file.measurements) and design.shows_measurements,
    )
    for detail in (FULL, WITHOUT_NOTES, ESSENTIAL):
        area = inner.inset(0, _foot(setting, inner.width, facts, detail).height + air, 0, head.height + air)
        if area.size.prod() >= _CHART_SHARE * page.printable.size.prod():
            break
    if area.height < _LEAST_HEIGHT:
        raise ChartError(
            "the title block leaves no room for the chart; give a larger paper, or a size for a bare figure"
        )
    return Draft(proposal, setting, design, inner, head, facts, detail, design.plan(setting, area))


def _foot(setting: Setting, width: float, facts: Facts, detail: int) -> Block:
    """Even a bare figure owns up to being approximate, or in doubt."""
    if not setting.page.bare:
        return footing(setting, width, facts, detail)
    voice = setting.voice
    notes = [phrase(voice.word("in doubt"), " ", text) for text in doubt_texts(voice)]
    notes += cases_at_foot(setting, examples=False)
    notes += [error_note(setting, facts.error_mm)] if facts.error_mm else []
    blocks = [set_paragraph(text, SMALLEST_TYPE, width, "note") for text in notes]
    return stacked(blocks, 0.6) if len(blocks) > 1 else blocks[0] if blocks else Block()
