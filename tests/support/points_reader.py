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


def result_at(svg, name, totals):
    """NaN off the graduated part of its scale."""
    total, scale = svg.scale("total"), svg.scale(name)
    order = np.argsort(scale.feet[:, 0])
    x = np.polyval(np.polyfit(total.values, total.feet[:, 0], 1), totals)
    return PchipInterpolator(scale.feet[order, 0], scale.values[order], extrapolate=False)(x)


def read(svg, cases, result):
    return result_at(svg, result, sum(points_at(svg, place(svg, name, values)) for name, values in cases.items()))
