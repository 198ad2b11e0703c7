"""From the keys of a chart file to a ChartSpec."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from abaque.errors import ChartError, closest_match, error_prefix, join_names, quoted
from abaque.formula.expression import (
    Condition,
    Equation,
    Function,
    names_in_order,
)
from abaque.formula.numerals import brief_number
from abaque.formula.parse import Vocabulary, parse_condition, parse_equation, refuse_infinite
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.spec.chart_spec import ChartSpec, Doubt, Limit
from abaque.spec.checks import check_references, check_undeclared, require_known
from abaque.spec.discrete import check_discrete
from abaque.spec.lookup_tables import build_table, table_limits, with_extreme_entries
from abaque.spec.ranges import with_derived_ranges, with_room_for_open_bands
from abaque.spec.schema import ChartFile, Quantity, Table, Variable, checked_range
from abaque.spec.unit_context import UnitContext
from abaque.spec.unit_warnings import conversion_hint, takes_options
from abaque.units.dimensions.decision import Alternative
from abaque.units.dimensions.interpretation import Interpretation, UnitOverrides
from abaque.units.quantity import parse_quantity
from abaque.units.registry import Units

_MAX_NAMES = 30


def build_spec(file: ChartFile, functions: Mapping[str, Function], overrides: UnitOverrides) -> ChartSpec:
    """Return the chart's full description: its formulas parsed, its units settled and its missing ranges derived.

    `functions` are those that a Python caller passed; a file cannot name any. Raises a ChartError for any fault.
    """
    units = _unit_registry(file)
    vocabulary = chart_vocabulary(file.tables, {**file.variables, **file.constants}, functions)
    vocabulary = vocabulary.for_equations(file.equations)
    written = []
    for number, text in enumerate(file.equations, 1):
        with error_prefix(f"equations[{number}]" if len(file.equations) > 1 else "equation"):
            written.append(parse_equation(text, vocabulary))
    variables = _all_variables(file, written)
    valid, domain = (
        _parse_conditions(file, key, vocabulary, [*variables, *file.constants]) for key in ("valid", "domain")
    )
    with error_prefix("--takes"):
        require_known(overrides.names, [*variables, *file.constants])
    quantities = {name: _with_both_units(q) for name, q in {**variables, **file.constants}.items()}
    unit_context, given = UnitContext.from_equations(written, quantities, units, overrides), _given_ranges(variables)
    for name, variable in variables.items():
        with error_prefix(f"variables.{name}.also"):
            for unit in variable.also:
                units.conversion(unit, unit_context.quantities[name].show)
    for name, quantity in unit_context.quantities.items():
        with error_prefix(f"{'variables' if name in variables else 'constants'}.{name}.notation"):
            _check_notation(quantity)
    check_references(file, variables)
    _check_relation(file, unit_context.relation(given))
    unit_context, relation, alternatives = _settle_units_and_ranges(unit_context, given, domain)
    relation = with_room_for_open_bands(relation, variables, given)
    relation = with_extreme_entries(relation, file.tables, unit_context, given)
    _check_scales(variables, relation)

    declared = {
        key: {name: unit_context.quantities[name] for name in getattr(file, key)} for key in ("variables", "constants")
    }
    return ChartSpec(
        file=file.model_copy(update=declared),
        variables={name: q for name, q in unit_context.quantities.items() if isinstance(q, Variable)},
        unit_context=unit_context,
        overrides=overrides,
        relation=relation,
        limits=tuple(_build_limit(c, text, unit_context) for c, text in (valid | table_limits(written)).items()),
        domain=tuple(_build_limit(condition, text, unit_context) for condition, text in domain.items()),
        names_with_given_range=tuple(given),
        doubts=tuple(_build_doubt(unit_context, alternative, given) for alternative in alternatives),
        guesses=tuple(dict.fromkeys(unit_context.guesses())),
        functions=functions,
    )


def chart_vocabulary(
    tables: Mapping[str, Table], quantities: Mapping[str, Quantity], functions: Mapping[str, Function]
) -> Vocabulary:
    """Return what a chart's tables, names, choices and Python functions add to the language of formulas."""
    lookups = {name: build_table(name, table) for name, table in tables.items()}
    choices = {name: quantity.choices for name, quantity in quantities.items() if quantity.choices}
    return Vocabulary({**lookups, **functions}, quantities, choices)


