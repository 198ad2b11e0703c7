"""A Scene as matplotlib artists."""

from collections.abc import Iterator
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.text import Text as TextArtist
from matplotlib.transforms import Affine2D, Transform

from abaque.layout.scene import MM_PER_POINT, Path, Scene, Shape, Text
from abaque.render.matplotlib_terms import font_of, outline_of, own_settings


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
        for artist in _artists(scene, transform):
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
        for artist in _artists(scene, axes.transData):
            axes.add_artist(artist)


def _artists(scene: Scene, transform: Transform) -> Iterator[Artist]:
    for item in scene.items:
        pen = scene.style.pens[item.role]
        artist: Artist
        if isinstance(item, Text):
            artist = TextArtist(
                item.x,
                item.y,
                item.text,
                color=pen.colour,
                fontproperties=font_of(item.face, item.size),
                rotation=item.angle,
                rotation_mode="anchor",
                parse_math=False,
                usetex=False,
            )
        elif isinstance(item, Shape):
            artist = PathPatch(outline_of(item.pieces), facecolor=pen.colour, linewidth=0, gid=item.id, snap=False)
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
        outline_of(path.pieces),
        gid=path.id,
        fill=False,
        edgecolor=pen.colour,
        linewidth=pen.width / MM_PER_POINT,
        linestyle=(0, tuple(length / pen.width for length in pen.dash)) if pen.dash else "solid",
        joinstyle="miter",
        capstyle="round" if path.role == "stipple" else "butt",
        snap=False,
    )
