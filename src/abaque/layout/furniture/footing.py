"""The foot of a sheet: key, validity, precision, examples, notes, source and the printer's ruler."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abaque.layout.context import LayoutContext
from abaque.layout.furniture.printers_ruler import ruler
from abaque.layout.furniture.statements import (
    bands_text,
    cases_at_foot,
    doubt_texts,
    error_note,
    validity_text,
)
from abaque.layout.paper.scene import Box, Shape, line
from abaque.layout.paper.shading import stipple
from abaque.layout.text.block import Block, beside, rule, stacked
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, phrase

FULL, WITHOUT_NOTES, ESSENTIAL = range(3)
_BETWEEN_COLUMNS = 4.5  # mm
_Entry = tuple[Phrase, Block | None]  # a paragraph and its picture


@dataclass(frozen=True)
class FootingContent:
    """What the foot says of the chart above it."""

    key: tuple[Phrase, Block]
    precision: Phrase
    shaded: bool
    error_mm: float  # 0 for an exact chart
    measured: bool


def footing(context: LayoutContext, width: float, facts: FootingContent, detail: int) -> Block:
    """The ruler stands under the columns, beside the source, or beside the columns: whichever is lower."""
    scale, entries = ruler(context, width), list(_entries(context, facts, detail))
    options = [stacked([_body(context, width, entries), _last_line(context, width, scale)], 1.3)]
    if (rest := width - scale.width - 8) > 120:
        body = stacked([_body(context, rest, entries), *_source(context, rest)], 1.3)
        options.append(_apart(body, scale, width))
    return stacked([rule(width), min(options, key=lambda block: round(block.height))], 1.3)


def _body(context: LayoutContext, width: float, entries: Sequence[_Entry]) -> Block:
    most = max(1, int(width // (52 * context.page.zoom)))
    options = [_columns(context, width, count, entries) for count in range(most, 0, -1)]
    return min(options, key=lambda block: round(block.height))


def _columns(context: LayoutContext, width: float, count: int, entries: Sequence[_Entry]) -> Block:
    """The paragraphs in order, broken into columns as even as they can be."""
    column_width = (width + _BETWEEN_COLUMNS) / count - _BETWEEN_COLUMNS
    blocks = [_paragraph(*entry, context.page.note_size, column_width) for entry in entries]
    limit = max(block.height for block in blocks)
    while True:
        columns: list[list[Block]] = [[]]
        for block in blocks:
            if sum(b.height + 0.8 for b in columns[-1]) + block.height > limit:
                columns.append([])
            columns[-1].append(block)
        if len(columns) <= count:
            set_columns = [stacked([*column, Block(width=column_width)], 0.8) for column in columns]
            return beside([column.raised(-column.ascent) for column in set_columns], _BETWEEN_COLUMNS)
        limit += 0.5 + limit / 50


def _paragraph(text: Phrase, picture: Block | None, size: float, width: float) -> Block:
    if picture is None or not 0 < picture.width < width - 28:
        return set_paragraph(text, size, width, "note")
    block = set_paragraph(text, size, width - picture.width - 1.8, "note")
    return beside([replace(picture, descent=0.4).raised(block.ascent - picture.ascent), block], 1.8)


def _entries(context: LayoutContext, facts: FootingContent, detail: int) -> Iterator[_Entry]:
    formatter, spec = context.formatter, context.spec

    def paragraph(lead: str, text: Phrase | str, picture: Block | None = None) -> _Entry:
        return phrase(phrase(lead, face="bold"), " " if lead else "", text), picture

    yield from (paragraph(formatter.word("in doubt"), text) for text in doubt_texts(formatter))
    yield paragraph(formatter.word("reading"), *facts.key)
    if spec.limits or spec.domain:
        yield paragraph(
            formatter.word("validity"), validity_text(context, facts.shaded), _swatch(context) if facts.shaded else None
        )
    if bands := bands_text(context):
        yield paragraph(formatter.word("bands"), bands)
    if facts.precision:
        yield paragraph(formatter.word("precision"), facts.precision)
    if facts.error_mm:
        yield paragraph(formatter.word("error"), error_note(context, facts.error_mm))
    if facts.measured:
        yield paragraph("", formatter.word("measured"))
    yield from ((text, None) for text in cases_at_foot(context, examples=detail < ESSENTIAL))
    for note in spec.file.notes if detail == FULL else ():
        yield paragraph("", note_text(formatter, note))


def _swatch(context: LayoutContext) -> Block:
    box = Box(0, 0, 4.4, 2.2)
    dots = np.array([(0.55 + 1.1 * i + 0.27 * (2 * j - 1), 0.62 + 0.95 * j) for i in range(4) for j in range(2)])
    fill = Shape((box.ring,), "shade") if context.style.shading == "tint" else stipple(dots)
    return Block((fill, line("rule", *box.ring)), box.width, box.height)


def _last_line(context: LayoutContext, width: float, ruler: Block) -> Block:
    if width - ruler.width < 50:
        return stacked([*_source(context, width), ruler], 1.2)
    return _apart(stacked(_source(context, width - ruler.width - 6), 0), ruler, width)


def _source(context: LayoutContext, width: float) -> list[Block]:
    source = context.formatter.text(context.spec.file.source)
    return [set_paragraph(source, context.page.note_size, width, "note")] if source else []


def _apart(left: Block, right: Block, width: float) -> Block:
    return beside([left.raised(left.descent), right.raised(right.descent)], width - left.width - right.width)
