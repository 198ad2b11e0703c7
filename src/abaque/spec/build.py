"""From the keys of a chart file to a ChartSpec."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from abaque.errors import ChartError, closest, listed, place, quoted
from abaque.formula.dimensions import DEGREE_UNITS, in_degrees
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
    names_in_order,
    walk,
)
from abaque.formula.numerals import plain
from abaque.formula.parse import Vocabulary, parse_condition, parse_equation, refuse_infinite
from abaque.formula.quantity import parse_quantity
from abaque.formula.relation import Relation
from abaque.formula.sampling import Range
from abaque.formula.table import table_function
from abaque.formula.units import Units
from abaque.spec.chart_spec import ChartSpec, Limit
from abaque.spec.checks import check_references, check_undeclared, require_known, unit_warnings
from abaque.spec.ranges import with_derived_ranges
from abaque.spec.schema import ChartFile, Quantity, Table, Variable, checked_range

_MAX_NAMES = 30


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
            require_known(sorted(condition.names), [*variables, *file.constants])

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
    check_references(file, variables)
    check_undeclared(file, relation)
    limits = tuple(Limit(c, c.substitute(working), text) for c, text in (conditions | _table_limits(written)).items())
    warnings = tuple(unit_warnings(file, written, quantities, units))
    return ChartSpec(
        file, variables, units, tuple(written), with_derived_ranges(relation), limits, tuple(given), warnings, functions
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
    used = names_in_order(equations)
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
    if len(used) - len(file.constants) > _MAX_NAMES:
        raise ChartError(f"equations: more than the limit of {_MAX_NAMES} variables")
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
