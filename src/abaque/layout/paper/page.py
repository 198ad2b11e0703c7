"""Paper sizes, and the sizes of type and ticks that suit each."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from abaque.errors import ChartError, quoted, unknown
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
SMALLEST_SIDE, LARGEST_SIDE = 40, 1500
SMALLEST_TYPE = 6.0  # points
_MM = {"mm": 1, "cm": 10, "in": 25.4, "pt": 25.4 / 72}
_LENGTH = r"([0-9]{1,6}(?:[.,][0-9]+)?)\s*(mm|cm|in|pt)?"


@dataclass(frozen=True)
class Page:
    width: float
    height: float
    bare: bool = False  # a figure for a report: no margins to speak of, no title block
    margin: float | None = None  # other than the usual

    @property
    def printable(self) -> Box:
        return Box(0, 0, self.width, self.height).grown(-(self.margin or (1.5 if self.bare else 10)))

    @property
    def upright(self) -> Page:
        return Page(min(self.width, self.height), max(self.width, self.height))

    @property
    def zoom(self) -> float:
        """Type grows more slowly than the paper, so that a larger sheet holds a finer graduation."""
        return float(max(0.9, (self.width * self.height / (210 * 297)) ** 0.2))

    @property
    def label_size(self) -> float:
        return round(7.2 * self.zoom, 1)

    @property
    def caption_size(self) -> float:
        return round(self.label_size * (1.2 if self.roomy else 1.1), 1)

    @property
    def note_size(self) -> float:
        return max(SMALLEST_TYPE, round(7 * self.zoom, 1) if self.roomy else 0)

    @property
    def tick_lengths(self) -> tuple[float, float, float]:
        """By rank."""
        longest = self.zoom * (2.1 if self.roomy else 1.7)
        return longest, 0.72 * longest, 0.45 * longest

    @property
    def roomy(self) -> bool:
        return min(self.width, self.height) >= 160


def pages(paper: str | None, size: str | tuple[float, float] | None, orientation: str | None) -> list[Page]:
    """The pages that the options allow: two where the orientation is ours to choose."""
    if orientation not in (None, "landscape", "portrait"):
        raise unknown("orientation", str(orientation), ["landscape", "portrait"])
    if size is not None:
        if paper is not None or orientation is not None:
            raise ChartError("a size excludes a paper and an orientation; give one or the other")
        return [Page(*_dimensions(size, "size"), bare=True)]
    named = {name.casefold(): sides for name, sides in PAPERS.items()}
    paper = "A4" if paper is None else str(paper)
    if paper.casefold() not in named and not re.match(r"\s*[0-9]", paper):
        raise ChartError(f"unknown paper {quoted(paper)}; choose from {', '.join(PAPERS)}, or write 300x400mm")
    short, long = sorted(named.get(paper.casefold()) or _dimensions(paper, "paper"))
    portrait = Page(short, long)
    both = {"landscape": replace(portrait, width=long, height=short), "portrait": portrait}
    return [both[orientation]] if orientation else list(both.values())


def _dimensions(size: object, key: str) -> tuple[float, float]:
    text = f"{size[0]}x{size[1]}" if isinstance(size, tuple | list) and len(size) == 2 else str(size)
    match = re.fullmatch(rf"\s*{_LENGTH}\s*[x×]\s*{_LENGTH}\s*", text.lower())
    if not match:
        raise ChartError(f"{key}: {quoted(size)} is not a size; write WIDTHxHEIGHT, as in 120x90mm")
    width = float(match[1].replace(",", ".")) * _MM[match[2] or match[4] or "mm"]
    height = float(match[3].replace(",", ".")) * _MM[match[4] or match[2] or "mm"]
    if not SMALLEST_SIDE <= min(width, height) <= max(width, height) <= LARGEST_SIDE:
        raise ChartError(f"{key}: each side of {quoted(size)} must be {SMALLEST_SIDE} to {LARGEST_SIDE} mm; change it")
    return width, height
