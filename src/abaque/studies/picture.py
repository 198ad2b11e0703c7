"""Saving a study's plot, and the words on it."""

import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

import numpy as np

from abaque.anamorphosis.axis import Axis
from abaque.documents.document import text_setting
from abaque.drawing import checked_language
from abaque.errors import ChartWarning
from abaque.files import output_format, write_whole
from abaque.formula.expression import Array
from abaque.formula.numerals import exact, round_outwards
from abaque.layout.figure import Setting
from abaque.layout.fonts import lettering_warnings
from abaque.layout.page import pages
from abaque.layout.plot import Plot, plot_scene
from abaque.layout.style import DEFAULT, load_style
from abaque.layout.words import WORDS
from abaque.render.formats import PICTURES, to_bytes
from abaque.spec.chart_spec import ChartSpec

_WORDS = WORDS | {
    "comparison": ("One case by several formulas", "Un cas selon plusieurs formules", "Ein Fall nach mehreren Formeln"),
    "given": ("Given {}.", "Données : {}.", "Gegeben {}."),
    "spread": ("The spread is {} of the mean.", "L’étendue vaut {} de la moyenne.", "Die Spanne ist {} des Mittels."),
    "mean": ("mean", "moyenne", "Mittel"),
    "beyond": ("outside its validity", "hors de son domaine de validité", "außerhalb ihrer Gültigkeit"),
    "each run": ("The coefficient of each run", "Le coefficient de chaque essai", "Der Beiwert jedes Versuchs"),
    "residuals": ("What the formula leaves over", "Les résidus de la formule", "Was die Formel übrig lässt"),
    "residual": ("residual", "résidu", "Rest"),
    "flat": (
        "With {}. Where the formula suits the runs, the points lie flat.",
        "Avec {}. Si la formule convient aux essais, les points sont de niveau.",
        "Mit {}. Passt die Formel zu den Versuchen, so liegen die Punkte waagrecht.",
    ),
    "long section": ("Long section", "Profil en long", "Längsschnitt"),
    "distance": ("distance along the pipe (m)", "distance le long de la conduite (m)", "Abstand längs der Leitung (m)"),
    "level": ("level (m)", "altitude (m)", "Höhe (m)"),
    "pipe": ("pipe, with pressure heads", "conduite, avec ses pressions", "Leitung, mit Druckhöhen"),
    "one size": ("piezometric line, {}", "ligne piézométrique, {}", "Drucklinie, {}"),
    "by sections": ("by sections", "par tronçons", "abschnittsweise"),
    "negative": ("negative pressure", "pression négative", "Unterdruck"),
}


class PictureOptions(TypedDict, total=False):
    size: str | tuple[float, float] | None
    style: str | os.PathLike[str] | None
    lang: str | None


def save_plot(
    path: str | os.PathLike[str], spec: ChartSpec, plot: Callable[[Setting], Plot], options: PictureOptions
) -> None:
    format = output_format(path, PICTURES)
    page = pages(None, options.get("size") or "180x125mm", None)[0]
    setting = text_setting(
        spec,
        page if options.get("size") else replace(page, margin=5.5),
        load_style(options.get("style") or DEFAULT),
        checked_language(options.get("lang")),
        _WORDS,
    )
    with np.errstate(all="ignore"):
        scene = plot_scene(setting, plot(setting))
    write_whole(Path(path), to_bytes(scene, format, setting.voice.language))
    for message in lettering_warnings(scene.items):
        warnings.warn(message, ChartWarning, stacklevel=3)


def even_axis(name: str, values: Array, margin: float = 0.08, least: float = 0.02) -> Axis:
    """Round ends, with some air round the values. It spans at least a share `least` of their size."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    air = max(margin * (high - low), (least * max(-low, high) - (high - low)) / 2) or (high == low)
    # Rounded as a shifted range, because a wide one would get the ends of a logarithmic axis.
    step = 10.0 ** np.ceil(np.log10(high - low + 2 * air) + 1)
    start, end = round_outwards(low - air + step * (low > 0), high + air + step * (low > 0))
    return Axis(name, float(exact(start - step * (low > 0))), float(exact(end - step * (low > 0))), np.positive)
