"""A chart file's tables as functions, with the limits that their ends and their gaps set."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from abaque.errors import ChartError, error_prefix
from abaque.formula.expression import Array, Call, Condition, Equation, Function, Name, Number, walk
from abaque.formula.numerals import plain_number, round_outwards
from abaque.formula.relation import Relation
from abaque.formula.table import table_function
from abaque.formula.table_gaps import coverage, known_entries, without_gaps
from abaque.spec.schema import MOST_CELLS, Table
from abaque.spec.unit_context import UnitContext

# No table may bear these names. It may bear that of any other function, and then takes its place.
_RESERVED = {"sqrt", "exp", "ln", "log10", "log2", "abs", "min", "max", "cot"} | {
    arc + name + hyperbolic for arc in ("", "a") for name in ("sin", "cos", "tan") for hyperbolic in ("", "h")
}
DATA_OF = "data of "  # starts the name of the function that tells where a table has data, as it can start no other


@lru_cache(8)  # a spec is built anew for each range or value that is set
def build_table(name: str, table: Table) -> Function:
    """Return the function that interpolates one of the file's tables, or raise a ChartError if that is malformed."""
    logarithmic = table.interpolation == "log-axes"
    with error_prefix(f"tables.{name}"):
        if name in _RESERVED:
            raise ChartError("this is the name of a function; choose another")
        axes, values = table_arrays(table)
        if logarithmic and min(np.nanmin(values), *(axis[0] for axis in axes)) <= 0:
            raise ChartError("log-axes needs numbers above zero; use linear-axes")
    if np.isfinite(values).all():
        return table_function(name, axes, values, logarithmic)
    known = known_entries(values)
    if logarithmic:
        filled = np.exp(without_gaps([np.log(axis) for axis in axes], np.log(values)))
    else:
        filled = without_gaps(axes, values)
    function = table_function(name, axes, filled, logarithmic)
    return function if known.all() else replace(function, coverage=coverage(axes, known))


def table_arrays(table: Table) -> tuple[list[Array], Array]:
    """Return a table's axes, and its values with one dimension for each; or raise a ChartError if they do not match."""
    if bool(table.axes) == bool(table.rows) or (table.axes and table.columns):
        raise ChartError("give either axes, or rows and perhaps columns")
    axes = [np.array(axis) for axis in table.axes or filter(None, (table.rows, table.columns))]
    if any(len(axis) < 2 or any(a >= b for a, b in pairwise(axis)) for axis in axes):
        keys = "axes" if table.axes else "rows and columns"
        raise ChartError(f"{keys} must each be two or more rising numbers; sort them")
    shape, values = tuple(map(len, axes)), np.empty(0)
    if math.prod(shape) > MOST_CELLS:
        raise ChartError(f"more than the limit of {MOST_CELLS} cells; thin it out")
    with suppress(ValueError):  # lists of unequal length
        values = np.array(table.values, float)
    if values.shape != shape and (len(shape) > 1 or values.shape != (*shape, 1)):
        nested = " lists of ".join(map(str, shape))
        raise ChartError(f"values must be {nested} numbers, one for each {'value of an axis' if table.axes else 'row'}")
    if not np.isfinite(values).any():
        raise ChartError("values holds nothing but gaps; fill in its numbers")
    return axes, values.reshape(shape)


def table_calls(equations: Sequence[Equation]) -> Iterator[Call]:
    """Yield each place in the equations at which a table is looked up."""
    nodes = (node for equation in equations for node in walk(equation.residual))
    return (node for node in nodes if isinstance(node, Call) and node.function.domain)


def with_extreme_entries(
    relation: Relation, tables: Mapping[str, Table], unit_context: UnitContext, given: Collection[str]
) -> Relation:
    """Return the relation with each range that was not `given` widened for a table's least and greatest entry.

    Ranges are derived from a lattice of cases, which may miss those.
    """
    ranges = dict(relation.ranges)
    for call in table_calls(unit_context.interpretation.printed):
        names = [argument.name for argument in call.arguments if isinstance(argument, Name)]
        if len(names) < len(call.arguments) or sorted(names) != sorted(given) or not tables[call.function.name].axes:
            continue
        axes, values = table_arrays(tables[call.function.name])
        indices = np.unravel_index([np.nanargmin(values), np.nanargmax(values)], values.shape)
        takes, quantities = unit_context.interpretation.takes, unit_context.quantities
        known = {
            name: unit_context.units.conversion(takes[name], quantities[name].show)(axis[index])
            for name, axis, index in zip(names, axes, indices, strict=True)
        }
        found = relation.within_ranges(relation.solve(known), names).values
        for name in (name for name in ranges if name not in given):
            ends = np.r_[ranges[name], found[name]]
            if np.isfinite(ends).all() and np.ptp(ends) > np.ptp(ranges[name]):
                ranges[name] = round_outwards(ends.min(), ends.max())
    return replace(relation, ranges=ranges)


def table_limits(equations: Sequence[Equation]) -> dict[Condition, str]:
    """Return the conditions that keep each table's arguments within its data, each mapped to its text for messages."""
    limits = {}
    for call in table_calls(equations):
        table = call.function
        called = "the table" if table.name == "table" else f"the table {table.name}"
        for argument, (low, high) in zip(call.arguments, table.domain, strict=True):
            ends = Number(low, plain_number(low)), Number(high, plain_number(high))
            text = f"as {called} runs from {plain_number(low)} to {plain_number(high)}"
            limits[Condition((ends[0], argument, ends[1]), ("<=", "<="))] = text
        if table.coverage:
            has_data = Call(Function(DATA_OF + table.name, table.coverage, table.arity), call.arguments)
            limits[Condition((has_data, Number(0)), (">=",))] = f"as {called} has a gap there, and no data"
    return limits


def gap_call(condition: Condition) -> Call | None:
    """Return the condition's call if it is one that keeps a table's arguments out of its gaps, and else None."""
    first = condition.operands[0]
    return first if isinstance(first, Call) and first.function.name.startswith(DATA_OF) else None
