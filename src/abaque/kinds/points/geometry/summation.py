"""A formula as a total of one term for each input, with its results as functions of that total."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from abaque.anamorphosis.scales.axis import PIVOT
from abaque.anamorphosis.separating.algebraic import Parts, Rearranger
from abaque.errors import ChartError, join_names
from abaque.formula.conditional import IF
from abaque.formula.expression import (
    ADD,
    MULTIPLY,
    POWER,
    Array,
    Call,
    Equation,
    Expression,
    Name,
    Number,
    builtin_name,
    call,
    constant_value,
    evaluate,
    names_in_order,
    replace_subexpression,
    substitute,
    walk,
)
from abaque.formula.operands import is_product
from abaque.formula.relation import Relation
from abaque.formula.sampling import Cases
from abaque.spec.chart_spec import ChartSpec

TOTAL = f"{PIVOT}total"


@dataclass(frozen=True)
class InputTerm:
    """What one input adds to the total."""

    variable: str
    given: tuple[str, ...]  # the choices on which it depends too
    formula: Expression

    def level(self, case: Mapping[str, Array]) -> Array:
        """Return the term's value in each case."""
        return evaluate(self.formula, case) + 0 * case[self.variable]


@dataclass(frozen=True)
class Summation:
    """A formula as terms that add up to a total, and the link from that total to the results."""

    terms: tuple[InputTerm, ...]
    link: Relation  # between TOTAL and the results
    method: str
    way: float = 1  # −1 if the terms are the negatives of those that were written

    def total(self, cases: Cases) -> Array:
        """Return the sum of the terms in each case."""
        return np.asarray(sum(term.level(cases) for term in self.terms))

    def result(self, name: str, totals: Array) -> Array:
        """Return the values of the named result at these totals."""
        return self.link.solve_one({TOTAL: totals})[name]

    def total_formula(self, name: str) -> Expression | None:
        """Return the total as an expression in the named result, or None if algebra gives none.

        If several totals give the same result, it finds only one of them.
        """
        source = dict(self.link.restricted_to([TOTAL, name]).steps([name])).get(TOTAL)
        return None if source is None or isinstance(source, Equation) or source.names != {name} else source


def to_summation(spec: ChartSpec, inputs: Sequence[str], results: Sequence[str], cases: Cases) -> Summation:
    """Return the formula as a sum of one term for each input, with the equations that give the results from that sum.

    The sum's sign is chosen, by trying the `cases`, so that it rises with the first result, or with a statistical
    model's risk. Raises a ChartError if the formula is no such sum.
    """
    equations, helpers = _equations_in_inputs(spec.relation, inputs, results)
    core = _core_expression(equations, frozenset(inputs), results)
    choices = frozenset(name for name in inputs if spec.variables[name].choices)
    parts, method = _take_apart(core, choices)
    if _interacting_names(parts, choices):
        # An input with listed values can have a row for each of them, as a choice does.
        choices = frozenset(name for name in inputs if spec.variables[name].listed_values)
        parts, method = _take_apart(core, choices)
    if names := _interacting_names(parts, choices):
        raise ChartError(
            f"{join_names(name for name in inputs if name in names)} act together, so the formula is no sum of one "
            "term for each input; hold one of them (--set), list its values, or draw it as a grid or an alignment"
        )
    offset = sum(constant_value(part) for part in parts if not part.names)
    grouped = list(_group_into_terms([part for part in parts if part.names], inputs, spec, choices))

    def build(way: float) -> Summation:
        whole: Expression = call(ADD, call(MULTIPLY, way, Name(TOTAL)), offset)
        if method == "logarithmic":
            whole = call(MULTIPLY, float(np.sign(np.median(evaluate(core, cases)))), call("exp", whole))
        linked = tuple(
            Equation(replace_subexpression(e.left, core, whole), replace_subexpression(e.right, core, whole))
            for e in equations
        )
        names = names_in_order(linked)
        link = Relation(linked, tuple(names), {n: ends for n, ends in spec.relation.ranges.items() if n in names})
        terms = tuple(replace(term, formula=call(MULTIPLY, way, term.formula)) for term in grouped)
        return Summation(terms, link, method, way)

    rising = build(1)
    totals = rising.total(cases)
    guides = [*(helper for helper in helpers if core in walk(helper)), *_hazards(equations[0], core)]
    guide = evaluate(guides[0], cases) if guides and guides[0].names <= cases.keys() else cases[results[0]]
    falls = guide[np.argmax(totals)] < guide[np.argmin(totals)]
    return build(-1) if falls != spec.variables[results[0]].reverse else rising


def _take_apart(core: Expression, choices: frozenset[str]) -> tuple[list[Expression], str]:
    """Return the summands of the expression, or those of its logarithm if only they separate; and the method's name."""
    algebra = _RearrangerWithChoices(frozenset(), choices)
    parts = _weighted(algebra.summands(core, 1))
    if _interacting_names(parts, choices):
        factors = _weighted(algebra.log_summands(core, 1))
        if not _interacting_names(factors, choices):
            return factors, "logarithmic"
    return parts, "separable"