def _parse_conditions(file: ChartFile, key: str, vocabulary: Vocabulary, names: Sequence[str]) -> dict[Condition, str]:
    """Return the parsed conditions under the file's `key`, "valid" or "domain", each mapped to its text."""
    found = {}
    for number, text in enumerate(getattr(file, key), 1):
        with error_prefix(f"{key}[{number}]"):
            condition = parse_condition(text, replace(vocabulary, declared=names))
            require_known(sorted(condition.names), names)
            found[condition] = text
    return found


def _check_scales(variables: Mapping[str, Variable], relation: Relation) -> None:
    """Raise a ChartError if a variable asks for a logarithmic scale over a range that reaches 0."""
    for name, (low, high) in relation.ranges.items():
        if variables[name].scale == "log" and low * high <= 0:
            raise ChartError(
                f"variables.{name}.scale: its range, {brief_number(low)}..{brief_number(high)}, reaches 0, "
                "which a logarithmic scale cannot; give it a range on one side of 0"
            )


def _check_notation(quantity: Quantity) -> None:
    """Raise a ChartError if the quantity's notation does not suit its unit, or is too coarse for its range."""
    notation, ends = quantity.notation_in(), getattr(quantity, "range", None)
    if notation and notation.has_steps and ends:
        finest = notation.value(notation.steps(Decimal(0))[0])
        if ends[1] - ends[0] < 2 * finest:
            step = notation.text(float(finest), unit_text=str)
            raise ChartError(f"the range is too narrow for its finest step, {step}; widen it, or remove the notation")


def _unit_registry(file: ChartFile) -> Units:
    """Return the object that reads and converts units, which knows those that the file defines as well as the usual."""
    custom = {}
    for name, unit in file.units.items():
        with error_prefix(f"units.{name}"):
            amount, known_unit = parse_quantity(unit.equals)
            if amount <= 0:
                raise ChartError("a unit must be larger than zero")
        custom[name] = amount, known_unit
    return Units(custom)


def _all_variables(file: ChartFile, equations: list[Equation]) -> dict[str, Variable]:
    """Return the file's variables, with a default one for each name that the equations use and it does not declare.

    Raises a ChartError if a declared name is not used.
    """
    used = names_in_order(equations)
    undeclared = [name for name in used if name not in file.variables and name not in file.constants]
    for section, names in (("variables", file.variables), ("constants", file.constants)):
        for name in names:
            if name not in used:
                match = closest_match(name, undeclared)
                advice = (
                    f"they use '{match}': did you mean the same?"
                    if match
                    else f"they use {join_names(used or ['none'])}"
                )
                raise ChartError(f"{section}.{name}: unknown name, in none of the equations; {advice}")
    for name in file.constants:
        if name in file.variables:
            raise ChartError(f"constants.{name}: it is a variable too; keep one of the two")
    for name in undeclared:
        if name in file.tables:
            raise ChartError(f"equations: '{name}' is a table; look a value up in it, as in {name}(x)")
    if len(used) - len(file.constants) > _MAX_NAMES:
        raise ChartError(f"equations: more than the limit of {_MAX_NAMES} variables")
    return {**file.variables, **{name: Variable() for name in undeclared}}


def overrides_in(file: ChartFile) -> UnitOverrides:
    """Return what the file says about the units in which the equations take their values.

    That is its `takes` key, "SI" or "typed", and the `unit` of each name that also has a `show` unit.
    """
    quantities: dict[str, Quantity] = {**file.variables, **file.constants}
    return UnitOverrides(file.takes, {name: q.unit for name, q in quantities.items() if q.unit and q.show})


def _with_both_units(quantity: Quantity) -> Quantity:
    """Return the variable or constant with its `unit` or its `show`, whichever is missing, copied from the other."""
    return quantity.model_copy(update={"unit": quantity.unit or quantity.show, "show": quantity.show or quantity.unit})


