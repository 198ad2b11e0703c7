"""A Scene as matplotlib artists: one for each item, for users to find and restyle, or one for all, for a file."""

import math
import os
from collections.abc import Iterator
from functools import cache
from itertools import accumulate, islice
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.text import Text as TextArtist
from matplotlib.transforms import IdentityTransform, Transform

from abaque.formula.expression import Array
from abaque.layout.paper.scene import MM_PER_POINT, Item, Path, Scene, Shape, Text
from abaque.layout.paper.style import Pen
from abaque.layout.text import fonts
from abaque.render.font_files import truetype_file
from abaque.render.web_fonts import families_of

_MOST_PIECES = 100  # of one outline in pixels; Agg gives up on one that crosses too many
_TEXT: dict[str, Any] = {"rotation_mode": "anchor", "parse_math": False, "usetex": False}
if hasattr(TextArtist, "set_fontfeatures"):
    # Layout measures letters one by one, and a ligature would hide its letters from a search.
    _TEXT["fontfeatures"] = ("-kern", "-liga")


def separate_artists(scene: Scene) -> Iterator[Artist]:
    """Yield one matplotlib artist for each text, line and filled shape of the drawing, with coordinates in mm."""
    for item in scene.items:
        pen = scene.style.pen(item.role)
        if isinstance(item, Text):
            font = _font(item.face, item.size, truetype_file(item.face, item.text))
            yield TextArtist(
                item.x, item.y, item.text, color=pen.colour, fontproperties=font, rotation=item.angle, **_TEXT
            )
        elif isinstance(item, Shape) and item.pieces:
            yield PathPatch(_outline(item.pieces), gid=item.id, facecolor=pen.colour, linewidth=0, snap=False)
        elif item.pieces:
            # matplotlib measures dashes in line widths.
            yield PathPatch(
                _outline(item.pieces),
                gid=item.id,
                fill=False,
                edgecolor=pen.colour,
                linewidth=pen.width / MM_PER_POINT,
                linestyle=(0, tuple(length / pen.width for length in pen.dash)) if pen.dash else "solid",
                joinstyle="miter",
                capstyle=_cap(item.role),
                snap=False,
            )


class SceneArtist(Artist):
    """One artist for a whole Scene. It draws in a third of the time that a thousand artists take."""

    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.scene = scene

    def draw(self, renderer: RendererBase) -> None:
        """Draw each text, line and shape with the renderer, in a group with its id if it has one."""
        to_device = cast(Transform, self.get_transform().frozen())
        roles = dict.fromkeys(item.role for item in self.scene.items)
        contexts = {role: _graphics_context(renderer, role, self.scene.style.pen(role)) for role in roles}
        # The renderer asks a Text for the font's features, and for an SVG its anchor.
        anchor = TextArtist(transform=IdentityTransform(), **_TEXT)
        for item in _in_layers(self.scene, renderer):
            if isinstance(item, Text):
                x, y = to_device.transform((item.x, item.y))
                anchor.set_position((x, y))
                y = renderer.get_canvas_width_height()[1] - y if renderer.flipy() else y
                font = _font(item.face, item.size, truetype_file(item.face, item.text))
                renderer.draw_text(contexts[item.role], x, y, item.text, font, item.angle % 360, mtext=anchor)
            elif item.pieces:
                if item.id:
                    renderer.open_group("ink", item.id)
                _draw_item(renderer, contexts[item.role], item, to_device)
                if item.id:
                    renderer.close_group("ink")


def _in_layers(scene: Scene, renderer: RendererBase) -> Iterator[Item]:
    """Yield the drawing's texts, lines and shapes in order, each layer within a group of the renderer."""
    items = iter(scene.items)
    for name, count in scene.layers:
        renderer.open_group("layer", name)
        yield from islice(items, count)
        renderer.close_group("layer")
    yield from items


def _graphics_context(renderer: RendererBase, role: str, pen: Pen) -> GraphicsContextBase:
    """Return a graphics context of the renderer with this pen's colour, line width and dashes."""
    context = renderer.new_gc()
    context.set_snap(False)
    context.set_foreground(pen.colour)
    context.set_linewidth(pen.width / MM_PER_POINT)
    context.set_dashes(0, [length / MM_PER_POINT for length in pen.dash] or None)
    context.set_joinstyle("miter")
    context.set_capstyle(_cap(role))
    return context


def _draw_item(renderer: RendererBase, context: GraphicsContextBase, item: Path | Shape, to_device: Transform) -> None:
    """Draw one line or filled shape with the renderer."""
    if isinstance(item, Shape):
        unstroked = renderer.new_gc()
        unstroked.copy_properties(context)
        unstroked.set_linewidth(0)
        renderer.draw_path(unstroked, _outline(item.pieces), to_device, context.get_rgb())
        return
    parts = math.ceil(len(item.pieces) / _MOST_PIECES) if hasattr(renderer, "buffer_rgba") else 1
    for part in range(parts):
        renderer.draw_path(context, _outline(item.pieces[part::parts]), to_device)


def _cap(role: str) -> Any:
    """Return matplotlib's line cap for a kind of line: "round" for "stipple", the dots of a shading; else "butt"."""
    return "round" if role == "stipple" else "butt"


def _outline(pieces: tuple[Array, ...]) -> Outline:
    """Return the polylines as one matplotlib Path, which is never simplified."""
    points, codes = np.concatenate(pieces), None  # one polyline, as a tick is, needs no codes
    if len(pieces) > 1:
        codes = np.full(len(points), Outline.LINETO, Outline.code_type)
        codes[[0, *accumulate(map(len, pieces[:-1]))]] = Outline.MOVETO
    outline = Outline(points, codes)
    outline.should_simplify = False
    return outline


@cache
def _font(face: str, size: float, file: os.PathLike[str]) -> FontProperties:
    """Return matplotlib's FontProperties for a typeface, such as "italic", at `size` points, from this file."""
    chosen = fonts.face(face)
    return FontProperties(
        family=families_of(chosen),
        style="italic" if chosen.italic else "normal",
        weight="bold" if chosen.bold else "normal",
        size=size,
        fname=os.fspath(file),
    )
