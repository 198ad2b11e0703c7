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
from abaque.formula.numerals import round_outwards, to_decimal
from abaque.layout.context import LayoutContext
from abaque.layout.paper.page import candidate_pages
from abaque.layout.paper.style import DEFAULT_STYLE, load_style
from abaque.layout.text.fonts import lettering_warnings
from abaque.layout.text.language import load_language
from abaque.render.formats import PICTURES, to_bytes
from abaque.spec.chart_spec import ChartSpec
from abaque.studies.plots.plot import Plot, plot_scene

_DEFAULT_SIZE = "180x125mm"  # fits across the text of an A4 page
_DEFAULT_MARGIN = 5.5  # mm; a plot of the default size is looked at by itself, and so gets some white around it


def save_plot(
    path: str | os.PathLike[str], spec: ChartSpec, plot: Callable[[LayoutContext], Plot], options: PictureOptions
) -> None:
    """Write a plot to `path` as PDF, SVG or PNG. `plot` makes it, given the context for the options."""
    format = output_format(path, PICTURES)
    page = candidate_pages(None, options.get("size") or _DEFAULT_SIZE, None)[0]
    context = text_context(
        spec,
        page if options.get("size") else replace(page, margin=_DEFAULT_MARGIN),
        load_style(options.get("style") or DEFAULT_STYLE),
        load_language(options.get("lang")),
    )
    with np.errstate(all="ignore"):
        scene = plot_scene(context, plot(context))
    write_whole(Path(path), to_bytes([scene], format, context.formatter.language.code))
    warn(lettering_warnings(scene.items))


def even_axis(name: str, values: Array, margin: float = 0.08, least: float = 0.02) -> Axis:
    """Return an evenly graduated axis with round ends that holds the values.

    It leaves at least `margin` of their span free at either end, and spans at least `least` of their size.
    """
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    room = max(margin * (high - low), (least * max(-low, high) - (high - low)) / 2)
    if not room and high == low:  # all values are zero
        room = 1
    # Rounded as a shifted range, because a wide one would get the ends of a logarithmic axis.
    step = 10.0 ** np.ceil(np.log10(high - low + 2 * room) + 1)
    shift = step if low > 0 else 0
    start, end = round_outwards(low - room + shift, high + room + shift)
    return Axis(name, float(to_decimal(start - shift)), float(to_decimal(end - shift)), np.positive)
