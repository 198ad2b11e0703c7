"""Our settings, outlines and fonts in matplotlib's terms. Its figures, which are slow to import, stay out."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline

from abaque.formula.expression import Array
from abaque.layout import fonts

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


def outline_of(pieces: tuple[Array, ...]) -> Outline:
    points = np.concatenate(pieces) if pieces else np.empty((0, 2))
    codes = np.full(len(points), Outline.LINETO)
    codes[np.cumsum([0, *map(len, pieces)])[:-1]] = Outline.MOVETO
    outline = Outline(points, codes)
    outline.should_simplify = False
    return outline


@cache
def font_of(face: str, size: float) -> FontProperties:
    chosen = fonts.face(face)
    return FontProperties(
        family=[chosen.family],
        style="italic" if chosen.italic else "normal",
        weight="bold" if chosen.bold else "normal",
        size=size,
        fname=chosen.path,
    )
