"""A Scene as a matplotlib Figure of its true size."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, Transform

from abaque.layout.paper.scene import Scene
from abaque.render.artists import SceneArtist, separate_artists
from abaque.render.web_fonts import TIMES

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
_SETTINGS_LOCK = threading.RLock()  # rcParams are global, so threads would restore each other's
_SCREEN_DPI = 96
_NOTEBOOK_SHARPNESS = 2  # pixels of the picture to one of the screen


@contextmanager
def abaque_rc_params() -> Iterator[None]:
    """Use matplotlib's defaults and our own settings within the block, and restore the user's rcParams after it."""
    defaults: Any = {key: value for key, value in mpl.rcParamsDefault.items() if not key.startswith("backend")}
    with _SETTINGS_LOCK, mpl.rc_context(defaults | _SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+ ")  # layout has said so already
        yield


class _SheetFigure(Figure):
    """A Figure that keeps its fonts and its true size when the user saves it, and shows itself in a notebook."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        """Save the figure as `Figure.savefig` does, with abaque's settings in place of the user's rcParams."""
        with abaque_rc_params():
            super().savefig(*args, **kwargs)

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, bytes], dict[str, Any]]:
        """Return a PNG and its metadata for a notebook.

        IPython's own printer skips a figure without Axes, and needs pyplot.
        """
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=_NOTEBOOK_SHARPNESS * _SCREEN_DPI)
        return {"image/png": picture.getvalue()}, {"image/png": {"width": round(self.get_figwidth() * _SCREEN_DPI)}}


def to_figure(scene: Scene, for_file: bool = False) -> Figure:
    """Return the drawing as a matplotlib Figure of its true size.

    Each text, line and shape is an artist of its own; `for_file`, one faster artist draws them all.
    """
    with abaque_rc_params():
        # Rounded, as 2.999… inches would lose a row of pixels.
        inches = round(scene.width / MM_PER_INCH, 12), round(scene.height / MM_PER_INCH, 12)
        figure = _SheetFigure(inches, facecolor=scene.style.paper)
        from_mm = Affine2D().scale(1 / scene.width, 1 / scene.height) + figure.transFigure
        for artist in [SceneArtist(scene)] if for_file else separate_artists(scene):
            figure.add_artist(prepare_artist(artist, from_mm))
    return figure


def prepare_artist(artist: Artist, from_mm: Transform) -> Artist:
    """Give the artist this transform and our drawing order, in place, and return it, ready to be added."""
    artist.set_transform(from_mm)
    artist.set_zorder(1)  # the same for lines and text, which keeps their order
    artist.set_clip_on(False)
    artist.set_in_layout(False)
    return artist
