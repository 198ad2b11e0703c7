"""Follows the printed directions through ruler lines, ladders, turning panels and strips, with nothing from abaque."""

import re
from collections import Counter

import numpy as np
import shapely
from scipy.interpolate import make_interp_spline

from support.careful_svg_reader import EYE, Family, Ticks, cross, dot, meeting
from support.directions_reader import PIVOTS, prose, symbol

ACROSS, UP = np.array([1.0, 0]), np.array([0, 1.0])


def printed_steps(svg):
    """The text of each numbered step under "Reading."."""
    text = prose(svg.texts).partition("Reading.")[2].partition("Precision.")[0]
    parts = re.split(r" (\d+)\. (?=[A-Z])", re.sub(r"(step \d+)\. ", r"\1.. ", re.sub(r"(?<=step)(?=\d)", " ", text)))
    assert [int(number) for number in parts[1::2]] == list(range(1, len(parts) // 2 + 1)), text
    return [step.replace("..", ".") for step in parts[2::2]]


def has_a_way(svg):
    """Whether the sheet leads through several panels, a ladder, or a grid that feeds a pivot."""
    text = prose(svg.texts).replace("step", "step ")
    return any("guide-" in id for id in svg.groups) or "From step" in text or "go level to pivot" in text


class Way:
    """Works many cases at once. Each step leaves a point, and the direction in which the way goes on from there."""

    def __init__(self, svg, known, hand, names=None, choices=None):
        """`names` holds the name of each variable that is printed otherwise, and `choices` each one's words."""
        self.choices = choices or {}
        self.svg, self.known, self.hand = svg, known, hand
        self.count = len(next(iter(known.values())))
        self.used, self.ends, self.pivots = Counter(), [], {}
        self.values, self.landings = {}, {}
        for text in printed_steps(svg):
            for printed, name in (names or {}).items():
                text = text.replace(printed, name)
            with np.errstate(all="ignore"):
                self.ends.append(self.step(text))

    def step(self, text):
        if match := re.match(r"Follow the lines of (.+) and (.+) to where they meet; (.+?)\.", text):
            axis = self.scale(match[1])
            start = axis.set(self.known[symbol(match[1])], self.hand)
            return self.turn(start, np.abs(axis.direction[::-1]).round(), match[2], match[3])
        if match := re.match(r"From step (\d+), go (level|straight up or down) to the line of (.+); (.+?)\.", text):
            start, _ = self.go_on(int(match[1]))
            return self.turn(start, ACROSS if match[2] == "level" else UP, match[3], match[4])
        if match := re.match(r"From step (\d+), go level .* from step (\d+)\.", text):
            return self.strip(text, self.go_on(int(match[1]))[0], self.go_on(int(match[2]))[0])
        if match := re.match(r"Go level to the (?:next )?heavy line, and follow the guides to (.+?)\.", text):
            upright = self.scale(match[1]).set(self.known[symbol(match[1])], self.hand)
            return self.strip(text, self.go_on(len(self.ends))[0], upright)
        if match := re.match(r"From there, follow the ladder to pivot (\w+)\.", text):
            number = PIVOTS.index(match[1]) + 1
            end = self.svg.points(f"pivot-{number}")[:1]
            self.pivots[match[1]] = self.between_guides(f"guide-pivot-{number}", self.go_on(len(self.ends))[0], end)
            return self.pivots[match[1]], ACROSS
        match = re.match(r"Join (.+) and (.+); (mark pivot|read) (.+?)\.", text)
        assert match, text
        first, second = self.point_for_ruler(match[1]), self.point_for_ruler(match[2])
        if match[3] == "read":
            return self.read(match[4], first, second - first), ACROSS
        x = self.svg.points(f"pivot-{PIVOTS.index(match[4]) + 1}")[0, 0]
        self.pivots[match[4]] = first + (second - first) * ((x - first[:, 0]) / (second - first)[:, 0])[:, None]
        return self.pivots[match[4]], ACROSS

    def next_id(self, kind, name):
        """A variable that is used again has ids with one more "again-"."""
        self.used[kind, name] += 1
        return "again-" * (self.used[kind, name] - 1) + f"{kind}-{name}"

    def scale(self, name):
        prefix = self.next_id("tick", symbol(name))
        choices = {value: f"{prefix}-{word}" for word, value in self.choices.get(symbol(name), {}).items()}
        ticks = self.svg.valued(prefix) or {value: self.svg.points(id) for value, id in choices.items()}
        return Ticks({value: points[0] for value, points in ticks.items()})

    def slipped(self, points, heading):
        """A mark is made, and found again."""
        slips = self.hand.slip(np.zeros(self.count)) + self.hand.slip(np.zeros(self.count))
        return points + slips[:, None] * heading[::-1]

    def go_on(self, number):
        points, heading = self.ends[number - 1]
        return self.slipped(points, heading), heading

    def point_for_ruler(self, name):
        if name == "that mark":
            return self.go_on(len(self.ends))[0]
        if name.startswith("the mark"):
            return self.slipped(self.pivots[symbol(name)], ACROSS)
        return self.scale(name).set(self.known[symbol(name)], self.hand)

    def turn(self, start, heading, name, outcome):
        prefix = self.next_id("line", symbol(name))
        family = Family({value: self.svg.line(f"{prefix}-{value:.15g}") for value in self.svg.valued(prefix)})
        middle = np.mean([points.mean(axis=0) for points in self.svg.valued(prefix).values()], axis=0)
        near = start + dot(middle - start, heading)[:, None] * heading
        normal = np.broadcast_to(heading[::-1], start.shape)

        def off_the_way(points):
            return dot(points - start, normal), normal

        points = meeting(off_the_way, family.follow(self.known[symbol(name)], self.hand, near), near)
        if self.hand.steady:  # a thin line stops where it would crowd, and tells nothing exact beyond
            drawn = {value: shapely.LineString(line) for value, line in self.svg.valued(prefix).items()}
            lines = [drawn.get(value) for value in self.known[symbol(name)]]
            points[~(shapely.distance(shapely.points(np.nan_to_num(points)), lines) < 0.5)] = np.nan
        if outcome.startswith("read"):
            self.read(outcome, points, heading[::-1])
        elif outcome.startswith("go level to pivot"):
            points[:, 0] = self.svg.points(f"pivot-{PIVOTS.index(symbol(outcome)) + 1}")[0, 0]
        return points, heading[::-1]

    def strip(self, text, start, upright):
        x = np.nanmedian(upright[:, 0])
        references = {id: self.svg.points(id)[0, 0] for id in self.svg.groups if "reference-" in id}
        reference = max((id for id in references if references[id] < x + 0.01), key=references.get)
        points = self.between_guides(reference.replace("reference-", "guide-"), start, upright)
        if match := re.search(r"Go level; read (.+?)\.", text):
            self.read(match[1], points, ACROSS)
        return points, ACROSS

    def between_guides(self, prefix, start, end):
        """In proportion between the two nearest guides that reach the end."""
        guides = list(self.svg.valued(prefix).values())
        x = np.broadcast_to(end[:, 0], self.count)
        first_x = guides[len(guides) // 2][0, 0]
        guides = [guide for guide in guides if abs(guide[0, 0] - first_x) < 0.01]
        starts = np.array([guide[0, 1] for guide in guides])
        guides = [guide if guide[0, 0] < guide[-1, 0] else guide[::-1] for guide in guides]
        heights = np.array([make_interp_spline(*guide.T, k=1)(np.nan_to_num(x)) for guide in guides])  # prolonged
        reaches = np.array([(x > guide[0, 0] - 0.8) & (x < guide[-1, 0] + 0.8) for guide in guides])
        found, gaps = np.full(self.count, np.nan), np.zeros(self.count)
        for case, wanted in enumerate(start[:, 1]):
            there = np.flatnonzero(reaches[:, case])
            if len(there) > 1 and np.isfinite(wanted):
                pair = there[np.clip(np.searchsorted(starts[there], wanted), 1, len(there) - 1) - np.array([1, 0])]
                (low, high), (low_end, high_end) = starts[pair], heights[pair, case]
                found[case] = low_end + (high_end - low_end) * (wanted - low) / (high - low)
                gaps[case] = high_end - low_end
        misjudged = EYE * gaps * self.hand.random.normal(size=self.count) * (not self.hand.steady)
        return np.c_[x, found + misjudged + self.hand.slip(gaps)]

    def read(self, name, through, direction):
        scale = self.scale(name)
        self.used["tick", symbol(name)] -= 1
        self.values[symbol(name)] = scale.read(through, direction, self.hand)
        steps = cross(scale.feet[0] - through, scale.direction) / cross(direction, scale.direction)
        self.landings[symbol(name)] = through + steps[:, None] * direction
        return self.landings[symbol(name)]


def read(svg, inputs, results, truth, hand, **words):
    """The reader's value of each result, in each case of `truth`."""
    values = Way(svg, {name: truth[name] for name in inputs}, hand, **words).values
    return {name: values[name] for name in results}


def drawn_cases(svg, inputs, count=300):
    """Random cases in which each input is right on one of its lines, or if it has none, of its ticks."""
    random = np.random.default_rng(11)
    drawn = {name: svg.valued(f"line-{name}") or svg.valued(f"tick-{name}") for name in inputs}
    return {name: random.choice(list(drawn[name]), count) for name in inputs}