def _check_relation(file: ChartFile, relation: Relation) -> None:
    """Raise a ChartError if an equation has an infinite constant or no variable, or a name seems to be a slip."""
    for equation, text in zip(relation.equations, file.equations, strict=True):
        refuse_infinite(equation.residual, text)
        if not equation.names:
            raise ChartError(f"{quoted(text)} has no variable left; give one of its names a range instead of a value")
    check_undeclared(file, relation)


def _settle_units_and_ranges(
    unit_context: UnitContext, given: Mapping[str, Range], domain: Mapping[Condition, str]
) -> tuple[UnitContext, Relation, list[Alternative]]:
    """Return the units that the equations take, the relation with a range for each variable, and the doubts on units.

    If converting the typed units leaves no case within the ranges that the user gave, while taking the numbers as typed
    does, they are taken as typed. `domain` holds each condition for drawing, with its text.
    """
    alternatives = list(unit_context.interpretation.alternatives)
    drawn = [
        name for name, quantity in unit_context.quantities.items() if isinstance(quantity, Variable) and quantity.draw
    ]

    def relation_of(candidate: UnitContext) -> Relation:
        conditions = tuple(_build_limit(condition, text, candidate).in_show_units for condition, text in domain.items())
        return with_derived_ranges(replace(candidate.relation(given), domain=conditions), drawn)

    try:
        return unit_context, relation_of(unit_context), alternatives
    except ChartError as refusal:
        converted = unit_context.converted_units
        if converted:
            as_typed = unit_context.with_equation_units(
                {name: unit_context.interpretation.understood[name] for name in converted}
            )
            with suppress(ChartError):
                return as_typed, relation_of(as_typed), [Alternative(converted)]
        if alternatives:
            options = takes_options(alternatives[0].takes, "")
            raise ChartError(f"{refusal}. The units may be the cause; try {options}") from None
        raise ChartError(f"{refusal}{conversion_hint(converted)}") from None


def _build_doubt(unit_context: UnitContext, alternative: Alternative, given: Mapping[str, Range]) -> Doubt:
    """Return a record of two sets of units in which the equations may take some names: those in use, and `alternative`.

    It also holds the equations in the alternative units, so that a warning can give both answers.
    """

    def takes_keyword(interpretation: Interpretation) -> str:
        understood, takes = unit_context.interpretation.understood, interpretation.takes
        in_si = {name: unit_context.units.si_unit(unit) for name, unit in understood.items()}
        if len(alternative.takes) > 1 and interpretation.printed == tuple(unit_context.equations):
            for keyword, units in (("typed", understood), ("SI", in_si)):
                if takes == {**units, **unit_context.overrides.names}:
                    return keyword
        return ""

    other, takes = unit_context.with_equation_units(alternative.takes), unit_context.interpretation.takes
    kept = {name: takes[name] for name in alternative.takes}
    return Doubt(
        kept,
        alternative.takes,
        takes_keyword(unit_context.interpretation),
        takes_keyword(other.interpretation),
        other.relation(given),
        alternative.reason,
    )


def _build_limit(condition: Condition, text: str, unit_context: UnitContext) -> Limit:
    """Return a comparison such as D <= 1 in three forms: as parsed, converted to show units, and as text."""
    values = unit_context.show_unit_substitutions(condition.names, as_taken=len(condition.names) > 1)
    return Limit(condition, condition.substitute(values), text)


def _given_ranges(variables: Mapping[str, Variable]) -> dict[str, Range]:
    """Return the range of each variable that has one, or else the span of its listed values or choices."""
    ranges = {}
    for name, variable in variables.items():
        with error_prefix(f"variables.{name}"):
            check_discrete(variable)
        if variable.range:
            ranges[name] = variable.range[0], variable.range[1]
        elif len(set(variable.listed_values)) > 1:
            ranges[name] = min(variable.listed_values), max(variable.listed_values)
            with error_prefix(f"variables.{name}.{'choices' if variable.choices else 'values'}"):
                checked_range(ranges[name])
        if (
            variable.range
            and variable.values
            and not any(ranges[name][0] <= v <= ranges[name][1] for v in variable.values)
        ):
            raise ChartError(f"variables.{name}: none of its values lies in its range; widen the range")
    return ranges
