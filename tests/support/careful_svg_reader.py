"""Works cases on a finished SVG as a careful person would, with nothing from abaque.

It finds every value between the two neighbouring ticks or lines, and its hand and eye slip. It takes its way through
the sheet from the geometry. A case that it cannot read is NaN from there on.
"""

import itertools
import re
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import CubicHermiteSpline

HAND = 0.25  # mm
EYE = 0.03  # of the gap between two neighbours


class Hand:
    def __init__(self, seed=22, steady=False):
        self.random, self.steady = np.random.default_rng(seed), steady

    def slip(self, gap):
        """In mm. On a tick or a line there is no gap to judge."""
        return self.random.normal(size=len(gap)) * np.hypot(HAND, EYE * gap) * (not self.steady)


def dot(a, b):
    return (a * b).sum(axis=-1)


def cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def between(drawn, values):
    """The lower neighbour of each value, its share of the way to the next, and whether it is drawn itself."""
    lower = np.clip(np.searchsorted(drawn, values) - 1, 0, len(drawn) - 2)
    share = (values - drawn[lower]) / np.diff(drawn)[lower]
    share = np.where(np.abs(share - 0.5) < 0.5 + 1e-9, share, np.nan)
    return lower, share, np.abs(share - 0.5) > 0.5 - 1e-9


class Ticks:
    """A scale, or an axis of a grid."""

    def __init__(self, feet):
        self.values, self.feet = np.array(list(feet)), np.array(list(feet.values()))
        self.steps = np.diff(self.feet, axis=0)
        self.gaps = np.hypot(*self.steps.T)
        self.direction = unit(self.feet[-1] - self.feet[0])

    def set(self, values, hand):
        lower, share, drawn = between(self.values, values)
        gap = self.gaps[lower]
        share = share + hand.slip(np.where(drawn, 0, gap)) / gap
        return self.feet[lower] + share[:, None] * self.steps[lower]

    def read(self, through, direction, hand):
        """Where a ruler crosses the scale."""
        sides = cross(direction[..., None, :], self.feet - through[:, None])
        crossed = sides[:, :-1] * sides[:, 1:] <= 0
        lower, cases = crossed.argmax(axis=1), np.arange(len(through))
        share = sides[cases, lower] / (sides[cases, lower] - sides[cases, lower + 1])
        share += hand.slip(self.gaps[lower]) / self.gaps[lower]
        return np.where(crossed.any(axis=1), self.values[lower] + share * np.diff(self.values)[lower], np.nan)

    def read_across(self, points, hand):
        return self.read(points, self.direction[::-1] * (1, -1), hand)

    def follow(self, values, hand, near=None):
        """As `Family.follow`, for the lines that rise from an axis."""
        feet = self.set(values, hand)
        return lambda points: (dot(points - feet, self.direction), np.broadcast_to(self.direction, points.shape))


class Line:
    """As the eye sees it: across the gaps of its labels, and straight on where it leaves the frame."""

    def __init__(self, pieces):
        pieces = [shapely.get_coordinates(shapely.remove_repeated_points(p)) for p in pieces.geoms if p.length]
        path = [pieces[0]]
        for before, after in itertools.pairwise(pieces):
            path += [bridge(before, after), after]
        path = np.vstack(path)
        path = np.vstack([path[0] + 300 * unit(path[0] - path[1]), path, path[-1] + 300 * unit(path[-1] - path[-2])])
        self.shape = shapely.simplify(shapely.LineString(path), 0.002)
        self.path = shapely.get_coordinates(self.shape)
        steps = np.diff(self.path, axis=0)
        self.arc = np.r_[0, np.cumsum(np.hypot(*steps.T))]
        self.normals = unit(steps)[:, ::-1] * (1, -1)

    def off(self, points):
        """The signed perpendicular distance of each point, and the direction in which that grows."""
        arc = shapely.line_locate_point(self.shape, shapely.points(np.nan_to_num(points)))
        away = points - np.stack([np.interp(arc, self.arc, column) for column in self.path.T], axis=1)
        normals = self.normals[np.clip(np.searchsorted(self.arc, arc) - 1, 0, len(self.normals) - 1)]
        return np.copysign(np.hypot(*away.T), dot(away, normals)), normals

    def follow(self, count, hand):
        slip = hand.slip(np.zeros(count))

        def miss(points):
            distance, normals = self.off(points)
            return distance - slip, normals

        return miss


