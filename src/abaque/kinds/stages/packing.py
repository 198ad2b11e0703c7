"""Boxes in rows, in reading order, that fill an area. Where one page is too small, they take several."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Box

_GAP = np.array([5.0, 3.5])  # mm between boxes, across and down
_SCALES_WISH = 0.65  # of their height, as a width at which the ruler is not too steep
_MOST_ROWS = 5
_MOST_IN_PAGE = 15


@dataclass(frozen=True)
class Need:
    """In mm."""

    width: float
    height: float
    square: bool  # it would like to be as wide as it is high; else it gains little by more width

    def times(self, zoom: float) -> Need:
        return Need(self.width * zoom, self.height * zoom, self.square)


@dataclass(frozen=True)
class Cell:
    page: int
    box: Box


def packings(needs: Sequence[Need], area: Box, most_pages: int) -> list[list[Cell]]:
    """For the fewest pages that hold them: on one page, the most even packing for each number of rows."""
    for pages in range(1, min(most_pages, len(needs)) + 1):
        shares = np.array_split(np.arange(len(needs)), pages)
        found = [list(_on_one_page([needs[k] for k in share], area)) for share in shares]
        if all(found):
            choices = ([own[min(rank, len(own) - 1)] for own in found] for rank in range(max(map(len, found))))
            return [[Cell(page, box) for page, boxes in enumerate(choice) for box in boxes] for choice in choices]
    return []


def _on_one_page(needs: Sequence[Need], area: Box) -> Iterator[list[Box]]:
    for rows in range(1, min(_MOST_ROWS, len(needs)) + 1) if len(needs) <= _MOST_IN_PAGE else ():
        height = (area.height + _GAP[1]) / rows - _GAP[1]
        if height < max(need.height for need in needs):
            return
        least = np.cumsum([0, *(need.width + _GAP[0] for need in needs)])
        side = min(height, area.width)
        wishes = np.array([max(need.width, side if need.square else _SCALES_WISH * side) for need in needs])
        splits = [list(pairwise((0, *cuts, len(needs)))) for cuts in combinations(range(1, len(needs)), rows - 1)]
        fitting = [split for split in splits if all(least[b] - least[a] - _GAP[0] <= area.width for a, b in split)]
        if fitting:
            # Of two that are as even, the one that leaves more room to the last boxes, which give the answer.
            best = min(reversed(fitting), key=lambda split: round(sum(wishes[a:b].sum() ** 2 for a, b in split), 3))
            tops = area.top - (height + _GAP[1]) * np.arange(rows)
            yield [
                box
                for (a, b), top in zip(best, tops, strict=True)
                for box in _row(needs[a:b], wishes[a:b], Box(area.left, top - height, area.right, top))
            ]


def _row(needs: Sequence[Need], wishes: Array, row: Box) -> Iterator[Box]:
    """Each gets the width that it needs, and what is left goes by their wishes."""
    least = np.array([need.width for need in needs])
    room = row.width - _GAP[0] * (len(needs) - 1)
    claims = wishes - least if room < wishes.sum() else wishes
    start = least if room < wishes.sum() else wishes
    widths = start + (room - start.sum()) * claims / claims.sum()
    left = row.left
    for width in widths.tolist():
        yield Box(left, row.bottom, left + width, row.top)
        left += width + _GAP[0]
