"""Follows the moves that a chart in stages prints, on its finished SVG, with no code of the package."""

import re

import numpy as np

from support.directions_reader import PIVOTS, prose, ruler_moves
from support.svg_reader import MM, NS, line_errors, off_ruler, on_pivot


class Box:
    """What lies under one numbered rule, by the plain names of its scales."""

    def __init__(self, svg, number):
        (left, top), (right, _) = svg.points(f"stage-{number}")
        rules = (svg.points(id)[0, 1] for id in svg.groups if id.startswith("stage-"))
        bottom = max((y for y in rules if y < top - 1), default=0)

        def holds(x, y):
            return left - 2 < x < right + 2 and bottom < y < top

        self.svg, inside = svg, [id for id in svg.groups if "-" in id and holds(*svg.points(id)[0])]
        found = (re.fullmatch(r"((?:again-)*(?:tick|line))-(\w+)--?[\d.]+", id) for id in inside)
        self.stems = {match[2]: match[1] for match in found if match}
        self.pivots = sorted(int(id[6:]) for id in inside if id.startswith("pivot-"))
        places = (
            (float(t.get("x")) * MM, svg.size[1] - float(t.get("y")) * MM, t.text) for t in svg.root.iter(f"{NS}text")
        )
        runs = [(y, text) for x, y, text in places if holds(x, y)]
        self.text = "".join(text for y, text in runs if y > top - 14).replace("\xa0", "").replace(" ", "")
        self.joins = re.findall(r"Join [^.]+\.", prose(text for _, text in runs))

    def scale(self, name):
        return self.svg.scale(name, self.stems[name])

    def valued(self, stem):
        return self.svg.valued(f"{self.stems[stem.removeprefix('line-')]}-{stem.removeprefix('line-')}")


def miss_in_box(box, result, inputs, formula):
    """In mm: of the result's lines on a grid, or of the last position of the ruler, laid as the box prints it."""
    if box.stems[result].endswith("line"):
        x, y = sorted(inputs, key=lambda name: np.ptp(box.scale(name).feet[:, 1]))
        return max(line_errors(box, result, x, y, lambda a, b: formula(**{x: a, y: b})).values())
    random = np.random.default_rng(3)
    case = {name: random.choice(box.scale(name).values, 300) for name in inputs}
    case[result] = formula(**case)
    on_scale = box.scale(result).holds(case[result])
    assert on_scale.sum() > 100
    points = {name: box.scale(name).point(values[on_scale]) for name, values in case.items()}
    *steps, last = ruler_moves(box.joins)
    assert len(steps) == len(box.pivots)
    if not steps:  # one ruler has no order, and a scale may be printed as an expression and not by its id
        last = [*inputs, result]
    assert last[-1] == result
    assert sorted(name for move in (*steps, last) for name in move if name in inputs) == sorted(inputs)
    for first, second, pivot in steps:
        points[pivot] = on_pivot(box.svg, box.pivots[PIVOTS.index(pivot)], points[first], points[second])
    return off_ruler(*(points[name] for name in last)).max()
