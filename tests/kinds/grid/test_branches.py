"""Formulas with a mirrored branch or a removable gap, read back from the finished SVG."""

import numpy as np

from support.charts import chart


def test_no_line_is_drawn_for_the_mirrored_branch(svg_of):
    root = chart("z = sqrt(x + y)", x=[1, 8], y=[1, 8], z=[-4, 4])
    assert min(svg_of(root, kind="grid").valued("line-z")) > 0


def test_lines_pass_through_a_removable_gap(svg_of):
    svg = svg_of(chart("L = (a - b)/ln(a/b)", a=[1, 100], b=[1, 100]))
    for value in (2, 5, 20, 50):
        points = svg.points(f"line-L-{value}")
        where = svg.scale("a").point(value)[0], svg.scale("b").point(value)[1]
        # Within a label's breadth of a = b, and not cut there by anything else.
        assert np.hypot(*(points - where).T).min() < 4
    pieces = [svg.groups[id][0].get("d").count("M") for id in svg.groups if id.startswith("line-L-")]
    assert min(pieces) == 1
