"""Random expressions, written in each notation by its own rules, must all be read with their value."""

import math
import operator
import random

import pytest

from abaque import ChartError
from abaque.formula.expression import evaluate
from abaque.formula.parse import Vocabulary, parse_equations

VALUES = {"a": 1.3, "rho": 0.7, "x_1": 2.1}
ARITHMETIC = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "minus": operator.neg,
    "sqrt": math.sqrt,
    "ln": math.log,
    "log10": math.log10,
    "sin": math.sin,
    "abs": abs,
    "max": max,
    "atan2": math.atan2,
}
BINARY = ("+", "-", "*", "/", "^", "max", "atan2")
BINDING = {"+": 1, "-": 1, "*": 2, "/": 2, "minus": 3, "^": 4}
ATOM = 9
PLAIN = {"a": "a", "rho": "rho", "x_1": "x_1", "minus": "-{}", "()": "({})", "point": "."}
PLAIN |= {sign: f"{{}} {sign} {{}}" for sign in "+-*/"} | {"^": "{}^{}", "max": "max({}, {})", "atan2": "atan2({}, {})"}
PLAIN |= {name: f"{name}({{}})" for name in ("sqrt", "ln", "log10", "sin", "abs")} | {"whole": "y = {}"}
EXCEL = PLAIN | {name: f"{name.upper()}({{}})" for name in ("sqrt", "ln", "sin", "abs")}
EXCEL |= {"a": "$A$2", "rho": "B2", "x_1": "C$2", "log10": "LOG({})", "atan2": "ATAN2({1},{0})", "whole": "={}"}
NOTATIONS = {
    "plain": PLAIN,
    "decimal commas": PLAIN | {"point": ",", "max": "max({}; {})", "atan2": "atan2({}; {})"},
    "numpy": PLAIN
    | {"^": "{}**{}", "ln": "np.log({})", "max": "np.maximum({}, {})", "atan2": "np.arctan2({}, {})"}
    | {"whole": "y = {}  # note"},
    "matlab": PLAIN | {"*": "{}.*{}", "/": "{} ./ {}", "^": "{}.^{}", "whole": "y = {};"},
    "unicode": PLAIN
    | {"a": "𝑎", "rho": "ρ", "x_1": "x₁", "*": "{} × {}", "/": "{} ÷ {}", "-": "{} − {}", "minus": "−{}"}
    | {"sqrt": "√({})", "log10": "log₁₀({})", "abs": "|({})|"},
    "excel": EXCEL | {"max": "MAX({},{})"},
    "excel with semicolons": EXCEL | {"point": ",", "max": "MAX({};{})", "atan2": "ATAN2({1};{0})"},
    "latex": PLAIN
    | {"rho": r"\rho ", "x_1": "x_{1}", "*": r"{} \cdot {}", "/": r"\frac{{{}}}{{{}}}", "^": "{}^{{{}}}"}
    | {"sqrt": r"\sqrt{{{}}}", "ln": r"\ln\left({}\right)", "log10": r"\log_{{10}}({})", "sin": r"\sin({})"}
    | {"abs": r"\left|{}\right|", "max": r"\max({}, {})", "atan2": r"\operatorname{{atan2}}({}, {})"}
    | {"()": r"\left({}\right)", "whole": r"{{\displaystyle y = {}}}"},
}


def random_tree(chance, depth):
    if not depth or chance.random() < 0.15:
        return chance.choice([*VALUES, *VALUES, 2, 3, 0.5, 1.25])
    name = chance.choice([*ARITHMETIC, *BINDING, *BINDING])
    return (name, *(random_tree(chance, depth - 1) for _ in range(1 + (name in BINARY))))


def value_of(tree):
    if isinstance(tree, tuple):
        return ARITHMETIC[tree[0]](*map(value_of, tree[1:]))
    return VALUES.get(tree, tree)


def written(tree, notation):
    """The text, with only the brackets that the notation needs, and how tightly it binds."""
    forms = NOTATIONS[notation]
    if not isinstance(tree, tuple):
        return forms.get(tree) or str(tree).replace(".", forms["point"]), ATOM
    name, *operands = tree
    is_excel = notation.startswith("excel")
    binding = 5 if is_excel and name == "minus" else BINDING.get(name, ATOM)
    needs = {"minus": [binding + 1], "^": [4, 5] if is_excel else [ATOM, ATOM]}.get(name, [binding, binding + 1])
    if name not in BINDING or (notation == "latex" and name == "/"):
        needs = [0, 0]
    elif notation == "latex" and name == "^":
        needs = [ATOM, 0]
    parts = (written(operand, notation) for operand in operands)
    texts = [text if has >= need else forms["()"].format(text) for (text, has), need in zip(parts, needs, strict=False)]
    return forms[name].format(*texts), binding


def cases(count):
    chance = random.Random(21)
    while count:
        tree = random_tree(chance, 4)
        try:
            value = value_of(tree)
        except (ValueError, ArithmeticError):
            continue
        if abs(value) < 1e9:
            count -= 1
            yield tree, value


@pytest.mark.parametrize("notation", NOTATIONS)
def test_random_expressions_are_read_with_their_value(notation):
    values = dict(zip(("A2", "B2", "C2"), VALUES.values(), strict=True)) if notation.startswith("excel") else VALUES
    refused = []
    for tree, expected in cases(300):
        text = NOTATIONS[notation]["whole"].format(written(tree, notation)[0])
        try:
            (equation,) = parse_equations([text], Vocabulary(declared=values))
        except ChartError as error:
            refused.append(str(error))
        else:
            assert float(evaluate(equation.right, values)) == pytest.approx(expected, rel=1e-12, abs=1e-9), text
    # With decimal commas and no semicolon to show it, LOG(x+0,5) is rightly refused as ambiguous.
    assert len(refused) <= (9 if notation == "excel with semicolons" else 0), refused
