"""Headings, paragraphs and tables for pages of text, in the type of the charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from abaque.layout.paper.page import SMALLEST_TYPE, Page
from abaque.layout.paper.scene import Box, Item
from abaque.layout.text.block import Block, beside, rule, stacked
from abaque.layout.text.lettering import set_line, set_paragraph
from abaque.layout.text.phrase import Phrase, phrase

Cell: TypeAlias = Phrase | str
_BETWEEN_COLUMNS = 3.5  # mm


@dataclass(frozen=True)
class Typographer:
    width: float
    size: float  # of body text, in points

    @property
    def air(self) -> float:
        """Between paragraphs."""
        return 0.2 * self.size

    def title(self, text: str, scale: float = 1.7, align: float = 0) -> Block:
        return set_paragraph(phrase(text, face="bold"), round(scale * self.size, 1), self.width, align=align)

    def paragraph(self, text: Cell, role: str = "text") -> Block:
        return set_paragraph(text, self.size, self.width, role)

    def illustrated(self, text: Cell, picture: Block) -> Block:
        gap = 3 if picture.width else 0
        words = replace(self, width=self.width - picture.width - gap).paragraph(text)
        return beside([picture.raised(words.ascent - picture.ascent), words], gap)

    def field(self, label: Cell) -> Block:
        """A line to write on."""
        name = set_line(label, self.size, "note")
        length = self.width - name.width - 2
        return beside([name, rule(length, level=-0.4)], 2)

    def section(self, heading: str, body: Sequence[Block]) -> list[Block]:
        """The heading is one block with what follows it, so that no page ends between them."""
        head = set_line(phrase(heading.rstrip("."), face="bold"), round(1.1 * self.size, 1))
        return [stacked([Block(ascent=1.2 * self.air), head, body[0]], self.air), *body[1:]] if body else []

    def table(self, head: Sequence[Cell], rows: Sequence[Sequence[Cell]], aligns: Sequence[float]) -> list[Block]:
        """In parts of a few rows, between which a page may end. The widest columns wrap."""
        size = max(SMALLEST_TYPE, round(0.94 * self.size, 1))
        cells = ([[phrase(cell, face="italic") for cell in head]] if head else []) + [
            [phrase(c) for c in row] for row in rows
        ]
        widths = np.array([[set_line(cell, size).width + 1.2 for cell in row] for row in cells]).max(axis=0)
        gap = min(_BETWEEN_COLUMNS, self.width / 4 / len(widths))
        while widths.sum() + gap * (len(widths) - 1) > self.width:
            widths = np.minimum(widths, widths.max() - 0.5)
        total = widths.sum() + gap * (len(widths) - 1)
        bar = rule(total)

        def set_row(row: Sequence[Phrase]) -> Block:
            blocks = [set_paragraph(cell, size, width) for cell, width in zip(row, widths, strict=True)]
            spare = [width - block.width for block, width in zip(blocks, widths, strict=True)]
            return beside(
                [
                    beside([Block(width=a * s), b, Block(width=(1 - a) * s)])
                    for a, s, b in zip(aligns, spare, blocks, strict=True)
                ],
                gap,
            )

        lines = [set_row(row) for row in cells]
        lines = [bar, lines[0], bar, *lines[1:], bar] if head else lines
        return [stacked(lines[start : start + 16], 0.45 * self.air) for start in range(0, len(lines), 16)]


def text_area(page: Page) -> Box:
    return Box(0, 0, page.width, page.height).grown(-0.095 * min(page.width, page.height))


def poured(blocks: Sequence[Block], area: Box, gap: float) -> list[list[tuple[Block, float]]]:
    """Page by page, each block with the height of its top."""
    pages: list[list[tuple[Block, float]]] = [[]]
    top = area.top
    for block in blocks:
        if top - block.height < area.bottom and pages[-1]:
            pages.append([])
            top = area.top
        pages[-1].append((block, top))
        top -= block.height + gap
    return pages


def placed(blocks: Sequence[tuple[Block, float]], left: float) -> list[Item]:
    return [item for block, top in blocks for item in block.at((left, top), 0, 1).items]
