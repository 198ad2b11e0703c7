"""The text of a formula as a tree of joints, each of which keeps the formula that it stands for."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import reduce

import numpy as np

from abaque.anamorphosis.scales.axis import PIVOT, Axis
from abaque.anamorphosis.scales.warp import is_monotonic
from abaque.anamorphosis.tree.entries import Entry
from abaque.anamorphosis.tree.joints import Joint, Node
from abaque.formula.conditional import AND, OR, is_comparison
from abaque.formula.expression import (
    Array,
    Call,
    Expression,
    Name,
    call,
    evaluate,
    replace_subexpression,
    substitute,
    terms,
    walk,
)
from abaque.formula.operands import Operands, factors, is_product, is_sum, join_factors, join_terms, tidy_products
from abaque.formula.sampling import Cases
from abaque.spec.chart_spec import ChartSpec


class InseparableError(Exception):
    """More than two variables meet in one function, or round an unknown that cannot be isolated."""


class TextTree:
    """Gathers the joints of a chart's formulas. A part that is written twice is one joint."""

    def __init__(self, spec: ChartSpec, cases: Cases) -> None:
        self.spec, self.cases, self.ranges = spec, dict(cases), dict(spec.relation.ranges)
        self.in_show_units = spec.unit_context.show_unit_substitutions(spec.unit_context.quantities)
        self.nodes: dict[str, Node] = {name: Entry(Axis.plain(name, ends)) for name, ends in self.ranges.items()}
        self.formulas: dict[Node, Expression] = {}  # of each joint, in the names of its two nodes
        self.prolongs: set[Joint] = set()  # those that add one more parallel scale to the sum or product before them

    def variables(self, node: Expression) -> list[str]:
        """Return the names in the expression, without those of constants, in the order of writing."""
        names = (part.name for part in walk(node) if isinstance(part, Name))
        return [name for name in dict.fromkeys(names) if name not in self.spec.file.constants]

    def add_formula(self, formula: Expression) -> Expression:
        """Do as `add`, but keep a part whole that stands twice and holds all uses of its names, as in tanh(mL)/(mL)."""
        for part, times in Counter(walk(formula)).items():
            if times > 1 and len(names := self.variables(part)) > 1:
                with suppress(InseparableError):
                    shorter = replace_subexpression(formula, part, self.add_formula(part))
                    if shorter.names.isdisjoint(names):
                        return self.add_formula(shorter)
        return self.add(tidy_products(formula))

    def add(self, node: Expression) -> Expression:
        """Add the expression's joints, and return it as a function of one name: that of its last joint."""
        if len(self.variables(node)) <= 1 or not isinstance(node, Call):
            return node
        try:
            if is_sum(node) or is_product(node):
                return self._add_operands(node)
            if node.function.name in ("min", "max") and len(node.arguments) > 2:
                return self.add(reduce(lambda first, second: call(node.function, first, second), node.arguments))
            formula = Call(node.function, tuple(map(self.add, node.arguments)))
            is_condition = is_comparison(node) or node.function in (AND, OR)  # true or false is no number to carry
            return formula if is_condition else self._joint(formula)
        except InseparableError:
            return self._joint(node)  # it may still be a function of two

    def add_around(self, node: Expression, unknown: str) -> Expression:
        """Add the joints of each largest part without the unknown, and return the expression in their names."""
        if unknown not in node.names or not isinstance(node, Call):
            return self.add(node)
        if not (is_sum(node) or is_product(node)):
            return Call(node.function, tuple(self.add_around(argument, unknown) for argument in node.arguments))
        operands, join = (terms(node), join_terms) if is_sum(node) else (list(self._factors(node)), join_factors)
        free = [operand for operand in operands if unknown not in operand[1].names]
        bound = [(sign, self.add_around(part, unknown)) for sign, part in operands if unknown in part.names]
        return join([(1, self.add(join(free))), *bound] if free else bound)

    def _joint(self, formula: Expression, carried: Collection[str] = ()) -> Expression:
        """Return the name of the joint for a formula in two names. A formula in one name is returned as it is."""
        names = sorted(self.variables(formula), key=lambda name: name not in carried)
        if len(names) == 1:
            return formula
        if len(names) > 2 or not self.nodes.keys() >= set(names):
            raise InseparableError
        name = next((name for name, node in self.nodes.items() if self.formulas.get(node) == formula), None)
        if not name:
            name = f"{PIVOT}{len(self.nodes)}"
            self.nodes[name] = joint = Joint(self.nodes[names[0]], self.nodes[names[1]])
            self.formulas[joint] = formula
            self.cases[name] = values = evaluate(substitute(formula, self.in_show_units), self.cases)
            finite = values[np.isfinite(values)]
            self.ranges[name] = (finite.min(), finite.max()) if len(finite) else (0, 0)
        return Name(name)

    def _add_operands(self, node: Call) -> Expression:
        """Add a sum or a product as joints that take in one operand each, and return the last one's name."""
        operands, join = (terms(node), join_terms) if is_sum(node) else (list(self._factors(node)), join_factors)
        numbers = [operand for operand in operands if not self.variables(operand[1])]
        operands = [operand for operand in operands if self.variables(operand[1])]
        groups = self._grouped(operands, most_names=2)
        if len(groups) == 1:
            groups = [[operand] for operand in operands]
        added = [(group[0][0], self.add(join(group, group[0][0]))) for group in groups]
        parts = [(group[0][0], join(group, group[0][0])) for group in self._grouped(added, most_names=1)]
        is_even = {part: self._is_even(part, is_product(node)) for _, part in parts}
        so_far, *rest = sorted(parts, key=lambda operand: not is_even[operand[1]])
        for count, operand in enumerate(rest, 1):
            is_last = count == len(rest)
            sign = 1 if is_last else max(so_far[0], operand[0])
            so_far = sign, self._joint(join([so_far, operand, *(numbers if is_last else [])], sign), so_far[1].names)
            joint = self.nodes[self.variables(so_far[1])[0]]
            if count > 1 and is_even[operand[1]] and isinstance(joint, Joint):
                self.prolongs.add(joint)
        return so_far[1] if rest else join([so_far, *numbers])

    def _grouped(self, operands: Operands, most_names: int) -> list[Operands]:
        """Return the operands in groups, each of which holds at most so many names, or else just one operand."""
        name_sets = [frozenset(self.variables(part)) for _, part in operands]
        groups: dict[frozenset[str] | int, Operands] = {}
        for number, (names, operand) in enumerate(zip(name_sets, operands, strict=True)):
            widest = next((other for other in name_sets if len(other) == most_names and names <= other), names)
            groups.setdefault(widest if len(widest) <= most_names else number, []).append(operand)
        return list(groups.values())

    def _factors(self, node: Expression) -> Iterator[tuple[float, Expression]]:
        """Yield a product's factors. A power of a product comes apart too, if each part then makes a parallel scale."""
        for power, factor in factors(node):
            parts: Iterable[tuple[float, Expression]] = [(1, factor)]
            if isinstance(factor, Call) and factor.function.name in ("sqrt", "^"):
                base, *exponent = factor.arguments
                raised = [(inner, call(factor.function, part, *exponent)) for inner, part in self._factors(base)]
                if not any(map(self.variables, exponent)) and all(self._is_even(part, True) for _, part in raised):
                    parts = raised
            yield from ((power * inner, part) for inner, part in parts)

    def _is_even(self, operand: Expression, as_factor: bool) -> bool:
        """Return whether an operand is a positive number, or is in one name and only rises or only falls with it.

        With `as_factor`, the logarithm of its magnitude is tested instead.
        """
        names, formula = self.variables(operand), substitute(operand, self.in_show_units)
        if not names:
            return bool(evaluate(formula, {}) > 0)

        def warp(values: Array) -> Array:
            level = evaluate(formula, {names[0]: values})
            return np.log(np.abs(level)) if as_factor else level

        return len(names) == 1 and names[0] in self.ranges and is_monotonic(warp, self.ranges[names[0]])
