"""From the keys of a chart file to a ChartSpec, with every check that needs more than one key."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise

import numpy as np

from abaque.errors import ChartError, closest, listed, place, quoted, unknown
from abaque.formula.dimensions import DEGREE_UNITS, in_degrees, is_pure, missing_factor
from abaque.formula.expression import (
    ADD,
    FUNCTIONS,
    MULTIPLY,
    Call,
    Condition,
    Equation,
    Expression,
    Function,
    Name,
    Number,
    call,
    walk,
)
from abaque.formula.numerals import brief, plain
from abaque.formula.parse import Vocabulary, parse_condition, parse_equation, refuse_infinite
from abaque.formula.quantity import parse_quantity
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.formula.table import table_function
from abaque.formula.units import Measure, Units
from abaque.spec.chart_spec import ChartSpec, Limit
from abaque.spec.ranges import with_derived_ranges
from abaque.spec.schema import ChartFile, Quantity, Table, Variable, checked_range

MAX_NAMES = 30


def build_spec(file: ChartFile, functions: Mapping[str, Function]) -> ChartSpec:
    """`functions` are a Python caller's own; a file cannot name any."""
    units = _units(file)
    tables = {name: _table(name, table) for name, table in file.tables.items()}
    vocabulary = Vocabulary({**tables, **functions}, {*file.variables, *file.constants})
    written, conditions = [], {}
    for number, text in enumerate(file.equations, 1):
        with place(f"equations[{number}]" if len(file.equations) > 1 else "equation"):
            written.append(parse_equation(text, vocabulary))
    variables = _variables(file, written)
    for number, text in enumerate(file.valid, 1):
        with place(f"valid[{number}]"):
            condition = parse_condition(text, vocabulary)
            conditions[condition] = text
            _require(sorted(condition.names), [*variables, *file.constants])

    working = _working_values(file, variables, units)
    quantities: dict[str, Quantity] = {**variables, **file.constants}
    degrees = frozenset(name for name, quantity in quantities.items() if quantity.unit in DEGREE_UNITS)
    meant = [in_degrees(equation, degrees) for equation in written]
    equations = tuple(equation.substitute(working) for equation in meant)
    for equation, text in zip(equations, file.equations, strict=True):
        refuse_infinite(equation.residual, text)
        if not equation.names:
            raise ChartError(f"{quoted(text)} has no variable left; give one of its names a range instead of a value")
    given = _given_ranges(variables)
    relation = Relation(equations, tuple(variables), given)
    _check_references(file, variables)
    _check_undeclared(file, relation)
    limits = tuple(Limit(c, c.substitute(working), text) for c, text in (conditions | _table_limits(written)).items())
    warnings = tuple(_unit_warnings(file, written, quantities, units))
    return ChartSpec(
        file, variables, units, tuple(written), with_derived_ranges(relation), limits, tuple(given), warnings, functions
    )


def _unit_warnings(
    file: ChartFile, equations: list[Equation], quantities: Mapping[str, Quantity], units: Units
) -> Iterator[str]:
    for equation, text in zip(equations, file.equations, strict=True):
        own = {name: quantity.unit for name, quantity in quantities.items() if name in equation.names}
        if is_pure(equation) and any(own.values()):
            measures = {name: Measure() if unit in DEGREE_UNITS else units.measure(unit) for name, unit in own.items()}
            if factor := missing_factor(equation, measures):
                given = ", ".join(f"{name} in {unit}" for name, unit in own.items() if unit)
                yield (
                    f"with {given}, the terms of {quoted(text)} differ by a factor of {brief(factor)} that it does not "
                    "hold; write the factor into it, or give units that agree"
                )


def _units(file: ChartFile) -> Units:
    own = {}
    for name, unit in file.units.items():
        with place(f"units.{name}"):
            own[name] = parse_quantity(unit.equals)
            if own[name][0] <= 0:
                raise ChartError("a unit must be larger than zero")
    return Units(own)


def _table(name: str, table: Table) -> Function:
    axes = [table.rows, table.columns] if table.columns else [table.rows]
    logarithmic = table.interpolation == "log-axes"
    with place(f"tables.{name}"):
        if name in FUNCTIONS:
            raise ChartError("this is the name of a function; choose another")
        if any(len(axis) < 2 or any(a >= b for a, b in pairwise(axis)) for axis in axes):
            raise ChartError("rows and columns must each be two or more rising numbers; sort them")
        if [len(row) for row in table.values] != [len(table.columns) or 1] * len(table.rows):
            each = f"lists of {len(table.columns)} numbers" if table.columns else "numbers"
            raise ChartError(f"values must be {len(table.rows)} {each}, one for each row")
        if logarithmic and min(np.min(table.values), *(axis[0] for axis in axes)) <= 0:
            raise ChartError("log-axes needs numbers above zero; use linear-axes")
    return table_function(name, axes, np.reshape(table.values, [len(axis) for axis in axes]), logarithmic)


