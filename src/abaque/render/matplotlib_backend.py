"""A Scene as matplotlib artists."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.text import Text as TextArtist
from matplotlib.transforms import Affine2D, Transform

from abaque.formula.expression import Array
from abaque.layout import fonts
from abaque.layout.scene import MM_PER_POINT, Path, Scene, Shape, Text

_SETTINGS = {
    "pdf.fonttype": 42,  # the default, Type 3, cannot be searched
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "abaque",
    "path.simplify": False,
    "text.hinting": "no_hinting",
}


@contextmanager
def own_settings() -> Iterator[None]:
    """matplotlib's defaults and ours, whatever the user's rcParams; theirs come back afterwards."""
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")}
    with mpl.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ ")  # layout has said so already
        yield


class _SheetFigure(Figure):
    """Keeps its fonts and its true size when the user saves it."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with own_settings():
            super().savefig(*args, **kwargs)


def to_figure(scene: Scene) -> Figure:
    with own_settings():
        inches = round(scene.width / 25.4, 12), round(scene.height / 25.4, 12)  # 2.999… would lose a row of pixels
        figure = _SheetFigure(inches, facecolor=scene.style.paper)
        transform = Affine2D().scale(1 / scene.width, 1 / scene.height) + figure.transFigure
        for artist in artists(scene, transform):
            figure.add_artist(artist)
    return figure


def cleared_size(axes: Axes) -> tuple[float, float]:
    """In mm, once its own frame and ticks are gone."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    axes.set_axis_off()
    if engine := figure.get_layout_engine():  # it would resize the Axes later anyway
        engine.execute(figure)
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return box.width / figure.dpi * 25.4, box.height / figure.dpi * 25.4


def fill_axes(scene: Scene, axes: Axes) -> None:
    axes.set(xlim=(0, scene.width), ylim=(0, scene.height), aspect="equal")
    with own_settings():
        for artist in artists(scene, axes.transData):
            axes.add_artist(artist)


def artists(scene: Scene, transform: Transform) -> Iterator[Artist]:
    for item in scene.items:
        pen = scene.style.pens[item.role]
        artist: Artist
        if isinstance(item, Text):
            artist = TextArtist(
                item.x,
                item.y,
                item.text,
                color=pen.colour,
                fontproperties=_font(item.face, item.size),
                rotation=item.angle,
                rotation_mode="anchor",
                parse_math=False,
                usetex=False,
            )
        elif isinstance(item, Shape):
            artist = PathPatch(_outline(item.pieces), facecolor=pen.colour, linewidth=0, gid=item.id, snap=False)
        else:
            artist = _stroke(item, scene)
        artist.set_transform(transform)
        artist.set_zorder(1)
        artist.set_clip_on(False)
        artist.set_in_layout(False)
        yield artist


def _stroke(path: Path, scene: Scene) -> PathPatch:
    pen = scene.style.pens[path.role]
    return PathPatch(
        _outline(path.pieces),
        gid=path.id,
        fill=False,
        edgecolor=pen.colour,
        linewidth=pen.width / MM_PER_POINT,
        linestyle=(0, tuple(length / pen.width for length in pen.dash)) if pen.dash else "solid",
        joinstyle="miter",
        capstyle="round" if path.role == "stipple" else "butt",
        snap=False,
    )


def _outline(pieces: tuple[Array, ...]) -> Outline:
    points = np.concatenate(pieces) if pieces else np.empty((0, 2))
    codes = np.full(len(points), Outline.LINETO)
    codes[np.cumsum([0, *map(len, pieces)])[:-1]] = Outline.MOVETO
    outline = Outline(points, codes)
    outline.should_simplify = False
    return outline


@cache
def _font(face: str, size: float) -> FontProperties:
    chosen = fonts.face(face)
    return FontProperties(
        family=[chosen.family],
        style="italic" if chosen.italic else "normal",
        weight="bold" if chosen.bold else "normal",
        size=size,
        fname=chosen.path,
    )
