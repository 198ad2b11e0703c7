"""`abaque.atlas`: charts in any of their forms, bound into one PDF."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Unpack

from abaque.api.chart import Chart
from abaque.api.loading import ChartSource, as_chart
from abaque.api.options import LookOptions, check_options
from abaque.documents.atlas import Draw, bind_atlas
from abaque.drawing.draw import Drawing
from abaque.errors import warn
from abaque.files.disk import output_format
from abaque.layout.text.language import load_language
from abaque.progress import track
from abaque.spec.catalogue import bundled_files_by_field


def atlas(
    path: str | os.PathLike[str],
    charts: Iterable[ChartSource] | None = None,
    title: str | None = None,
    paper: str | None = None,
    **look: Unpack[LookOptions],
) -> None:
    """Write a handbook of charts: a cover, contents, and for each chart its sheet with a facing page of text.

    Parameters
    ----------
    path : str or path
        The PDF to write.
    charts : iterable of Chart, str or path, optional
        Charts, names of bundled charts, or paths of chart files. By default, all the bundled charts.
    title : str, optional
        For the cover.
    paper : str, optional
        A name such as "A4", which is the default, or a size such as "300x400mm".
    **look
        `kind`, `style`, `lang` and `tolerance`, as for `Chart.save`.

    Examples
    --------
    >>> import abaque
    >>> abaque.atlas("handbook.pdf", ["lens", "bmi"], title="Two charts")
    """
    output_format(path, ["pdf"])
    check_options(look, LookOptions)

    def drawer(chart: Chart) -> Draw:
        def draw(size: tuple[float, float] | None) -> Drawing:
            page = {"size": size} if size else {"paper": paper}
            return chart._drawing({**look, **page})

        return draw

    wanted = [charts] if isinstance(charts, str | os.PathLike | Chart) else charts
    sources: list[ChartSource] = list(bundled_files_by_field() if wanted is None else wanted)
    drawers = (drawer(as_chart(chart)) for chart in track(sources, "chart"))
    warn(bind_atlas(drawers, load_language(look.get("lang")), title).save(path))
