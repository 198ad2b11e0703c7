"""Paper sizes, and the sizes of type and ticks that suit each."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from abaque.errors import ChartError, quoted, unknown_name_error
from abaque.layout.paper.scene import Box

PAPERS = {
    "A0": (841, 1189),
    "A1": (594, 841),
    "A2": (420, 594),
    "A3": (297, 420),
    "A4": (210, 297),
    "A5": (148, 210),
    "A6": (105, 148),
    "B3": (353, 500),
    "B4": (250, 353),
    "B5": (176, 250),
    "letter": (215.9, 279.4),
    "legal": (215.9, 355.6),
    "tabloid": (279.4, 431.8),
}
SMALLEST_SIDE, LARGEST_SIDE = 40, 1500  # mm
SMALLEST_TYPE = 6.0  # points
_MM_PER_UNIT = {"mm": 1, "cm": 10, "in": 25.4, "pt": 25.4 / 72}
_LENGTH = r"([0-9]{1,6}(?:[.,][0-9]+)?)\s*(mm|cm|in|pt)?"
_MARGIN = 10  # mm; office printers reach no nearer to the edge
_BARE_MARGIN = 1.5  # mm round a figure: enough that no label is clipped
_ROOMY_SIDE = 160  # mm; A4 and B5 count as roomy, A5 does not
_ZOOM_POWER = 0.2  # of the area; 0.5 would only magnify the A4 sheet, and add no ticks
_LEAST_ZOOM = 0.9  # keeps the labels of small pages above the smallest type
_LABEL_SIZE, _NOTE_SIZE = 7.2, 7  # points on A4: small, but clear in a photocopy
_CAPTION_RATIO, _SMALL_PAGE_CAPTION_RATIO = 1.2, 1.1  # to the labels, so that a caption stands out
_LONG_TICK, _SMALL_PAGE_LONG_TICK = 2.1, 1.7  # mm on A4: a little more than the height of a digit
_MIDDLE_TICK_RATIO, _SHORT_TICK_RATIO = 0.72, 0.45  # to the long tick; far enough apart to tell at a glance


@dataclass(frozen=True)
class Page:
    """One sheet of paper, or one figure, with its width and height in mm."""

    width: float
    height: float
    bare: bool = False  # a figure for a report: no margins to speak of, no title block
    margin: float | None = None  # mm, in place of the usual margin

    @property
    def printable(self) -> Box:
        """The box inside the margins, in mm."""
        margin = self.margin or (_BARE_MARGIN if self.bare else _MARGIN)
        return Box(0, 0, self.width, self.height).grown(-margin)

    @property
    def portrait(self) -> Page:
        """A page of the same size in portrait, with the usual margins."""
        return Page(min(self.width, self.height), max(self.width, self.height))

    @property
    def zoom(self) -> float:
        """The factor by which type and ticks are enlarged on this page: 1 on A4, and about 1.15 on A3.

        It grows more slowly than the paper, so that a larger sheet holds a finer graduation.
        """
        area_over_a4 = self.width * self.height / (210 * 297)
        return float(max(_LEAST_ZOOM, area_over_a4**_ZOOM_POWER))

    @property
    def label_size(self) -> float:
        """The type size of the numbers on a scale, in points."""
        return round(_LABEL_SIZE * self.zoom, 1)

    @property
    def caption_size(self) -> float:
        """The type size of a scale's caption, in points."""
        return round(self.label_size * (_CAPTION_RATIO if self.is_roomy else _SMALL_PAGE_CAPTION_RATIO), 1)

    @property
    def note_size(self) -> float:
        """The type size of the notes at the foot, in points."""
        return max(SMALLEST_TYPE, round(_NOTE_SIZE * self.zoom, 1) if self.is_roomy else 0)

    @property
    def tick_lengths(self) -> tuple[float, float, float]:
        """The lengths in mm of a labelled tick, a half-way tick and a fine tick."""
        longest = self.zoom * (_LONG_TICK if self.is_roomy else _SMALL_PAGE_LONG_TICK)
        return longest, _MIDDLE_TICK_RATIO * longest, _SHORT_TICK_RATIO * longest

    @property
    def is_roomy(self) -> bool:
        """Whether the page's shorter side is at least 160 mm, as on A4 but not A5, and so gets larger type."""
        return min(self.width, self.height) >= _ROOMY_SIDE


def candidate_pages(paper: str | None, size: str | tuple[float, float] | None, orientation: str | None) -> list[Page]:
    """Return the pages that the options allow: one, or landscape and portrait where no orientation or size is given."""
    if orientation not in (None, "landscape", "portrait"):
        raise unknown_name_error("orientation", str(orientation), ["landscape", "portrait"])
    if size is not None:
        if paper is not None or orientation is not None:
            raise ChartError("a size excludes a paper and an orientation; give one or the other")
        return [Page(*_parse_size(size, "size"), bare=True)]
    named = {name.casefold(): sides for name, sides in PAPERS.items()}
    paper = "A4" if paper is None else str(paper)
    if paper.casefold() not in named and not re.match(r"\s*[0-9]", paper):
        raise ChartError(f"unknown paper {quoted(paper)}; choose from {', '.join(PAPERS)}, or write 300x400mm")
    short, long = sorted(named.get(paper.casefold()) or _parse_size(paper, "paper"))
    portrait = Page(short, long)
    both = {"landscape": replace(portrait, width=long, height=short), "portrait": portrait}
    return [both[orientation]] if orientation else list(both.values())


def _parse_size(size: object, key: str) -> tuple[float, float]:
    """Return the width and height in mm of text such as "120x90mm", or of a pair.

    `key` names the option in an error.
    """
    text = f"{size[0]}x{size[1]}" if isinstance(size, tuple | list) and len(size) == 2 else str(size)
    match = re.fullmatch(rf"\s*{_LENGTH}\s*[x×]\s*{_LENGTH}\s*", text.lower())
    if not match:
        raise ChartError(f"{key}: {quoted(size)} is not a size; write WIDTHxHEIGHT, as in 120x90mm")
    width = float(match[1].replace(",", ".")) * _MM_PER_UNIT[match[2] or match[4] or "mm"]
    height = float(match[3].replace(",", ".")) * _MM_PER_UNIT[match[4] or match[2] or "mm"]
    if not SMALLEST_SIDE <= min(width, height) <= max(width, height) <= LARGEST_SIDE:
        raise ChartError(f"{key}: each side of {quoted(size)} must be {SMALLEST_SIDE} to {LARGEST_SIDE} mm; change it")
    return width, height
