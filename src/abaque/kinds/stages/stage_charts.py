"""Each stage as a chart of its own, with what its box is called."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from abaque.formula.expression import MULTIPLY, Call, Expression, Number, substitute
from abaque.formula.relation import Relation
from abaque.kinds.stages.splitting import Stage
from abaque.kinds.stages.stage_plan import StagePlan
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.formulas import inline_expression
from abaque.layout.text.phrase import Phrase, Span, phrase, plain_text
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Arrangement, Variable
from abaque.units.dimensions.assignment import UnitAssignment, Verdict
from abaque.units.dimensions.coefficients import are_mathematical

_LONGEST_NAME = 9  # letters of an expression that can still head its own scale
_MOST_UNIT_FACTORS = 2  # in the unit of an intermediate result; a longer one would not help the reader


@dataclass(frozen=True)
class StageChart:
    """One stage, with the spec of the small chart that draws it."""

    stage: Stage
    spec: ChartSpec


def stage_charts(stage_plan: StagePlan) -> Iterator[StageChart]:
    """Yield each stage of the plan with a spec that holds only its variables and its equation."""
    spec = stage_plan.spec
    quantities = {**spec.unit_context.quantities, **dict(_intermediate_variables(stage_plan))}
    constants = {name: constant.model_copy(update={"shifts": ""}) for name, constant in spec.file.constants.items()}
    changes = {"chart": Arrangement(), "examples": (), "measurements": {}, "constants": constants}
    file, seen = spec.file.model_copy(update=changes), set[str]()
    for stage in stage_plan.stages:
        stage_names = [*stage.inputs, stage.result]
        # Further units and tied variables stand beside a variable's first scale only.
        first = set(stage_names) - seen
        ties = {name: tie for name, tie in stage_plan.ties.items() if tie.right.names & first}
        seen |= first
        variables = {}
        for name in (*stage_names, *ties):
            variable = quantities[name]
            assert isinstance(variable, Variable)
            is_first_scale = name in first or name in ties
            update = {"draw": True} if is_first_scale else {"draw": True, "also": ()}
            variables[name] = variable.model_copy(update=update)
        printed = (stage.equation, *ties.values())
        equations = tuple(equation.substitute(stage_plan.in_show_units) for equation in printed)
        relation = Relation(equations, tuple(variables), {name: stage_plan.ranges[name] for name in variables})
        working = replace(
            spec.unit_context,
            quantities=quantities,
            interpretation=replace(spec.unit_context.interpretation, printed=printed),
        )
        limits = tuple(limit for limit in spec.limits if limit.in_show_units.names <= variables.keys())
        domain = tuple(limit for limit in spec.domain if limit.in_show_units.names <= variables.keys())
        changed = {
            "file": file,
            "unit_context": working,
            "relation": relation,
            "limits": limits,
            "domain": domain,
            "doubts": (),
        }
        yield StageChart(stage, replace(spec, variables=variables, names_with_given_range=stage.inputs, **changed))  # type: ignore[arg-type]


def _intermediate_variables(stage_plan: StagePlan) -> Iterator[tuple[str, Variable]]:
    """Yield (name, its declaration as a variable) for each result that passes between stages.

    If the user defined an undrawn variable by the same formula, its words, symbol and unit are used.
    """
    spec, written = stage_plan.spec, dict[str, Expression]()
    assignment = UnitAssignment(spec.units, spec.takes)
    for name, formula in stage_plan.formulas.items():
        written[name] = substitute(formula, written)
        helper = stage_plan.helpers.get(written[name])
        if helper:
            declared = spec.variables[helper]
            yield name, Variable(name=declared.name, symbol=declared.symbol or helper, show=spec.takes[helper])
        else:
            yield name, Variable(show=_unit_text(written[name], assignment))


def _unit_text(formula: Expression, assignment: UnitAssignment) -> str:
    """Return the unit of the formula's value, such as "m/s", given its variables' units in `assignment`.

    It is "" if the unit is in doubt, as when a bare number may hide one, or if it is too long to help.
    """
    finder = assignment.make_finder()
    term = finder.visit(formula)
    sound = all(assignment.verdict(balance) is Verdict.UNITS_AGREE for balance in finder.balances)
    text = assignment.unit_text(term)
    plain = (
        are_mathematical(assignment.pure_numbers(term)) and not assignment.names_without_unit(term) and not term.arcs
    )
    short = 0 < len(text.powers) <= _MOST_UNIT_FACTORS and all(power % 1 == 0 for power in text.powers.values())
    if not (sound and plain and short):
        return ""
    return _equivalent_named_unit(str(text), assignment) if len(text.powers) > 1 else str(text)


def _equivalent_named_unit(unit: str, assignment: UnitAssignment) -> str:
    """Return a unit already used in the formula that equals `unit`, as Ω equals Hz·H; or `unit` itself if none does."""
    measure = assignment.units.measure(unit)
    ratios = {
        candidate: assignment.units.measure(candidate).times(measure, -1)
        for candidate in assignment.equation_units.values()
        if candidate
    }
    return next(
        (candidate for candidate, ratio in ratios.items() if not ratio.bases and math.isclose(ratio.size, 1)), unit
    )


def intermediate_symbols(stage_plan: StagePlan, formatter: Formatter) -> dict[str, Phrase]:
    """Return by name the symbol of each intermediate result that the user has given none.

    It is its expression if that is short, else a letter such as s₁.
    """
    found, letters = {}, (phrase(phrase("s", face="italic"), Span(str(k), script=-1)) for k in count(1))
    taken = {plain_text(formatter.symbol(name)) for name in stage_plan.spec.unit_context.quantities}
    for name, formula in stage_plan.formulas.items():
        if formatter.spec.quantity(name).symbol:
            continue
        text = inline_expression(_without_angle_factors(formula), formatter)
        stands_alone = formula.names.isdisjoint(stage_plan.formulas) and len(plain_text(text)) <= _LONGEST_NAME
        found[name] = text if stands_alone else next(letter for letter in letters if plain_text(letter) not in taken)
    return found


def stage_title(part: StageChart, stage_plan: StagePlan, formatter: Formatter) -> Phrase:
    """Return a stage's title, such as "T₂ − T₁" or "s₁ = f L/D".

    An earlier result that has no letter of its own is written out as its expression.
    """
    spelled = {
        name: formula
        for name, formula in stage_plan.formulas.items()
        if name in formatter.symbols
        and formatter.symbols[name] == inline_expression(_without_angle_factors(formula), formatter)
    }
    equation = part.stage.equation.substitute({name: f for name, f in spelled.items() if name != part.stage.result})
    left, right = (
        inline_expression(_without_angle_factors(side), formatter) for side in (equation.left, equation.right)
    )
    return right if left == right else phrase(left, " = ", right)


def _without_angle_factors(node: Expression) -> Expression:
    """Return the expression without the factors that turn degrees into radians, which nobody typed."""
    if not isinstance(node, Call):
        return node
    first, last = node.arguments[0], node.arguments[-1]
    if node.function is MULTIPLY and any(isinstance(part, Number) and not part.text for part in (first, last)):
        return _without_angle_factors(first if isinstance(last, Number) and not last.text else last)
    return Call(node.function, tuple(map(_without_angle_factors, node.arguments)))
