"""Saving a study's plot."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from abaque.anamorphosis.scales.axis import Axis
from abaque.api.options import PictureOptions
from abaque.documents.document import text_context
from abaque.errors import warn
from abaque.files.disk import output_format, write_whole
from abaque.formula.expression import Array
from abaque.formula.numerals import exact, round_outwards
from abaque.layout.context import LayoutContext
from abaque.layout.paper.page import pages
from abaque.layout.paper.style import DEFAULT, load_style
from abaque.layout.text.fonts import lettering_warnings
from abaque.layout.text.language import load_language
from abaque.render.formats import PICTURES, to_bytes
from abaque.spec.chart_spec import ChartSpec
from abaque.studies.plots.frame import Plot, plot_scene


def save_plot(
    path: str | os.PathLike[str], spec: ChartSpec, plot: Callable[[LayoutContext], Plot], options: PictureOptions
) -> None:
    format = output_format(path, PICTURES)
    page = pages(None, options.get("size") or "180x125mm", None)[0]
    context = text_context(
        spec,
        page if options.get("size") else replace(page, margin=5.5),
        load_style(options.get("style") or DEFAULT),
        load_language(options.get("lang")),
    )
    with np.errstate(all="ignore"):
        scene = plot_scene(context, plot(context))
    write_whole(Path(path), to_bytes([scene], format, context.formatter.language.code))
    warn(lettering_warnings(scene.items))


def even_axis(name: str, values: Array, margin: float = 0.08, least: float = 0.02) -> Axis:
    """Round ends, with some air round the values. It spans at least a share `least` of their size."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    air = max(margin * (high - low), (least * max(-low, high) - (high - low)) / 2) or (high == low)
    # Rounded as a shifted range, because a wide one would get the ends of a logarithmic axis.
    step = 10.0 ** np.ceil(np.log10(high - low + 2 * air) + 1)
    shift = step if low > 0 else 0
    start, end = round_outwards(low - air + shift, high + air + shift)
    return Axis(name, float(exact(start - shift)), float(exact(end - shift)), np.positive)
