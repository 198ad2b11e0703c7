"""Reads a finished SVG as a stranger would: by its ids alone, with nothing from abaque."""

import re
import xml.etree.ElementTree as ET

import numpy as np
import shapely
from scipy.interpolate import CubicSpline

NS = "{http://www.w3.org/2000/svg}"
MM = 25.4 / 72


class Svg:
    def __init__(self, path):
        self.root = ET.parse(path).getroot()
        self.size = tuple(float(self.root.get(key).removesuffix("pt")) * MM for key in ("width", "height"))
        self.groups = {group.get("id"): group for group in self.root.iter(f"{NS}g") if group.get("id")}
        self.texts = [text.text for text in self.root.iter(f"{NS}text")]

    def points(self, id):
        """In mm, with y upwards."""
        numbers = re.findall(r"-?[\d.]+(?:e-?\d+)?", self.groups[id].find(f"{NS}path").get("d"))
        return np.array(numbers, float).reshape(-1, 2) * (MM, -MM) + (0, self.size[1])

    def line(self, id):
        """With the gaps that its labels leave."""
        pieces = self.groups[id].find(f"{NS}path").get("d").split("M")[1:]
        ends = np.cumsum([piece.count("L") + 1 for piece in pieces])
        return shapely.MultiLineString(np.split(self.points(id), ends[:-1]))

    def valued(self, stem):
        matches = (re.fullmatch(re.escape(stem) + r"-(-?[\d.]+)", id) for id in self.groups)
        return dict(sorted((float(match[1]), self.points(match[0])) for match in matches if match))

    def scale(self, name, stem="tick"):
        return Scale({value: points[0] for value, points in self.valued(f"{stem}-{name}").items()})


class Scale:
    """Interpolates between the feet of the ticks."""

    def __init__(self, ticks):
        self.values, self.feet = np.array(list(ticks)), np.array(list(ticks.values()))
        self.low, self.high = self.values[[0, -1]]
        self.warp, self.unwarp = (np.log, np.exp) if self.low > 0 else (np.positive, np.positive)
        self.arc = np.r_[0, np.cumsum(np.hypot(*np.diff(self.feet, axis=0).T))]
        self.length = self.arc[-1]

    def point(self, values):
        return CubicSpline(self.warp(self.values), self.feet)(self.warp(values))

    def value(self, coordinates, axis):
        """On a straight scale, from the x (0) or y (1) of a point."""
        order = np.argsort(self.feet[:, axis])
        return self.unwarp(CubicSpline(self.feet[order, axis], self.warp(self.values)[order])(coordinates))

    def holds(self, values):
        return (values >= self.low) & (values <= self.high)


def line_errors(svg, family, x, y, formula):
    """For each line, its worst distance in mm from where formula(x, y) has the line's value."""
    across, up = svg.scale(x), svg.scale(y)

    def at(points):
        return formula(across.value(points[:, 0], 0), up.value(points[:, 1], 1))

    errors = {}
    for value, points in svg.valued(f"line-{family}").items():
        points = np.vstack([points, (points[0] + points[1]) / 2])
        slope = np.hypot(*((at(points + step) - at(points - step)) / 0.002 for step in 0.001 * np.eye(2)))
        errors[value] = np.max(np.abs(at(points) - value) / slope)
    return errors


def off_ruler(a, b, c):
    """How far c lies from the ruler through a and b."""
    along, across = b - a, c - a
    return np.abs(along[..., 0] * across[..., 1] - along[..., 1] * across[..., 0]) / np.linalg.norm(along, axis=-1)


def on_pivot(svg, number, a, b):
    """Where the ruler through a and b meets a pivot line; it must meet what is drawn of it."""
    (x, bottom), (_, top) = svg.points(f"pivot-{number}")
    y = a[:, 1] + (b[:, 1] - a[:, 1]) * (x - a[:, 0]) / (b[:, 0] - a[:, 0])
    assert ((y > bottom - 0.05) & (y < top + 0.05)).all()
    return np.stack([np.full_like(y, x), y], axis=1)


def readings(svg, inputs, results, count=400):
    """Points of random cases on each scale. `results` maps names to formulas of the inputs."""
    random = np.random.default_rng(7)
    scales = {name: svg.scale(name) for name in [*inputs, *results]}
    case = {name: random.choice(scales[name].values, count) for name in inputs}
    with np.errstate(all="ignore"):
        case |= {name: formula(*(case[name] for name in inputs)) for name, formula in results.items()}
    inside = np.all([scales[name].holds(values) for name, values in case.items()], axis=0)
    assert inside.sum() > count / 8
    return {name: scales[name].point(values[inside]) for name, values in case.items()}
