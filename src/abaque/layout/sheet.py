"""The whole page: the chart in the orientation that suits it, between its heading and its footing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from abaque.anamorphosis.choose import Geometry
from abaque.anamorphosis.error import error_of
from abaque.anamorphosis.nomogram import Nomogram
from abaque.anamorphosis.panel import Grid
from abaque.errors import ChartError
from abaque.layout import fonts
from abaque.layout.alignment.compose import NomogramPlan, arranged
from abaque.layout.block import Block, stacked
from abaque.layout.figure import Figure, Mark, Setting
from abaque.layout.footing import ESSENTIAL, FULL, WITHOUT_NOTES, Facts, footing
from abaque.layout.grid.compose import GridPlan
from abaque.layout.heading import heading
from abaque.layout.key import key
from abaque.layout.language import Language
from abaque.layout.lettering import set_paragraph
from abaque.layout.page import SMALLEST_TYPE, Page
from abaque.layout.phrase import phrase
from abaque.layout.scale import Graduator
from abaque.layout.scene import Box, Item, Scene, Text, line
from abaque.layout.statements import doubt_texts, error_note
from abaque.layout.style import Style
from abaque.layout.voice import Voice
from abaque.spec.chart_spec import ChartSpec

EXACT_MM = 0.05  # nearer than this, a pencil cannot tell
_CHART_SHARE = 0.72  # of the printable area, below which the footing gives up its notes


@dataclass(frozen=True)
class Sheet:
    scene: Scene
    page: Page
    geometry: Grid | Nomogram
    figure: Figure
    language: Language
    error_mm: float  # of an approximate geometry, else 0
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class _Draft:
    setting: Setting
    geometry: Grid | Nomogram
    inner: Box
    head: Block
    facts: Facts
    detail: int
    plan: GridPlan | NomogramPlan


def lay_out(
    spec: ChartSpec, geometry: Geometry, pages: Sequence[Page], style: Style, language: Language, marks: Sequence[Mark]
) -> Sheet:
    voice = Voice(spec, language)
    drafts, refusals = [], []
    for page in pages:
        try:
            drafts.append(_draft(Setting(spec, page, style, voice, Graduator(page, voice), tuple(marks)), geometry))
        except ChartError as error:
            refusals.append(error)
    if not drafts:
        raise refusals[0]
    draft = max(drafts, key=lambda draft: round(draft.plan.merit, 3))
    setting, inner, figure = draft.setting, draft.inner, draft.plan.draw()
    page = setting.page
    error_mm = _error(spec, draft.geometry, figure)
    facts = replace(draft.facts, reading_percent=figure.reading_percent, shaded=figure.shaded, error_mm=error_mm)
    foot = _foot(setting, inner.width, facts, draft.detail)
    items: list[Item] = [
        *figure.items,
        *draft.head.at((inner.left, inner.top), 0, 1).items,
        *foot.at((inner.left, inner.bottom + foot.descent), 0, 0).items,
    ]
    if style.frame == "double" and not page.bare:
        outer, second = page.printable.grown(-0.3).ring, page.printable.grown(-1.2).ring
        items += [line("frame", *outer, outer[1]), line("rule", *second)]
    if not all(np.isfinite((i.x, i.y) if isinstance(i, Text) else np.vstack([(0, 0), *i.pieces])).all() for i in items):
        raise ChartError("the formula has no value somewhere along a scale; narrow the ranges, or draw it as a grid")
    scene = Scene(page.width, page.height, tuple(items), style, voice.text(spec.file.title))
    return Sheet(
        scene,
        page,
        draft.geometry,
        figure,
        language,
        error_mm,
        (*dict.fromkeys(figure.warnings), *fonts.lettering_warnings(items)),
    )


def _error(spec: ChartSpec, geometry: Grid | Nomogram, figure: Figure) -> float:
    """Exact scales near a pole or a zero can still go wrong in floating point, so those are measured too."""
    if geometry.exact and (isinstance(geometry, Grid) or geometry.shape == "parallel"):
        return 0
    error = error_of(spec, geometry, [frame.size for frame in figure.frames])
    return 0 if geometry.exact and error < EXACT_MM else error


def _draft(setting: Setting, geometry: Geometry) -> _Draft:
    page = setting.page
    inner = page.printable.grown(-3.2 if setting.style.frame == "double" and not page.bare else 0)
    head, air = (Block(), 0) if page.bare else (heading(setting, inner.width), 3 if page.roomy else 2)
    likely = inner.inset(0, 0 if page.bare else 24 * page.zoom, 0, head.height)
    shape = geometry if isinstance(geometry, Grid) else arranged(geometry, setting, likely)
    # Precision and error are known only once the chart has its room, so the footing is sized for their longest wording.
    facts = Facts(
        key(setting, shape),
        {name: 8.8 - 0.1 * number for number, name in enumerate(setting.spec.drawn)},
        bool(setting.spec.limits),
        0.0088 * (not shape.exact),
        bool(setting.spec.file.measurements) and isinstance(shape, Grid),
    )
    for detail in (FULL, WITHOUT_NOTES, ESSENTIAL):
        area = inner.inset(0, _foot(setting, inner.width, facts, detail).height + air, 0, head.height + air)
        if area.size.prod() >= _CHART_SHARE * page.printable.size.prod():
            break
    if area.height < 30:
        raise ChartError(
            "the title block leaves no room for the chart; give a larger paper, or a size for a bare figure"
        )
    plan = GridPlan(shape, setting, area) if isinstance(shape, Grid) else NomogramPlan(shape, setting, area)
    return _Draft(setting, shape, inner, head, facts, detail, plan)


def _foot(setting: Setting, width: float, facts: Facts, detail: int) -> Block:
    """Even a bare figure owns up to being approximate, or in doubt."""
    if not setting.page.bare:
        return footing(setting, width, facts, detail)
    voice = setting.voice
    notes = [phrase(voice.word("in doubt"), " ", text) for text in doubt_texts(voice)]
    notes += [error_note(setting, facts.error_mm)] if facts.error_mm else []
    blocks = [set_paragraph(text, SMALLEST_TYPE, width, "note") for text in notes]
    return stacked(blocks, 0.6) if len(blocks) > 1 else blocks[0] if blocks else Block()