def bridge(before, after):
    """The points that carry a curve smoothly over a gap. A jump, as on the Moody chart, gets none."""
    ends = np.array([before[-1], after[0]])
    tangents = unit(np.array([before[-1] - before[-2], after[1] - after[0]]))
    width = np.hypot(*(ends[1] - ends[0]))
    if dot(tangents, ends[1] - ends[0]).min() <= 0.7 * width:
        return np.empty((0, 2))
    return CubicHermiteSpline([0, width], ends, tangents)(np.linspace(0, width, 10)[1:-1])


class Family:
    def __init__(self, lines):
        self.values, self.lines = np.array(list(lines)), [Line(pieces) for pieces in lines.values()]

    def off(self, numbers, points):
        """As `Line.off`, with a line of its own for each point."""
        distances, normals = np.empty(len(points)), np.empty(points.shape)
        for number in np.unique(numbers):
            rows = numbers == number
            distances[rows], normals[rows] = self.lines[number].off(points[rows])
        return distances, normals

    def pair(self, lower, points):
        """The same for two neighbours, which may have been drawn from opposite ends."""
        (first, normal), (second, other) = self.off(lower, points), self.off(lower + 1, points)
        turn = np.where(dot(normal, other) < 0, -1, 1)
        return first, second * turn, normal, other * turn[:, None]

    def follow(self, values, hand, near):
        """A function that tells how far points lie from the line that the reader takes for each value."""
        lower, share, drawn = between(self.values, values)
        first, second, *_ = self.pair(lower, near)
        slip = hand.slip(np.where(drawn, 0, np.abs(first - second)))

        def miss(points):
            first, second, normal, other = self.pair(lower, points)
            return first + share * (second - first) - slip, normal + share[:, None] * (other - normal)

        return miss

    def read(self, points, hand, meant=None):
        """Where a family passes a point twice, as for the roots of a quadratic, `meant` tells which is sought."""
        count = len(self.lines)
        if count < 2:
            return np.full(len(points), np.nan)
        numbers = np.tile(np.arange(count), (len(points), 1))
        if meant is not None and count > 12:
            numbers = np.clip(np.searchsorted(self.values, meant) - 6, 0, count - 12)[:, None] + np.arange(12)
        distances, normals = self.off(numbers.ravel(), np.repeat(points, numbers.shape[1], axis=0))
        away = (distances[:, None] * normals).reshape(*numbers.shape, 2)
        distances = np.abs(distances).reshape(numbers.shape)
        enclosed = dot(away[:, :-1], away[:, 1:]) <= 0
        gaps = distances[:, :-1] + distances[:, 1:]
        steps = np.diff(self.values[numbers], axis=1)
        found = self.values[numbers[:, :-1]] + steps * distances[:, :-1] / gaps
        doubt = gaps if meant is None else np.abs(found - meant[:, None])
        best = np.arange(len(points)), np.where(enclosed, doubt, np.inf).argmin(axis=1)
        return np.where(enclosed[best], found[best] + steps[best] * hand.slip(gaps[best]) / gaps[best], np.nan)


def meeting(first, second, points):
    """Where two followed lines cross, by Newton's method from points nearby."""
    for _ in range(6):
        (a, along_a), (b, along_b) = first(points), second(points)
        step = (a[:, None] * along_b - b[:, None] * along_a)[:, ::-1] * (1, -1) / cross(along_a, along_b)[:, None]
        points = np.where(np.isfinite(step), points - step, np.nan)
    return np.where(np.hypot(*step.T)[:, None] < 0.1, points, np.nan)


