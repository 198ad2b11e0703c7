"""The keyword options that the public methods share."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, TypedDict

from abaque.errors import unknown_name_error


class LookOptions(TypedDict, total=False):
    """The options that every method which draws a chart takes as `**look`. `Chart.save` describes them."""

    kind: str | None  # such as "grid" or "alignment"
    style: str | os.PathLike[str] | None
    lang: str | os.PathLike[str] | None
    tolerance: float | None  # mm, for a fitted nomogram


class Options(LookOptions, total=False):
    """The options of the methods that draw a whole sheet. `Chart.save` describes them."""

    paper: str | None
    orientation: str | None  # "landscape" or "portrait"
    size: str | tuple[float, float] | None  # a bare figure; a pair is in mm
    example: bool  # False leaves the worked examples out
    x: str | None  # the variable across a grid
    y: str | None
    scale: Mapping[str, str] | None  # "log" or "linear" for each name
    title: str | None


def check_options(options: Mapping[str, Any], allowed: type) -> Mapping[str, Any]:
    """Return the options unchanged, or raise ChartError for one that the TypedDict `allowed` does not have."""
    for key in options:
        if key not in allowed.__annotations__:
            raise unknown_name_error("option", key, allowed.__annotations__)
    return options


class PictureOptions(TypedDict, total=False):
    """The options for saving the plot of a study."""

    size: str | tuple[float, float] | None
    style: str | os.PathLike[str] | None
    lang: str | os.PathLike[str] | None
