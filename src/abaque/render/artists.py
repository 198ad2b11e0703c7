"""A Scene's items as matplotlib artists."""

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from itertools import accumulate, groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PathCollection
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.text import Text as TextArtist
from matplotlib.transforms import Transform

from abaque.formula.expression import Array
from abaque.layout.paper.scene import MM_PER_POINT, Item, Path, Scene, Shape, Text
from abaque.layout.paper.style import Pen
from abaque.layout.text import fonts
from abaque.render.web_fonts import families_of

_MOST_PIECES = 100  # of one outline; Agg gives up on one that crosses too many pixels
# Layout measures letters one by one, and a ligature would hide its letters from a search.
_PLAIN_LETTERS: dict[str, Any] = {"fontfeatures": ("-kern", "-liga")} if hasattr(TextArtist, "set_fontfeatures") else {}


def artists(scene: Scene, from_mm: Transform, with_ids: bool) -> Iterator[Artist]:
    """With ids, each item is an artist of its own. Without, a tenth as many draw the same picture."""
    pens = scene.style.pens
    every = _single(scene.items, pens) if with_ids else _gathered(scene.items, pens)
    for artist in every:
        artist.set_transform(from_mm)
        artist.set_zorder(1)
        artist.set_snap(False)
        artist.set_clip_on(False)
        artist.set_in_layout(False)
        yield artist


def _single(items: Iterable[Item], pens: Mapping[str, Pen]) -> Iterator[Artist]:
    for item in items:
        pen = pens[item.role]
        if isinstance(item, Text):
            yield Lettering(item, pen)
        elif isinstance(item, Shape) and item.pieces:
            yield PathPatch(_outline(item.pieces), facecolor=pen.colour, linewidth=0, gid=item.id)
        elif item.pieces:
            yield PathPatch(_outline(item.pieces), fill=False, gid=item.id, **_stroke(item.role, pen))


def _gathered(items: Iterable[Item], pens: Mapping[str, Pen]) -> Iterator[Artist]:
    """Lines that follow each other, and differ at most in width, as one collection."""

    def look(item: Item) -> dict[str, Any] | None:
        return looks[item.role] if isinstance(item, Path) else None

    looks = {role: _stroke(role, pen) | {"linewidth": None} for role, pen in pens.items()}
    for shared, run in groupby(items, look):
        if shared is None:
            yield from _single(run, pens)
            continue
        parts = [
            (outline, pens[path.role].width / MM_PER_POINT)
            for path in run
            if isinstance(path, Path)
            for outline in _outlines(path.pieces)
        ]
        if len(parts) == 1:  # a collection would stamp it as a marker, on whole pixels
            yield PathPatch(parts[0][0], fill=False, **shared | {"linewidth": parts[0][1]})
        elif parts:
            outlines, widths = zip(*parts, strict=True)
            yield PathCollection(outlines, facecolor="none", **shared | {"linewidth": widths})


def _stroke(role: str, pen: Pen) -> dict[str, Any]:
    return {
        "edgecolor": pen.colour,
        "linewidth": pen.width / MM_PER_POINT,
        "linestyle": (0, tuple(length / pen.width for length in pen.dash)) if pen.dash else "solid",
        "joinstyle": "miter",
        "capstyle": "round" if role == "stipple" else "butt",
    }


class Lettering(TextArtist):
    """One run of text. Layout has placed it, so it is drawn without being measured again."""

    def __init__(self, item: Text, pen: Pen) -> None:
        super().__init__(
            item.x,
            item.y,
            item.text,
            color=pen.colour,
            fontproperties=_font(item.face, item.size),
            rotation=item.angle,
            rotation_mode="anchor",
            parse_math=False,
            usetex=False,
            **_PLAIN_LETTERS,
        )

    def draw(self, renderer: RendererBase) -> None:
        if not self.get_visible():
            return
        x, y = self.get_transform().transform(self.get_position())
        if renderer.flipy():
            y = renderer.get_canvas_width_height()[1] - y
        context = renderer.new_gc()
        context.set_foreground(self.get_color())
        renderer.draw_text(context, x, y, self.get_text(), self.get_fontproperties(), self.get_rotation(), mtext=self)
        context.restore()


def _outlines(pieces: tuple[Array, ...]) -> list[Outline]:
    count = math.ceil(len(pieces) / _MOST_PIECES)
    return [_outline(pieces[start::count]) for start in range(count)]


def _outline(pieces: tuple[Array, ...]) -> Outline:
    points = np.concatenate(pieces)
    codes = np.full(len(points), Outline.LINETO, Outline.code_type)
    codes[[0, *accumulate(map(len, pieces[:-1]))]] = Outline.MOVETO
    outline = Outline(points, codes)
    outline.should_simplify = False
    return outline


@cache
def _font(face: str, size: float) -> FontProperties:
    """The file gives the letters; the families are only what an SVG names."""
    chosen = fonts.face(face)
    return FontProperties(
        family=families_of(chosen),
        style="italic" if chosen.italic else "normal",
        weight="bold" if chosen.bold else "normal",
        size=size,
        fname=chosen.path,
    )