class Box:
    """One grid or one nomogram: a whole sheet, or a stage of it."""

    def __init__(self, svg, ids):
        ticks, lines = {}, {}
        for id in ids:
            if match := re.fullmatch(r"(?:again-)*(tick|line)-(\w+)-(-?[\d.]+)", id):
                if match[1] == "tick":
                    ticks.setdefault(match[2], {})[float(match[3])] = svg.points(id)[0]
                else:
                    lines.setdefault(match[2], {})[float(match[3])] = svg.line(id)
        self.scales = {name: Ticks(dict(sorted(feet.items()))) for name, feet in ticks.items()}
        self.families = {name: Family(dict(sorted(drawn.items()))) for name, drawn in lines.items()}
        self.curves = {id.removeprefix("curve-"): Line(svg.line(id)) for id in ids if id.startswith("curve-")}
        self.pivots = [svg.points(id)[[0, -1]] for id in sorted(ids) if id.startswith("pivot-")]
        self.names = list(self.scales | self.families | self.curves)

    def work(self, known, sought, truth, hand):
        """`truth` only tells where to look, and in which order the scales of several moves are taken."""
        if self.curves:
            return self.by_curves(known, sought, truth, hand)
        if self.families:
            return self.by_grid(known, sought, truth, hand)
        return self.by_ruler({name: known[name] for name in self.order(known, sought, truth)}, sought, hand)

    def axes(self):
        """The names of a level scale and of an upright one."""
        return [next(name for name, s in self.scales.items() if abs(s.direction[i]) > 0.999) for i in (0, 1)]

    def place(self, values):
        """The point of a value on each axis."""
        feet = [self.scales[name].set(values[name], Hand(steady=True)) for name in self.axes()]
        return np.stack([feet[0][:, 0], feet[1][:, 1]], axis=1)

    def by_grid(self, known, sought, truth, hand):
        near, marks = self.place(truth | known), self.scales | self.families
        points = meeting(*(marks[name].follow(values, hand, near) for name, values in known.items()), near)
        return {
            name: self.families[name].read(points, hand, truth.get(name))
            if name in self.families
            else self.scales[name].read_across(points, hand)
            for name in sought
        }

    def by_curves(self, known, sought, truth, hand):
        ((given, values),) = known.items()
        (shared,) = set(self.axes()) - {given}
        level, found = self.scales[given].follow(values, hand), {}
        for name in sought:
            near = self.place({given: values, shared: truth[name]})
            points = meeting(level, self.curves[name].follow(len(values), hand), near)
            found[name] = self.scales[shared].read_across(points, hand)
        return found

    def by_ruler(self, known, sought, hand):
        first, *middle, last = (self.scales[name].set(values, hand) for name, values in known.items())
        for (start, end), second in zip(self.pivots, middle, strict=True):
            along, no_gap = unit(end - start), np.zeros(len(first))
            distance = cross(first - start, second - first) / cross(along, second - first)
            distance[(distance < 0) | (distance > dot(end - start, along))] = np.nan
            first = start + (distance + hand.slip(no_gap) + hand.slip(no_gap))[:, None] * along
        return {name: self.scales[name].read(first, last - first, hand) for name in sought}

    def order(self, known, sought, truth):
        """Of all orders of the scales, only that of the directions gives the answer."""
        if not self.pivots:
            return list(known)
        (name, *_) = (name for name in sought if name in truth)

        def hits(order):
            found = self.by_ruler({given: known[given][:50] for given in order}, [name], Hand(steady=True))
            return np.isclose(found[name], truth[name][:50], rtol=0.01).sum()

        return max(itertools.permutations(known), key=hits)


