"""`abaque.atlas`: charts in any of their forms, bound into one PDF."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Unpack

from abaque.api.chart import Chart, ChartSource, opened
from abaque.api.options import StyleOptions, known_options
from abaque.documents.atlas import Draw, bound
from abaque.errors import warn
from abaque.files.disk import output_format
from abaque.layout.text.language import load_language
from abaque.progress import counted
from abaque.spec.catalogue import by_field


def atlas(
    path: str | os.PathLike[str],
    charts: Iterable[ChartSource] | None = None,
    title: str | None = None,
    paper: str | None = None,
    **look: Unpack[StyleOptions],
) -> None:
    """Write a handbook of charts as a PDF; by default, of all bundled ones."""
    output_format(path, ["pdf"])
    known_options(look, StyleOptions)

    def drawer(chart: Chart) -> Draw:
        return lambda size: chart._drawing({**look, **({"size": size} if size else {"paper": paper})})

    wanted = [charts] if isinstance(charts, str | os.PathLike | Chart) else charts
    sources: list[ChartSource] = list(by_field() if wanted is None else wanted)
    drawers = (drawer(opened(chart)) for chart in counted(sources, "chart"))
    warn(bound(drawers, load_language(look.get("lang")), title).save(path))
