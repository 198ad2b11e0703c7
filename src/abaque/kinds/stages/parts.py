"""Each stage as a chart of its own, with what its box is called."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count

from abaque.anamorphosis.stages import Stage
from abaque.dimensions.ledger import Ledger, Verdict
from abaque.dimensions.numbers import all_of_mathematics
from abaque.formula.expression import MULTIPLY, Call, Expression, Number, substitute
from abaque.formula.relation import Relation
from abaque.kinds.stages.workings import Workings
from abaque.layout.text.formulas import inline
from abaque.layout.text.phrase import Phrase, Span, phrase, unstyled
from abaque.layout.text.wording import Voice
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Arrangement, Variable

_LONGEST_NAME = 9  # letters of an expression that can still head its own scale


@dataclass(frozen=True)
class Part:
    stage: Stage
    spec: ChartSpec


def parts(workings: Workings) -> Iterator[Part]:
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
        yield Part(stage, replace(spec, variables=variables, ranged=stage.inputs, **changed))  # type: ignore[arg-type]


def _intermediates(workings: Workings) -> Iterator[tuple[str, Variable]]:
    spec, written = workings.spec, dict[str, Expression]()
    ledger = Ledger(spec.units, spec.takes)
    for name, formula in workings.formulas.items():
        written[name] = substitute(formula, written)
        helper = workings.helpers.get(written[name])
        if helper:
            own = spec.variables[helper]
            yield name, Variable(name=own.name, symbol=own.symbol or helper, show=spec.takes[helper])
        else:
            yield name, Variable(show=_unit(written[name], ledger))


def _unit(formula: Expression, ledger: Ledger) -> str:
    """Only where no number can hide one, and it is short enough to help."""
    survey = ledger.survey()
    term = survey.term(formula)
    sound = all(ledger.verdict(balance) is Verdict.EVEN for balance in survey.balances)
    text = ledger.text(term)
    plain = all_of_mathematics(ledger.numbers(term)) and not ledger.unitless(term) and not term.arcs
    short = 0 < len(text.powers) <= 2 and all(power % 1 == 0 for power in text.powers.values())
    if not (sound and plain and short):
        return ""
    return _as_named(str(text), ledger) if len(text.powers) > 1 else str(text)


def _as_named(unit: str, ledger: Ledger) -> str:
    """Ω for Hz·H, where the formula takes some name in a unit of just that kind and size."""
    measure = ledger.units.measure(unit)
    ratios = {own: ledger.units.measure(own).times(measure, -1) for own in ledger.taken.values() if own}
    return next((own for own, ratio in ratios.items() if not ratio.bases and math.isclose(ratio.size, 1)), unit)


def symbols(workings: Workings, voice: Voice) -> dict[str, Phrase]:
    """An intermediate result goes by the user's name for it, by its expression if that is short, or by a letter."""
    found, letters = {}, (phrase(phrase("s", face="italic"), Span(str(k), script=-1)) for k in count(1))
    taken = {unstyled(voice.symbol(name)) for name in workings.spec.working.quantities}
    for name, formula in workings.formulas.items():
        if voice.spec.quantity(name).symbol:
            continue
        text = inline(_as_printed(formula), voice)
        stands_alone = formula.names.isdisjoint(workings.formulas) and len(unstyled(text)) <= _LONGEST_NAME
        found[name] = text if stands_alone else next(letter for letter in letters if unstyled(letter) not in taken)
    return found


def title(part: Part, workings: Workings, voice: Voice) -> Phrase:
    """T₂ − T₁, or s₁ = f L/D. A result that goes by its expression is spelled out in later formulas."""
    spelled = {
        name: formula
        for name, formula in workings.formulas.items()
        if name in voice.symbols and voice.symbols[name] == inline(_as_printed(formula), voice)
    }
    equation = part.stage.equation.substitute({name: f for name, f in spelled.items() if name != part.stage.result})
    left, right = (inline(_as_printed(side), voice) for side in (equation.left, equation.right))
    return right if left == right else phrase(left, " = ", right)


def _as_printed(node: Expression) -> Expression:
    """Without the factors that turn degrees into radians, which nobody typed."""
    if not isinstance(node, Call):
        return node
    first, last = node.arguments[0], node.arguments[-1]
    if node.function is MULTIPLY and any(isinstance(part, Number) and not part.text for part in (first, last)):
        return _as_printed(first if isinstance(last, Number) and not last.text else last)
    return Call(node.function, tuple(map(_as_printed, node.arguments)))
