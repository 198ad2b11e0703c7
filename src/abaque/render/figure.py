"""A Scene as a matplotlib Figure of its true size, or in the user's Axes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Transform

from abaque.layout.paper.scene import Scene
from abaque.render.artists import SceneArtist, separate_artists
from abaque.render.web_fonts import TIMES

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MM_PER_INCH = 25.4
_SETTINGS = {
    "pdf.fonttype": 42,  # the default, Type 3, cannot be searched
    "ps.fonttype": 42,
    "svg.fonttype": "none",
    "svg.hashsalt": "abaque",
    "font.serif": list(TIMES),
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


def to_figure(scene: Scene, for_file: bool = False) -> Figure:
    with own_settings():
        # Rounded, as 2.999… inches would lose a row of pixels.
        inches = round(scene.width / MM_PER_INCH, 12), round(scene.height / MM_PER_INCH, 12)
        figure = _SheetFigure(inches, facecolor=scene.style.paper)
        from_mm = Affine2D().scale(1 / scene.width, 1 / scene.height) + figure.transFigure
        for artist in [SceneArtist(scene)] if for_file else separate_artists(scene):
            figure.add_artist(_placed(artist, from_mm))
    return figure


def cleared_size(axes: "Axes") -> tuple[float, float]:
    """In mm, once its own frame and ticks are gone."""
    figure = axes.get_figure(root=True)
    assert figure is not None
    axes.set_axis_off()
    if engine := figure.get_layout_engine():  # it would resize the Axes later anyway
        engine.execute(figure)
    box = axes.get_position(original=True).transformed(axes.figure.transSubfigure)
    return box.width / figure.dpi * MM_PER_INCH, box.height / figure.dpi * MM_PER_INCH


def fill_axes(scene: Scene, axes: "Axes") -> None:
    axes.set(xlim=(0, scene.width), ylim=(0, scene.height), aspect="equal")
    with own_settings():
        for artist in separate_artists(scene):
            axes.add_artist(_placed(artist, axes.transData))


def _placed(artist: Artist, from_mm: Transform) -> Artist:
    artist.set_transform(from_mm)
    artist.set_zorder(1)  # the same for lines and text, which keeps their order
    artist.set_clip_on(False)
    artist.set_in_layout(False)
    return artist
