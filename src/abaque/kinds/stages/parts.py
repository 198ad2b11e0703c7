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
from abaque.layout.text.formulas import inline
from abaque.layout.text.phrase import Phrase, Span, phrase, unstyled
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Arrangement, Variable
from abaque.units.dimensions.assignment import UnitAssignment, Verdict
from abaque.units.dimensions.coefficients import all_of_mathematics

_LONGEST_NAME = 9  # letters of an expression that can still head its own scale


@dataclass(frozen=True)
class StageChart:
    stage: Stage
    spec: ChartSpec


def parts(workings: StagePlan) -> Iterator[StageChart]:
    spec = workings.spec
    quantities = {**spec.working.quantities, **dict(_intermediates(workings))}
    constants = {name: constant.model_copy(update={"shifts": ""}) for name, constant in spec.file.constants.items()}
    changes = {"chart": Arrangement(), "examples": (), "measurements": {}, "constants": constants}
    file, seen = spec.file.model_copy(update=changes), set[str]()
    for stage in workings.stages:
        own = [*stage.inputs, stage.result]
        # Further units and tied variables stand beside a variable's first scale only.
        first = set(own) - seen
        ties = {name: tie for name, tie in workings.ties.items() if tie.right.names & first}
        seen |= first
        variables = {}
        for name in (*own, *ties):
            variable = quantities[name]
            assert isinstance(variable, Variable)
            variables[name] = variable.model_copy(
                update={"draw": True} | ({} if name in first | ties.keys() else {"also": ()})
            )
        printed = (stage.equation, *ties.values())
        equations = tuple(equation.substitute(workings.in_show_units) for equation in printed)
        relation = Relation(equations, tuple(variables), {name: workings.ranges[name] for name in variables})
        working = replace(spec.working, quantities=quantities, reading=replace(spec.working.reading, printed=printed))
        limits = tuple(limit for limit in spec.limits if limit.working.names <= variables.keys())
        domain = tuple(limit for limit in spec.domain if limit.working.names <= variables.keys())
        changed = {
            "file": file,
            "working": working,
            "relation": relation,
            "limits": limits,
            "domain": domain,
            "doubts": (),
        }
        yield StageChart(stage, replace(spec, variables=variables, ranged=stage.inputs, **changed))  # type: ignore[arg-type]


def _intermediates(workings: StagePlan) -> Iterator[tuple[str, Variable]]:
    spec, written = workings.spec, dict[str, Expression]()
    assignment = UnitAssignment(spec.units, spec.takes)
    for name, formula in workings.formulas.items():
        written[name] = substitute(formula, written)
        helper = workings.helpers.get(written[name])
        if helper:
            own = spec.variables[helper]
            yield name, Variable(name=own.name, symbol=own.symbol or helper, show=spec.takes[helper])
        else:
            yield name, Variable(show=_unit(written[name], assignment))


def _unit(formula: Expression, assignment: UnitAssignment) -> str:
    """Only where no number can hide one, and it is short enough to help."""
    finder = assignment.finder()
    term = finder.term(formula)
    sound = all(assignment.verdict(balance) is Verdict.EVEN for balance in finder.balances)
    text = assignment.text(term)
    plain = all_of_mathematics(assignment.numbers(term)) and not assignment.unitless(term) and not term.arcs
    short = 0 < len(text.powers) <= 2 and all(power % 1 == 0 for power in text.powers.values())
    if not (sound and plain and short):
        return ""
    return _as_named(str(text), assignment) if len(text.powers) > 1 else str(text)


def _as_named(unit: str, assignment: UnitAssignment) -> str:
    """Ω for Hz·H, where the formula takes some name in a unit of just that kind and size."""
    measure = assignment.units.measure(unit)
    ratios = {own: assignment.units.measure(own).times(measure, -1) for own in assignment.taken.values() if own}
    return next((own for own, ratio in ratios.items() if not ratio.bases and math.isclose(ratio.size, 1)), unit)


def symbols(workings: StagePlan, formatter: Formatter) -> dict[str, Phrase]:
    """An intermediate result goes by the user's name for it, by its expression if that is short, or by a letter."""
    found, letters = {}, (phrase(phrase("s", face="italic"), Span(str(k), script=-1)) for k in count(1))
    taken = {unstyled(formatter.symbol(name)) for name in workings.spec.working.quantities}
    for name, formula in workings.formulas.items():
        if formatter.spec.quantity(name).symbol:
            continue
        text = inline(_as_printed(formula), formatter)
        stands_alone = formula.names.isdisjoint(workings.formulas) and len(unstyled(text)) <= _LONGEST_NAME
        found[name] = text if stands_alone else next(letter for letter in letters if unstyled(letter) not in taken)
    return found


def title(part: StageChart, workings: StagePlan, formatter: Formatter) -> Phrase:
    """T₂ − T₁, or s₁ = f L/D. A result that goes by its expression is spelled out in later formulas."""
    spelled = {
        name: formula
        for name, formula in workings.formulas.items()
        if name in formatter.symbols and formatter.symbols[name] == inline(_as_printed(formula), formatter)
    }
    equation = part.stage.equation.substitute({name: f for name, f in spelled.items() if name != part.stage.result})
    left, right = (inline(_as_printed(side), formatter) for side in (equation.left, equation.right))
    return right if left == right else phrase(left, " = ", right)


def _as_printed(node: Expression) -> Expression:
    """Without the factors that turn degrees into radians, which nobody typed."""
    if not isinstance(node, Call):
        return node
    first, last = node.arguments[0], node.arguments[-1]
    if node.function is MULTIPLY and any(isinstance(part, Number) and not part.text for part in (first, last)):
        return _as_printed(first if isinstance(last, Number) and not last.text else last)
    return Call(node.function, tuple(map(_as_printed, node.arguments)))
