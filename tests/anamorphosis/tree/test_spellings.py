"""A chart depends on the function, and not on how its formula is spelt."""

import random

import pytest

import abaque

NAMES = "abcde"


def product_text(coefficient, powers):
    return "*".join([str(coefficient), *(f"{name}^({power})" for name, power in powers.items() if power)])


def spellings(seed):
    """A random chain of sums and products of four or five inputs, written in five ways."""
    chance = random.Random(seed)
    first, *others = NAMES[: chance.choice([4, 5])]
    nested, monomials, steps = first, [(1, {first: 1})], []
    for name in others:
        power, is_sum = chance.choice([1, 1, 2, -1]), chance.random() < 0.45
        before, term = nested, f"{name}^({power})"
        steps.append((is_sum, term))
        if is_sum:
            nested, monomials = f"({nested} + 2*{term})", [*monomials, (2, {name: power})]
        else:
            nested, monomials = f"({nested}*{term})", [(c, powers | {name: power}) for c, powers in monomials]
    common = {name: -min(powers.get(name, 0) for _, powers in monomials) for name in NAMES}
    over = {name: power for name, power in common.items() if power > 0}
    raised = [(c, {name: powers.get(name, 0) + over.get(name, 0) for name in NAMES}) for c, powers in monomials]
    return [first, *others], {
        "nested": [f"y = {nested}"],
        "expanded": ["y = " + " + ".join(product_text(*monomial) for monomial in monomials)],
        "one denominator": [f"y = ({' + '.join(product_text(*m) for m in raised)})/({product_text(1, over)})"],
        "a named step": [f"u = {before}", f"y = u + 2*{term}" if is_sum else f"y = u*{term}"],
        "solved for an input": [f"{term} = (y - {before})/2" if is_sum else f"{term} = y/{before}"],
    }


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sample(6)
def test_each_spelling_gets_as_many_moves_and_the_same_precision(seed):
    inputs, written = spellings(seed)
    variables = {name: {"range": [1, 3 + index]} for index, name in enumerate(inputs)}
    reports = {}
    for spelling, equations in written.items():
        helper = {"u": {"draw": False}} if len(equations) > 1 else {}
        chart = abaque.load({"equations": equations, "variables": variables | helper})
        # A bare figure has no heading, whose height would decide between two ways that read equally well.
        reports[spelling] = chart.check(size="190x250mm")
    nested = reports["nested"]
    assert nested.carried == 0
    assert {spelling: report.moves for spelling, report in reports.items()} == dict.fromkeys(reports, nested.moves)
    for spelling, report in reports.items():
        assert report.faults == (), spelling
        assert report.answer_percent["y"] == pytest.approx(nested.answer_percent["y"], rel=0.2), spelling
