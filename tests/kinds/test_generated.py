"""Generated formulas and chains end in a true chart or in a ChartError. For more: ABAQUE_GENERATED=3000 pytest ..."""

import os
import random

import pytest

import abaque

RANGES = [(1, 10), (0.5, 4), (0, 10), (0, 1), (-5, 5), (-2, 8), (-9, -1), (10, 5000), (0.01, 0.9), (95, 105)]
FUNCTIONS = ["sqrt", "exp", "ln", "sin", "atan", "abs", "tanh"]


def formula(chance, names):
    """Every name once, and now and then one twice."""
    parts = [*names, *chance.sample(names, chance.random() < 0.35)]
    parts = [chance.choice(["{}", "{}", "{}", "{}^2", "2.5*{}", "({} + 1)", "1/{}", "{}^0.6"]).format(n) for n in parts]
    chance.shuffle(parts)
    while len(parts) > 1:
        k = chance.randrange(len(parts) - 1)
        joined = f"({parts[k]} {chance.choice('++-***/')} {parts[k + 1]})"
        parts[k : k + 2] = [chance.choice(FUNCTIONS) + joined if chance.random() < 0.12 else joined]
    return parts[0]


HARD = (220, 3073, 3423, 5341, 5371)  # three at which two stems meet, a pole in points, and swings finer than a lattice


def generated(seed):
    chance = random.Random(seed)
    names = list("abcdefghi"[: chance.choice([1, 2, 2, 3, 3, 3, 4, 4, 5, 6, 9])])
    variables = {name: {"range": chance.choice(RANGES)} for name in names}
    equations = [f"y = {formula(chance, names)}"]
    if len(names) > 2 and chance.random() < 0.35:
        cut = chance.randrange(2, len(names))
        equations = [f"k = {formula(chance, names[:cut])}", f"y = {formula(chance, ['k', *names[cut:]])}"]
        variables["k"] = {"draw": chance.random() < 0.6}
    file = {"equations": equations, "variables": variables}
    if seed % 2:
        add_wishes(chance, file, names)
    return file, chance.choice(
        [
            None,
            None,
            "grid",
            "strips" if seed % 3 == 0 else "grid",
            "alignment",
            "alignment",
            "points",
            "points",
            "slide",
            "disc",
        ]
    )


def add_wishes(chance, file, names):
    """The keys by which an author overrules us, and a formula with two cases."""
    for name in names:
        low, high = file["variables"][name]["range"]
        middle = (low + high) / 2
        bands = [{"to": middle, "name": "low"}, {"from": middle, "name": "high"}]
        wishes = [{}, {}, {"reverse": True}, {"scale": "linear"}, {"whole": high - low > 3}, {"bands": bands}]
        choices = {"choices": {"least": low, "some": middle, "the most": high}}
        file["variables"][name] = chance.choice([choices, *({"range": (low, high), **wish} for wish in wishes)])
    if chance.random() < 0.25:
        file["equations"][-1] += f" + if({name} < {middle}, 0, {name})"
    if chance.random() < 0.25:
        file["domain"] = [f"{names[0]} <= {name} + 3"]


@pytest.mark.parametrize("seed", [*range(int(os.environ.get("ABAQUE_GENERATED", 30))), *HARD])
@pytest.mark.sample(4)
def test_a_generated_formula_gives_a_true_chart_or_a_message(seed):
    file, kind = generated(seed)
    try:
        chart = abaque.load(file)
        chart._drawing({"kind": kind}).checked_sheet(several_pages=True)
    except abaque.ChartError as refusal:
        assert ";" in str(refusal)  # the cause, and what to do
    else:
        assert chart.check(kind=kind).faults == ()
