"""Boxes in rows, in reading order, that fill an area. Where one page is too small, they take several."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from abaque.formula.expression import Array
from abaque.layout.paper.scene import Box

_GAP = np.array([5.0, 3.5])  # mm between boxes, across and down
_SCALES_WIDTH = 0.65  # of their height, as a width at which the ruler is not too steep
_MOST_ROWS = 5  # on a page; more would be too low for a scale
_MOST_IN_PAGE = 15  # boxes; with more, trying every split into rows would take too long


@dataclass(frozen=True)
class BoxNeed:
    """The least width and height of a stage's box, in mm."""

    width: float
    height: float
    square: bool  # it would like to be as wide as it is high; else it gains little by more width

    def scaled_by(self, zoom: float) -> BoxNeed:
        """Return this least size of a stage's box, with its width and height multiplied by `zoom`."""
        return BoxNeed(self.width * zoom, self.height * zoom, self.square)


@dataclass(frozen=True)
class StageCell:
    """The place of one stage: the index of its page, and its box there in mm."""

    page: int
    box: Box


def packings(needs: Sequence[BoxNeed], area: Box, most_pages: int) -> list[list[StageCell]]:
    """Return ways to arrange boxes of these least sizes in rows, on the fewest pages that hold them.

    Each way lists every box's page and rectangle. There is one for each number of rows, and none if `most_pages` are
    too few.
    """
    for pages in range(1, min(most_pages, len(needs)) + 1):
        shares = np.array_split(np.arange(len(needs)), pages)
        found = [list(_pack_one_page([needs[k] for k in share], area)) for share in shares]
        if all(found):
            options = []
            for rank in range(max(map(len, found))):  # a page with fewer packings repeats its last
                by_page = [of_page[min(rank, len(of_page) - 1)] for of_page in found]
                options.append([StageCell(page, box) for page, boxes in enumerate(by_page) for box in boxes])
            return options
    return []


def _pack_one_page(needs: Sequence[BoxNeed], area: Box) -> Iterator[list[Box]]:
    """Yield for each number of rows that fits the area a list of rectangles, one for each of these least sizes.

    The boxes keep their order, and are shared among the rows as evenly as possible.
    """
    if len(needs) > _MOST_IN_PAGE:
        return
    for rows in range(1, min(_MOST_ROWS, len(needs)) + 1):
        height = (area.height + _GAP[1]) / rows - _GAP[1]
        if height < max(need.height for need in needs):
            return
        least = np.cumsum([0, *(need.width + _GAP[0] for need in needs)])
        side = min(height, area.width)
        preferred_widths = np.array([max(need.width, side if need.square else _SCALES_WIDTH * side) for need in needs])
        splits = [list(pairwise((0, *cuts, len(needs)))) for cuts in combinations(range(1, len(needs)), rows - 1)]
        fitting = [split for split in splits if all(least[b] - least[a] - _GAP[0] <= area.width for a, b in split)]
        if fitting:
            # Of two that are as even, the one that leaves more room to the last boxes, which give the answer.
            best = min(
                reversed(fitting), key=lambda split: round(sum(preferred_widths[a:b].sum() ** 2 for a, b in split), 3)
            )
            tops = area.top - (height + _GAP[1]) * np.arange(rows)
            yield [
                box
                for (a, b), top in zip(best, tops, strict=True)
                for box in _boxes_in_row(
                    needs[a:b], preferred_widths[a:b], Box(area.left, top - height, area.right, top)
                )
            ]


def _boxes_in_row(needs: Sequence[BoxNeed], preferred_widths: Array, row: Box) -> Iterator[Box]:
    """Yield the rectangles, from left to right, that fill the `row`.

    Each gets the least width in its entry of `needs`, and the rest is shared according to `preferred_widths`, in mm.
    """
    least = np.array([need.width for need in needs])
    room = row.width - _GAP[0] * (len(needs) - 1)
    claims = preferred_widths - least if room < preferred_widths.sum() else preferred_widths
    start = least if room < preferred_widths.sum() else preferred_widths
    widths = start + (room - start.sum()) * claims / claims.sum()
    left = row.left
    for width in widths.tolist():
        yield Box(left, row.bottom, left + width, row.top)
        left += width + _GAP[0]