def _equations_in_inputs(
    relation: Relation, inputs: Sequence[str], results: Sequence[str]
) -> tuple[list[Equation], list[Expression]]:
    """Return the results' equations with all intermediate variables substituted, and the formulas of
    those variables.
    """
    known: dict[str, Expression] = {}
    equations = []
    for name, source in relation.restricted_to([*inputs, *results]).steps(inputs):
        if isinstance(source, Equation):
            equations.append(source.substitute(known))
        else:
            known[name] = substitute(source, known)
            if name in results:
                equations.append(Equation(Name(name), known[name]))
    return equations, [formula for name, formula in known.items() if name not in results]


def _core_expression(equations: Sequence[Equation], inputs: frozenset[str], results: Sequence[str]) -> Expression:
    """Return the smallest subexpression outside which no input occurs: a + b, for p = 1 / (1 + exp(a + b)).

    Raises a ChartError if there is none.
    """
    nodes = {node: None for equation in equations for node in walk(equation.residual) if node.names == inputs}
    for node in sorted(nodes, key=lambda node: node.size):
        if all(
            inputs.isdisjoint(replace_subexpression(equation.residual, node, Number(0)).names) for equation in equations
        ):
            return node
    if len(results) > 1:
        raise ChartError(f"{join_names(results)} do not follow from one sum; give all but one draw = false")
    raise ChartError(f"{results[0]} does not follow from one sum of the inputs; draw it as a grid or an alignment")


def _hazards(equation: Equation, core: Expression) -> Iterator[Expression]:
    """Yield each exp(…) that contains `core` and itself stands in an exponent, as in a survival S0^exp(sum).

    By custom, the points of such a model rise with that risk, and not with the survival.
    """
    for node in walk(equation.residual):
        if isinstance(node, Call) and (node.function is POWER or builtin_name(node) == "exp"):
            yield from (
                inner for inner in walk(node.arguments[-1]) if builtin_name(inner) == "exp" and core in walk(inner)
            )


def _interacting_names(parts: Sequence[Expression], choices: frozenset[str]) -> frozenset[str]:
    """Return the variables of the first expression that holds more than one, not counting `choices`; else
    an empty set.
    """
    return next((part.names - choices for part in parts if len(part.names - choices) > 1), frozenset())


@dataclass(frozen=True)
class _RearrangerWithChoices(Rearranger):
    """The same algebra, in which choices count as constants, and what does not come apart stays one summand."""

    choices: frozenset[str]

    def summands(self, node: Expression, weight: float) -> Parts:
        """Return weight · node as weighted summands. A factor or a condition of choices goes into each of them."""
        if len(node.names) > 1 and isinstance(node, Call):
            first, last = node.arguments[0], node.arguments[-1]
            if node.function is IF and first.names <= self.choices:
                return _conditional_summands(first, *(self.summands(branch, weight) for branch in node.arguments[1:]))
            if is_product(node) and last.names <= self.choices and len(last.names) <= len(first.names):
                return [(inner, call(node.function, part, last)) for inner, part in self.summands(first, weight)]
            if node.function is MULTIPLY and first.names <= self.choices:
                return [(inner, call(MULTIPLY, first, part)) for inner, part in self.summands(last, weight)]
        return super().summands(node, weight) or [(weight, node)]

    def log_summands(self, node: Expression, weight: float) -> Parts:
        """Return weight · ln |node| as weighted summands."""
        if len(node.names) > 1 and isinstance(node, Call) and node.arguments[0].names <= self.choices:
            first, *rest = node.arguments
            if node.function is IF:
                return _conditional_summands(first, *(self.log_summands(branch, weight) for branch in rest))
            if node.function is POWER and rest[0].names:
                return self.summands(call(MULTIPLY, call("ln", first), rest[0]), weight)
        return super().log_summands(node, weight) or [(weight, call("ln", call("abs", node)))]


def _conditional_summands(condition: Expression, then: Parts, otherwise: Parts) -> Parts:
    """Return the summands of both branches of a condition, each made 0 where its branch does not hold."""
    where_true = [(weight, call(IF, condition, part, 0)) for weight, part in then]
    return [*where_true, *((weight, call(IF, condition, 0, part)) for weight, part in otherwise)]


def _weighted(parts: Parts) -> list[Expression]:
    """Return each summand multiplied by its weight."""
    return [part if weight == 1 else call(MULTIPLY, weight, part) for weight, part in parts]


def _group_into_terms(
    parts: Sequence[Expression], inputs: Sequence[str], spec: ChartSpec, choices: frozenset[str]
) -> Iterator[InputTerm]:
    """Yield for each input the sum of those `parts` that belong to it, with the choices that the sum also depends on.

    A choice that occurs only within other inputs' sums gets none of its own.
    """
    groups: dict[str, list[Expression]] = {}

    def rank(name: str) -> tuple[bool, bool, int, int]:
        named = spec.variables[name].choices
        return name in choices, bool(named), -len(named), inputs.index(name)

    def names_of(owner: str) -> frozenset[str]:
        return frozenset[str]().union(*(part.names for part in groups[owner]))

    for part in sorted(parts, key=lambda part: (min(map(rank, part.names))[:2], -len(part.names))):
        main_name = min(part.names, key=rank)
        holders = (owner for owner in groups if main_name in choices and part.names <= names_of(owner))
        groups.setdefault(next(holders, main_name), []).append(part)
    for name in (name for name in inputs if name in groups):
        given = tuple(other for other in inputs if other != name and other in names_of(name))
        yield InputTerm(name, given, reduce(lambda one, other: call(ADD, one, other), groups[name]))
