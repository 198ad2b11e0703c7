"""Headings, paragraphs and tables for pages of text, in the type of the charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from abaque.layout.paper.page import SMALLEST_TYPE, Page
from abaque.layout.paper.scene import Box, Item
from abaque.layout.text.block import Block, rule, side_by_side, stack_blocks
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase

Cell: TypeAlias = Phrase | str
_BETWEEN_COLUMNS = 3.5  # mm
_PARAGRAPH_GAP = 0.2  # mm for each point of type size: a little over half a line
_TITLE_SCALE, _HEADING_SCALE, _TABLE_SCALE = 1.7, 1.1, 0.94  # times the size of the body text
_PICTURE_TO_TEXT, _LABEL_TO_LINE = 3, 2  # mm
_CELL_SLACK = 1.2  # mm added to a column, so that its widest cell does not wrap
_ROWS_IN_PART = 16  # a page may end after each part of a table, and seldom wastes much
ROW_GAP = 0.45  # of the gap between paragraphs, for the rows of a table
_TEXT_MARGIN = 0.095  # of the page's shorter side: 20 mm on A4


@dataclass(frozen=True)
class Typographer:
    """Sets running text for a column that is `width` mm wide."""

    width: float
    size: float  # of body text, in points

    @property
    def gap(self) -> float:
        """The gap between paragraphs, in mm."""
        return _PARAGRAPH_GAP * self.size

    def title(self, text: str, scale: float = _TITLE_SCALE, align: float = 0) -> Block:
        """Return a bold title, `scale` times the size of the body text. `align` is 0 for left and 0.5 for centred."""
        return set_paragraph(phrase(text, face="bold"), round(scale * self.size, 1), self.width, align=align)

    def paragraph(self, text: Cell, role: str = "text") -> Block:
        """Return a typeset block of body text, wrapped to the column, in the colour that the style gives `role`."""
        return set_paragraph(text, self.size, self.width, role)

    def illustrated(self, text: Cell, picture: Block) -> Block:
        """Return a paragraph with a small picture at its top left."""
        gap = _PICTURE_TO_TEXT if picture.width else 0
        words = replace(self, width=self.width - picture.width - gap).paragraph(text)
        return side_by_side([picture.raised(words.ascent - picture.ascent), words], gap)

    def field(self, label: Cell) -> Block:
        """Return a label followed by a line to write on, as wide as the column."""
        name = set_line(label, self.size, "note")
        length = self.width - name.width - _LABEL_TO_LINE
        return side_by_side([name, rule(length, level=-0.4)], _LABEL_TO_LINE)

    def section(self, heading: str, body: Sequence[Block]) -> list[Block]:
        """Return the typeset blocks of `body` with a bold heading joined to the first; [] if `body` is empty.

        Joining them keeps a page from ending right after the heading.
        """
        head = set_line(phrase(heading.rstrip("."), face="bold"), round(_HEADING_SCALE * self.size, 1))
        return [stack_blocks([Block(ascent=1.2 * self.gap), head, body[0]], self.gap), *body[1:]] if body else []

    def table(self, head: Sequence[Cell], rows: Sequence[Sequence[Cell]], aligns: Sequence[float]) -> list[Block]:
        """Return a table as blocks of a few rows each, between which a page may end. The widest columns wrap.

        `aligns` holds 0 for each column that is set left, and 1 for one that is set right. `head` may be empty.
        """
        size = max(SMALLEST_TYPE, round(_TABLE_SCALE * self.size, 1))
        cells = [[phrase(cell) for cell in row] for row in rows]
        if head:
            cells.insert(0, [phrase(cell, face="italic") for cell in head])
        widths = np.array([[set_line(cell, size).width + _CELL_SLACK for cell in row] for row in cells]).max(axis=0)
        gap = min(_BETWEEN_COLUMNS, self.width / 4 / len(widths))  # the gaps take at most a quarter of the width
        while widths.sum() + gap * (len(widths) - 1) > self.width:
            widths = np.minimum(widths, widths.max() - 0.5)
        bar = rule(widths.sum() + gap * (len(widths) - 1))

        def set_cell(cell: Phrase, width: float, align: float) -> Block:
            block = set_paragraph(cell, size, width)
            spare = width - block.width
            return side_by_side([Block(width=align * spare), block, Block(width=(1 - align) * spare)])

        lines = [
            side_by_side([set_cell(*column) for column in zip(row, widths, aligns, strict=True)], gap) for row in cells
        ]
        if head:
            lines = [bar, lines[0], bar, *lines[1:], bar]
        starts = range(0, len(lines), _ROWS_IN_PART)
        return [stack_blocks(lines[start : start + _ROWS_IN_PART], ROW_GAP * self.gap) for start in starts]


def text_area(page: Page) -> Box:
    """Return the box that running text fills on the page, in mm."""
    return Box(0, 0, page.width, page.height).grown(-_TEXT_MARGIN * min(page.width, page.height))


def paginate(blocks: Sequence[Block], area: Box, gap: float) -> list[list[tuple[Block, float]]]:
    """Return for each page a list of (typeset block, y of its top in mm), filling `area` `gap` mm apart."""
    pages: list[list[tuple[Block, float]]] = [[]]
    top = area.top
    for block in blocks:
        if top - block.height < area.bottom and pages[-1]:
            pages.append([])
            top = area.top
        pages[-1].append((block, top))
        top -= block.height + gap
    return pages


def place_blocks(blocks: Sequence[tuple[Block, float]], left: float) -> list[Item]:
    """Return the texts, lines and shapes of typeset blocks, moved to their places on the page.

    Each block comes with the y of its top, in mm, and its left side goes to x = `left`.
    """
    return [item for block, top in blocks for item in block.at((left, top), 0, 1).items]
