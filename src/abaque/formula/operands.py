"""Sums and products as lists of operands, and back."""

from functools import reduce
from typing import TypeAlias

from abaque.formula.expression import ADD, DIVIDE, MULTIPLY, NEGATE, SUBTRACT, Call, Expression, Number, call

Operands: TypeAlias = list[tuple[float, Expression]]  # each with its sign in a sum, or its power ±1 in a product
_ONE = Number(1, "1")


def is_sum(node: Expression) -> bool:
    """Return whether the expression is a sum or a difference."""
    return isinstance(node, Call) and node.function in (ADD, SUBTRACT)


def is_product(node: Expression) -> bool:
    """Return whether the expression is a product or a quotient."""
    return isinstance(node, Call) and node.function in (MULTIPLY, DIVIDE)


def factors(node: Expression, power: float = 1) -> Operands:
    """Return the factors of a product with their powers: a/(b·c) gives [(1, a), (−1, b), (−1, c)]."""
    if not (isinstance(node, Call) and is_product(node)):
        return [(power, node)]
    first, second = node.arguments
    return factors(first, power) + factors(second, power if node.function is MULTIPLY else -power)


def join_terms(operands: Operands, sign: float = 1) -> Expression:
    """Return the sum of the operands times `sign`, with the positive terms first."""
    (first_sign, total), *rest = sorted(operands, key=lambda operand: -sign * operand[0])
    total = total if first_sign == sign else call(NEGATE, total)
    for term_sign, term in rest:
        total = call(ADD if term_sign == sign else SUBTRACT, total, term)
    return total


def join_factors(operands: Operands, power: float = 1) -> Expression:
    """Return the product of the operands to this power of ±1, as one fraction with its numbers first."""
    ordered = sorted(operands, key=lambda operand: bool(operand[1].names))
    above = [factor for exponent, factor in ordered if exponent == power and factor != _ONE] or [_ONE]
    below = [factor for exponent, factor in ordered if exponent != power]
    parts = [reduce(lambda left, right: call(MULTIPLY, left, right), part) for part in (above, below) if part]
    return call(DIVIDE, *parts) if below else parts[0]


def tidy_products(node: Expression) -> Expression:
    """Return the expression with each product as one fraction, and its sign in front: (−a)/b·c gives −(a·c/b)."""
    if not isinstance(node, Call):
        return node
    if not is_product(node):
        return Call(node.function, tuple(map(tidy_products, node.arguments)))
    operands = [(power, tidy_products(factor)) for power, factor in factors(node)]
    for index, (power, factor) in enumerate(operands):
        if isinstance(factor, Call) and factor.function is NEGATE:
            operands[index] = power, factor.arguments[0]
            return call(NEGATE, tidy_products(join_factors(operands)))
    return join_factors(operands)