def boxes(svg):
    """In the order in which they are worked. A stage holds what lies under its rule."""
    ids = [id for id in svg.groups if re.match(r"(again-)*(tick|line|curve|pivot)-", id)]
    rules = list(svg.valued("stage").values())
    if not rules:
        return [Box(svg, ids)]

    def stage(id):
        x, y = svg.points(id)[0]
        above = [(top, n) for n, ((left, top), (right, _)) in enumerate(rules) if left - 2 < x < right + 2 and y < top]
        return min(above)[1]

    stages = {id: stage(id) for id in ids}
    return [Box(svg, [id for id in ids if stages[id] == number]) for number in range(len(rules))]


def read(svg, inputs, results, truth, hand):
    """The reader's value of each result, in each case of `truth`."""
    known, sheet = {name: truth[name] for name in inputs}, boxes(svg)
    for number, box in enumerate(sheet):
        wanted = {*results, *(name for later in sheet[number + 1 :] for name in later.names)}
        sought = [name for name in box.names if name in wanted and name not in known]
        with np.errstate(invalid="ignore", divide="ignore"):
            known |= box.work({name: known[name] for name in box.names if name in known}, sought, truth, hand)
    # A family of which no line is drawn is in no box.
    return {name: known.get(name, np.full(len(truth[name]), np.nan)) for name in results}


def spread(variable, count, random):
    """Values of an input, from its table in the chart file."""
    low, high = range_of(variable)
    share = random.random(count)
    wide = low * high > 0 and max(high / low, low / high) >= 5
    values = low * (high / low) ** share if wide else low + (high - low) * share
    if listed := listed_values(variable):
        return np.array(listed, float)[np.abs(values[:, None] - listed).argmin(axis=1)]
    return np.round(values) if variable.get("whole") else values


def listed_values(variable):
    return variable.get("values") or list(variable.get("choices", {}).values())


def range_of(variable):
    ends = variable.get("range") or listed_values(variable)
    return (min(ends), max(ends)) if ends else None


def drawn_range(svg, name):
    values = [*svg.valued(f"tick-{name}"), *svg.valued(f"line-{name}")]
    return min(values), max(values)


def cases(variables, inputs, solve, count=3000):
    """True values of cases that are on the chart. The domains of the bundled charts only repeat their ranges."""
    random, batches = np.random.default_rng(5), []
    for _ in range(20):
        solved = solve(**{name: spread(variables[name], count, random) for name in inputs})
        values = np.array([solved[name] for name in variables])
        low, high = np.array([range_of(variable) or (-np.inf, np.inf) for variable in variables.values()]).T
        batches.append(values[:, ((low <= values.T) & (high >= values.T)).all(axis=1)])
        if np.hstack(batches).shape[1] >= count:
            break
    return dict(zip(variables, np.hstack(batches)[:, :count], strict=True))


@dataclass
class Precision:
    """By the names that `check` uses."""

    answer_percent: dict
    answer_error: dict
    unread_percent: float


def figures(errors):
    typical, worst = np.percentile(errors, [50, 95]) if len(errors) else (np.nan, np.nan)
    return {"typical": float(typical), "worst": float(worst)}


def precision(svg, variables, results, solve, read=read):
    """`variables` are those of the chart file. One without a range only restates another, or is a result."""
    drawn = {name: variable for name, variable in variables.items() if variable.get("draw", True)}
    inputs = [name for name, variable in drawn.items() if name not in results and range_of(variable)]
    truth = cases(drawn, inputs, solve)
    found = read(svg, inputs, results, truth, Hand())
    readable = np.isfinite(list(found.values())).all(axis=0)
    percent, error = {}, {}
    for name in results:
        true = truth[name][readable]
        errors = np.abs(found[name][readable] - true)
        low, high = range_of(drawn[name]) or drawn_range(svg, name)
        percent[name] = figures(100 * errors / (high - low if low <= 0 <= high else np.abs(true)))
        error[name] = figures(errors)
    return Precision(percent, error, float(100 * np.mean(~readable)))
