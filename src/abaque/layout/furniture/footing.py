"""The foot of a sheet: key, validity, precision, examples, notes, source and the printer's ruler."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abaque.layout.context import LayoutContext
from abaque.layout.furniture.printers_ruler import printers_ruler
from abaque.layout.furniture.statements import (
    bands_text,
    cases_at_foot,
    doubt_texts,
    error_note,
    table_miss_text,
    validity_text,
)
from abaque.layout.paper.scene import Box, Shape, line
from abaque.layout.paper.shading import stipple
from abaque.layout.text.block import Block, rule, side_by_side, stack_blocks
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.notes import note_text
from abaque.layout.text.phrase import Phrase, phrase
from abaque.spec.chart_spec import Limit

FULL, WITHOUT_NOTES, ESSENTIAL = range(3)  # levels of detail; a small page drops the notes, then the examples
_BETWEEN_COLUMNS = 4.5  # mm
_Entry = tuple[Phrase, Block | None]  # a paragraph and its picture
_BETWEEN_PARTS = 1.3  # mm between the rule, the columns and the last line
_BETWEEN_PARAGRAPHS = 0.8  # mm; a little more than between lines
_LEAST_COLUMN = 52  # mm on A4: some fifty letters, below which the lines break badly
_LEAST_BESIDE_RULER = 120  # mm that the columns need if the ruler stands beside them: two columns
_LEAST_SOURCE = 50  # mm that the source needs beside the ruler
_COLUMNS_TO_RULER, _SOURCE_TO_RULER = 8, 6  # mm of air
_LEAST_BESIDE_PICTURE = 28  # mm that a paragraph needs beside its picture, which is dropped otherwise
_PICTURE_TO_TEXT = 1.8  # mm
_SWATCH = Box(0, 0, 4.4, 2.2)  # mm: about as high as a line of the notes


@dataclass(frozen=True)
class FootingContent:
    """What the foot says of the chart above it."""

    key: tuple[Phrase, Block]  # the directions, and their small picture
    precision: Phrase
    shaded: bool  # the chart shades where the formula is not valid
    error_mm: float  # 0 for an exact chart
    measured: bool  # the chart has dots for measurements
    unshaded: Sequence[Limit] = ()  # that the shading leaves out


def footing(context: LayoutContext, width: float, content: FootingContent, detail: int) -> Block:
    """Return the typeset foot of a sheet, `width` mm wide: directions, validity, precision, examples, notes and source.

    `detail` is FULL, WITHOUT_NOTES, or ESSENTIAL, which drops the examples too. A ruler to check the print's size
    stands under them or beside them.
    """
    ruler_block = printers_ruler(context, width)
    entries = list(_entries(context, content, detail))
    options = [
        stack_blocks(
            [_shortest_columns(context, width, entries), _last_line(context, width, ruler_block)], _BETWEEN_PARTS
        )
    ]
    beside_ruler = width - ruler_block.width - _COLUMNS_TO_RULER
    if beside_ruler > _LEAST_BESIDE_RULER:
        body = stack_blocks(
            [_shortest_columns(context, beside_ruler, entries), *_source(context, beside_ruler)], _BETWEEN_PARTS
        )
        options.append(_at_both_ends(body, ruler_block, width))
    return stack_blocks([rule(width), min(options, key=lambda block: round(block.height))], _BETWEEN_PARTS)


def _shortest_columns(context: LayoutContext, width: float, entries: Sequence[_Entry]) -> Block:
    """Return the (paragraph, picture) entries as one typeset block, in as many columns as make it lowest."""
    most = max(1, int(width // (_LEAST_COLUMN * context.page.zoom)))
    options = [_columns(context, width, count, entries) for count in range(most, 0, -1)]
    return min(options, key=lambda block: round(block.height))


def _columns(context: LayoutContext, width: float, count: int, entries: Sequence[_Entry]) -> Block:
    """Return the (paragraph, picture) entries as one typeset block of at most `count` even columns."""
    column_width = (width + _BETWEEN_COLUMNS) / count - _BETWEEN_COLUMNS
    blocks = [_paragraph(*entry, context.page.note_size, column_width) for entry in entries]
    limit = max(block.height for block in blocks)
    while True:
        columns: list[list[Block]] = [[]]
        for block in blocks:
            if sum(b.height + _BETWEEN_PARAGRAPHS for b in columns[-1]) + block.height > limit:
                columns.append([])
            columns[-1].append(block)
        if len(columns) <= count:
            set_columns = [
                stack_blocks([*column, Block(width=column_width)], _BETWEEN_PARAGRAPHS) for column in columns
            ]
            return side_by_side([column.raised(-column.ascent) for column in set_columns], _BETWEEN_COLUMNS)
        limit += 0.5 + limit / 50  # small steps, so that the columns come out nearly even


def _paragraph(text: Phrase, picture: Block | None, size: float, width: float) -> Block:
    """Return the text wrapped to `width` mm, with its picture at the top left if there is room for it."""
    if picture is None or not 0 < picture.width < width - _LEAST_BESIDE_PICTURE:
        return set_paragraph(text, size, width, "note")
    block = set_paragraph(text, size, width - picture.width - _PICTURE_TO_TEXT, "note")
    level_with_top = replace(picture, descent=0.4).raised(block.ascent - picture.ascent)
    return side_by_side([level_with_top, block], _PICTURE_TO_TEXT)


def _entries(context: LayoutContext, content: FootingContent, detail: int) -> Iterator[_Entry]:
    """Yield the paragraphs of the foot in their order, each with its picture or None."""
    formatter, spec = context.formatter, context.spec

    def paragraph(lead: str, text: Phrase | str, picture: Block | None = None) -> _Entry:
        return phrase(phrase(lead, face="bold"), " " if lead else "", text), picture

    yield from (paragraph(formatter.word("in doubt"), text) for text in doubt_texts(formatter))
    yield paragraph(formatter.word("reading"), *content.key)
    if validity := validity_text(context, content.shaded, content.unshaded):
        yield paragraph(formatter.word("validity"), validity, _swatch(context) if content.shaded else None)
    if bands := bands_text(context):
        yield paragraph(formatter.word("bands"), bands)
    if content.precision:
        yield paragraph(formatter.word("precision"), content.precision)
    yield from (paragraph(formatter.word("table lead"), table_miss_text(formatter, miss)) for miss in spec.table_misses)
    for entry in spec.misprints:
        place = formatter.list_in_words([formatter.statement(name, value) for name, value in entry.items()])
        yield paragraph(formatter.word("table lead"), formatter.fill_in("misprint", place))
    if content.error_mm:
        yield paragraph(formatter.word("error"), error_note(context, content.error_mm))
    if content.measured:
        yield paragraph("", formatter.word("measured"))
    yield from ((text, None) for text in cases_at_foot(context, examples=detail < ESSENTIAL))
    if detail == FULL:
        yield from (paragraph("", note_text(formatter, note)) for note in spec.file.notes)


def _swatch(context: LayoutContext) -> Block:
    """Return a small sample of the shading that marks where the formula is not valid."""
    box = _SWATCH
    # Two staggered rows of four.
    dots = np.array([(0.55 + 1.1 * i + 0.27 * (2 * j - 1), 0.62 + 0.95 * j) for i in range(4) for j in range(2)])
    fill = Shape((box.ring,), "shade") if context.style.shading == "tint" else stipple(dots)
    return Block((fill, line("rule", *box.ring)), box.width, box.height)


def _last_line(context: LayoutContext, width: float, ruler: Block) -> Block:
    """Return the formula's source and `ruler` as one typeset block: side by side if there is room, else stacked."""
    if width - ruler.width < _LEAST_SOURCE:
        return stack_blocks([*_source(context, width), ruler], 1.2)
    return _at_both_ends(stack_blocks(_source(context, width - ruler.width - _SOURCE_TO_RULER), 0), ruler, width)


def _source(context: LayoutContext, width: float) -> list[Block]:
    """Return a list with the chart's source as one paragraph, or an empty list if it names none."""
    source = context.formatter.text(context.spec.file.source)
    return [set_paragraph(source, context.page.note_size, width, "note")] if source else []


def _at_both_ends(left: Block, right: Block, width: float) -> Block:
    """Return two blocks pushed to the left and right ends of `width` mm, with their bottoms level."""
    return side_by_side([left.raised(left.descent), right.raised(right.descent)], width - left.width - right.width)