def _variables(file: ChartFile, equations: list[Equation]) -> dict[str, Variable]:
    used = dict.fromkeys(n.name for equation in equations for n in walk(equation.residual) if isinstance(n, Name))
    undeclared = [name for name in used if name not in file.variables and name not in file.constants]
    for section, names in (("variables", file.variables), ("constants", file.constants)):
        for name in names:
            if name not in used:
                match = closest(name, undeclared)
                advice = (
                    f"they use '{match}': did you mean the same?" if match else f"they use {listed(used or ['none'])}"
                )
                raise ChartError(f"{section}.{name}: unknown name, in none of the equations; {advice}")
    for name in file.constants:
        if name in file.variables:
            raise ChartError(f"constants.{name}: it is a variable too; keep one of the two")
    for name in undeclared:
        if name in file.tables:
            raise ChartError(f"equations: '{name}' is a table; look a value up in it, as in {name}(x)")
    if len(used) - len(file.constants) > MAX_NAMES:
        raise ChartError(f"equations: more than the limit of {MAX_NAMES} variables")
    return {**file.variables, **{name: Variable() for name in undeclared}}


def _working_values(file: ChartFile, variables: Mapping[str, Variable], units: Units) -> dict[str, Expression]:
    """What each name of the equations stands for, in terms of show units."""
    working: dict[str, Expression] = {}
    quantities: dict[str, Quantity] = {**variables, **file.constants}
    for name, quantity in quantities.items():
        with place(f"{'constants' if name in file.constants else 'variables'}.{name}.show"):
            conversion = units.conversion(quantity.show, quantity.unit)
        if name in file.constants:
            working[name] = Number(conversion(file.constants[name].value))
            continue
        scaled = Name(name) if conversion.factor == 1 else call(MULTIPLY, Name(name), conversion.factor)
        working[name] = call(ADD, scaled, conversion.offset) if conversion.offset else scaled
        for unit in variables[name].also:
            with place(f"variables.{name}.also"):
                units.conversion(unit, quantity.show)
    return working


def _given_ranges(variables: Mapping[str, Variable]) -> dict[str, Range]:
    ranges = {}
    for name, variable in variables.items():
        if variable.range:
            ranges[name] = variable.range[0], variable.range[1]
        elif len(set(variable.values)) > 1:
            ranges[name] = min(variable.values), max(variable.values)
            with place(f"variables.{name}.values"):
                checked_range(ranges[name])
        if (
            variable.range
            and variable.values
            and not any(ranges[name][0] <= v <= ranges[name][1] for v in variable.values)
        ):
            raise ChartError(f"variables.{name}: none of its values lies in its range; widen the range")
    return ranges


def _check_references(file: ChartFile, variables: Mapping[str, Variable]) -> None:
    references = {"chart.x": [file.chart.x], "chart.y": [file.chart.y], "chart.order": list(file.chart.order)}
    references |= {f"constants.{name}.shifts": [constant.shifts] for name, constant in file.constants.items()}
    for key, names in references.items():
        with place(key):
            _require(filter(None, names), variables)
            for name in filter(None, names):
                if not variables[name].draw:
                    raise ChartError(f"{name} has draw = false; name a variable that is drawn")
                if names.count(name) > 1:
                    raise ChartError(f"{name} stands twice; name it once")
    if file.chart.x and file.chart.x == file.chart.y:
        raise ChartError(f"chart.y: {file.chart.x} is the x axis already; name another variable")
    with place("measurements"):
        _require(file.measurements, [*variables, *file.constants])
        if len({len(column) for column in file.measurements.values()}) > 1:
            raise ChartError("the lists differ in length; give one number for each run in each")
    for number, example in enumerate(file.examples, 1):
        with place(f"examples[{number}]"):
            _require([*example.given, *example.exact, *example.printed], [*variables, *file.constants])


def _require(names: Iterable[str], known: Iterable[str]) -> None:
    choices = list(known)
    for name in names:
        if name not in choices:
            raise unknown("name", name, choices)


def _check_undeclared(file: ChartFile, relation: Relation) -> None:
    """A name that is neither declared nor fixed by the ranges is most likely a slip of the pen."""
    loose = [n for n in relation.names if n not in file.variables and n not in relation.determined(relation.ranges)]
    if relation.ranges and loose:
        declared = [*file.variables, *file.constants]
        name = next((name for name in loose if closest(name, declared)), loose[-1])
        match = closest(name, declared)
        others = f"give {listed(loose, 'or')} a range or a value"
        raise ChartError(
            f"equations: unknown name '{name}'; " + (f"did you mean '{match}'? If not, {others}" if match else others)
        )


def _table_limits(equations: list[Equation]) -> dict[Condition, str]:
    """A table says nothing beyond its ends."""
    return {
        Condition((Number(low, plain(low)), argument, Number(high, plain(high))), ("<=", "<=")): (
            f"as the table {node.function.name} runs from {plain(low)} to {plain(high)}"
        )
        for equation in equations
        for node in walk(equation.residual)
        if isinstance(node, Call)
        for argument, (low, high) in zip(node.arguments, node.function.domain, strict=False)
    }
