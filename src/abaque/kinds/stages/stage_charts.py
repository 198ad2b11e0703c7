"""Each stage as a chart of its own, with what its box is called."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from abaque.formula.expression import MULTIPLY, Call, Equation, Expression, Number
from abaque.formula.relation import Relation
from abaque.kinds.stages.stage_plan import StagePlan
from abaque.layout.text.block import Block
from abaque.layout.text.formatter import Formatter
from abaque.layout.text.formulas import display_equation, display_expression, inline_expression
from abaque.layout.text.lettering import set_paragraph
from abaque.layout.text.phrase import Phrase, Span, phrase, plain_text
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Arrangement, Variable

_LONGEST_NAME = 9  # letters of an expression that can still head its own scale


@dataclass(frozen=True)
class StageChart:
    """The small chart in one box."""

    result: str
    inputs: tuple[str, ...]
    spec: ChartSpec


def stage_charts(stage_plan: StagePlan) -> Iterator[StageChart]:
    """Yield each stage of the plan with a spec that holds only its variables and its equation."""
    spec = stage_plan.spec
    quantities = {**spec.unit_context.quantities, **stage_plan.carried}
    constants = {name: constant.model_copy(update={"shifts": ""}) for name, constant in spec.file.constants.items()}
    changes = {"chart": Arrangement(), "examples": (), "measurements": {}, "constants": constants}
    file, seen = spec.file.model_copy(update=changes), set[str]()
    for result, equation in stage_plan.equations.items():
        inputs = stage_plan.inputs(result)
        stage_names = [*inputs, result]
        # Further units and tied variables stand beside a variable's first scale only.
        first = set(stage_names) - seen
        ties = {name: tie for name, tie in stage_plan.ties.items() if tie.right.names & first}
        seen |= first
        variables = {}
        for name in (*stage_names, *ties):
            variable = quantities[name]
            assert isinstance(variable, Variable)
            is_first_scale = name in first or name in ties
            variable = variable if is_first_scale else variable.without_further_units()
            variables[name] = variable.model_copy(update={"draw": True})
        printed = (equation, *ties.values())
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
        yield StageChart(result, inputs, replace(spec, variables=variables, names_with_given_range=inputs, **changed))  # type: ignore[arg-type]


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


def stage_title(part: StageChart, stage_plan: StagePlan, formatter: Formatter, size: float, width: float) -> Block:
    """Return a box's title, such as "T₂ − T₁" or "s₁ = f L/D", at `size` points and at most `width` mm wide.

    Its fractions are stacked if that fits. A carried number that has no letter is written out as its expression.
    """
    spelled = {
        name: formula
        for name, formula in stage_plan.formulas.items()
        if formatter.symbols.get(name) == inline_expression(_without_angle_factors(formula), formatter)
    }
    equation = stage_plan.equations[part.result].substitute(spelled)
    left, right = (_without_angle_factors(side) for side in (equation.left, equation.right))
    if left == right:
        return display_expression(right, formatter, size)
    stacked = display_equation(Equation(left, right), formatter, size, width)
    if stacked.width <= width:
        return stacked
    return set_paragraph(
        phrase(inline_expression(left, formatter), " = ", inline_expression(right, formatter)), size, width
    )


def _without_angle_factors(node: Expression) -> Expression:
    """Return the expression without the factors that turn degrees into radians, which nobody typed."""
    if not isinstance(node, Call):
        return node
    first, last = node.arguments[0], node.arguments[-1]
    if node.function is MULTIPLY and any(isinstance(part, Number) and not part.text for part in (first, last)):
        return _without_angle_factors(first if isinstance(last, Number) and not last.text else last)
    return Call(node.function, tuple(map(_without_angle_factors, node.arguments)))
