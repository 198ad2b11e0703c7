"""Blocks of text and lines, which can be stacked, aligned and turned."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Item, line, move_item, rotate


@dataclass(frozen=True)
class Label:
    """A block at its place, with the corners of its ink."""

    items: tuple[Item, ...]
    corners: Array


class _Inset(NamedTuple):
    """A block inside another, with the offset of its origin in mm."""

    block: Block
    x: float
    y: float


@dataclass(frozen=True)
class Block:
    """Typeset text and lines, measured in mm from the left end of a baseline.

    Most blocks are set only on trial, so their items are not moved until one is placed with `at`.
    """

    content: tuple[Item | _Inset, ...] = ()
    width: float = 0
    ascent: float = 0
    descent: float = 0

    @property
    def height(self) -> float:
        """The height in mm, above and below the baseline."""
        return self.ascent + self.descent

    @property
    def middle(self) -> float:
        """The height of this typeset block's centre above its baseline, as a fraction of the height of its top."""
        return (self.ascent - self.descent) / 2 / self.ascent

    def corners(self, across: float = 0.5, up: float = 0.5, pad: tuple[float, float] = (0, 0)) -> Array:
        """Return the four corners in mm from the anchor, anticlockwise from the lower left, with `pad` mm round them.

        The anchor lies the fraction `across` along the width, and the fraction `up` from the baseline to the top.
        """
        left, right = -across * self.width - pad[0], (1 - across) * self.width + pad[0]
        bottom, top = -up * self.ascent - self.descent - pad[1], (1 - up) * self.ascent + pad[1]
        return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])

    def at(self, point: Array | tuple[float, float], across: float = 0.5, up: float = 0.5, angle: float = 0) -> Label:
        """Return this typeset block placed on the page, as its texts and lines with its four corners in mm.

        The spot that lies the fraction `across` along its width and `up` from baseline to top goes to `point`. It is
        turned about that by `angle` degrees.
        """
        x, y = float(point[0]), float(point[1])
        left, base = -across * self.width, -up * self.ascent
        if angle:
            items = tuple(move_item(item, x, y, angle) for item in self._items(left, base))
        else:
            items = tuple(self._items(left + x, base + y))
        return Label(items, rotate(self.corners(across, up), angle) + np.array((x, y)))

    def raised(self, rise: float) -> Block:
        """Return the block moved `rise` mm up from its baseline."""
        return Block((_Inset(self, 0, rise),), self.width, self.ascent + rise, self.descent - rise)

    def _items(self, x: float, y: float) -> Iterator[Item]:
        """Yield this typeset block's texts, lines and shapes, moved so that its baseline starts at (x, y)."""
        for part in self.content:
            if isinstance(part, _Inset):
                yield from part.block._items(x + part.x, y + part.y)
            else:
                yield move_item(part, x, y)


def rule(width: float, role: str = "rule", level: float = 0) -> Block:
    """Return a horizontal line `width` mm long and `level` mm above the baseline, as a block of no height."""
    return Block((line(role, (0, level), (width, level)),), width)


def side_by_side(blocks: Sequence[Block], gap: float = 0) -> Block:
    """Return one block of the blocks from left to right on one baseline, `gap` mm apart."""
    insets, x = [], 0.0
    for block in blocks:
        insets.append(_Inset(block, x, 0))
        x += block.width + gap
    ascent = max((block.ascent for block in blocks), default=0)
    descent = max((block.descent for block in blocks), default=0)
    return Block(tuple(insets), max(0, x - gap), ascent, descent)


def stack_blocks(blocks: Sequence[Block], gap: float, align: float = 0) -> Block:
    """Return one block of the blocks from the top down, `gap` mm apart, with the baseline of the first.

    `align` is 0 for left, 0.5 for centred and 1 for right.
    """
    if not blocks:
        return Block()
    width = max(block.width for block in blocks)
    insets, top = [], blocks[0].ascent
    for block in blocks:
        insets.append(_Inset(block, align * (width - block.width), top - block.ascent))
        top -= block.height + gap
    return Block(tuple(insets), width, blocks[0].ascent, -top - gap)


def in_rows(blocks: Sequence[Block], width: float, gap: float) -> list[Block]:
    """Return the typeset blocks packed in order into rows at most `width` mm wide, each row joined into one block."""
    rows: list[list[Block]] = []
    for block in blocks:
        if not rows or side_by_side([*rows[-1], block], gap).width > width:
            rows.append([])
        rows[-1].append(block)
    return [side_by_side(row, gap) for row in rows]
