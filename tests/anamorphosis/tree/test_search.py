"""The trees of formulas whose structure is known."""

import numpy as np
import pytest

import abaque
from abaque.anamorphosis.sampler import usual_cases
from abaque.anamorphosis.tree.entries import Entry, settings_of
from abaque.anamorphosis.tree.search import find_tree
from support.charts import chart


def tree_of(equation, names, low=1):
    spec = chart(equation, **{name: [low, 3] for name in names})._spec
    return find_tree(spec, usual_cases(spec))


def text(node):
    """The entries in their order, with each branch in brackets."""
    if isinstance(node, Entry):
        return node.variable
    return text(node.carried) + (text(node.added) if isinstance(node.added, Entry) else f"({text(node.added)})")


@pytest.mark.parametrize(
    ("equation", "names", "expected"),
    [
        ("y = a*b*d + a*c*d", "abcd", "bcad"),
        ("y = a*b*c/(a*b + b*c + a*c)", "abc", "abc"),
        ("y = a*b + c*d", "abcd", "ab(cd)"),
        ("y = c/(a + sqrt(a^2 + b^3)) + d", "abcd", "abcd"),
        ("y + ln(y) = (b + c)*a", "abc", "bca"),
        ("y = if(a + c > 4, 2, 1)*(a + c)*b", "abc", "acb"),
        ("y = if(b > 2, 1.2, 1)*(a + c)", "abc", "acb"),
    ],
)
def test_each_input_is_entered_once_where_that_is_possible(equation, names, expected):
    assert text(tree_of(equation, names).root) == expected


@pytest.mark.parametrize(
    ("equation", "names", "twice"),
    [
        ("y = w*L^4/8 + P*L^3/3 + c*L^3", "wLPc", "L"),
        ("y = v*t + v^2/(m + G)", "vtmG", "v"),
        ("y = (a*(b + 5) + c*d)/(a + c)", "abcd", "bd"),
    ],
)
def test_one_input_is_entered_twice_where_it_must_be(equation, names, twice):
    tree = tree_of(equation, names, low=1.5)
    entered = [entry.variable for entry in tree.root.entries]
    (repeated,) = {name for name in entered if entered.count(name) > 1}
    assert repeated in twice
    assert len(entered) == len(names) + 1
    assert tree.function(settings_of(tree.root.entries, tree.cases)) == pytest.approx(tree.cases["y"])


@pytest.mark.parametrize("size", [1e-2, 1e-3])
def test_a_tangle_that_would_show_on_paper_is_not_overlooked(size):
    tree = tree_of(f"y = (a + b)*c + {size}*a*c^2", "abc")
    assert tree is None or tree.has_repeats


def test_a_function_that_nothing_untangles_has_no_tree():
    def y(a, b, c, d):
        return np.sin(a * b + c) * d + np.cos(c * d + a) * b

    assert tree_of(y, "abcd") is None


@pytest.mark.parametrize(("last", "has_tree"), [("y = s^2*c", True), ("y = a*s*c", False)])
def test_a_named_variable_stands_on_the_way_only_if_the_result_goes_by_it(last, has_tree):
    spec = abaque.load(f"s = a + b; {last}", a="1..3", b="1..3", c="1..3")._spec
    assert (find_tree(spec, usual_cases(spec)) is not None) == has_tree
