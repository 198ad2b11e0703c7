"""Reads a points chart as a person does, from the ids of a finished SVG."""

import re

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator


def place(svg, name, values, stem="tick"):
    """The x of each value on a row, by its name if it is a choice."""
    words = [re.sub(r"[^\w.+-]", "_", f"{value:g}" if isinstance(value, float) else str(value)) for value in values]
    if all(f"{stem}-{name}-{word}" in svg.groups for word in words):
        return np.array([svg.points(f"{stem}-{name}-{word}")[0, 0] for word in words])
    scale = svg.scale(name, stem)
    return CubicSpline(scale.values, scale.feet[:, 0])(np.asarray(values, float))


def points_at(svg, x):
    return np.polyval(np.polyfit(svg.scale("points").feet[:, 0], svg.scale("points").values, 1), x)


def result_at(svg, name, totals, overhang=0):
    """NaN off the graduated part of its scale, or further than `overhang` mm from that."""
    total, scale = svg.scale("total"), svg.scale(name)
    order = np.argsort(scale.feet[:, 0])
    x = np.polyval(np.polyfit(total.values, total.feet[:, 0], 1), totals)
    across = scale.feet[order, 0]
    on_scale = (x >= across[0] - overhang) & (x <= across[-1] + overhang)
    return np.where(on_scale, PchipInterpolator(across, scale.values[order])(x), np.nan)


def read(svg, cases, result, overhang=0):
    totals = sum(points_at(svg, place(svg, name, values)) for name, values in cases.items())
    return result_at(svg, result, totals, overhang)


def row_points(svg, name, values, stem="tick"):
    """The points of each value, in proportion between the ticks on either side, on whichever of its rows they are."""
    ticks = {float(value): stroke[0, 0] for value, stroke in svg.valued(f"{stem}-{name}").items()}
    at = sorted(ticks)
    return points_at(svg, np.interp(values, at, [ticks[value] for value in at], left=np.nan, right=np.nan))
