"""A user's own points, from a table."""

from functools import partial
from typing import Any

from abaque.errors import ChartError, error_prefix, join_names
from abaque.formula.expression import Array
from abaque.spec.chart_spec import ChartSpec
from abaque.tables.reader import as_source, read_data
from abaque.tables.runs import only_runs

_MOST_POINTS = 5000  # more would only blacken the chart


def read_trace(spec: ChartSpec, table: Any) -> tuple[dict[str, Array], list[str]]:
    """Return (each variable's column in its show unit, warnings) from a path, a DataFrame or a dict of columns.

    Raises a ChartError unless the columns are enough to place a point.
    """
    aliases = {
        name: [text for text in (variable.symbol, *variable.name.values()) if text]
        for name, variable in spec.variables.items()
    }
    data, relation = read_data(as_source(table), aliases), spec.relation
    with error_prefix(data.origin):
        if len(relation.independent_names(data.named_columns)) < relation.degrees_of_freedom:
            raise ChartError(
                f"a trace needs columns for {relation.degrees_of_freedom} of {join_names(spec.variables)}, "
                f"but has {join_names(data.named_columns or ['none'])}; head them so, or hold the rest (--set)"
            )
        if len(data.lines) > _MOST_POINTS:
            raise ChartError(f"more than the limit of {_MOST_POINTS} points in a trace; thin them out")
    data = only_runs(data)
    columns = {
        name: data.complete_column(
            name, partial(spec.conversion, name), spec.variables[name].show, spec.variables[name].expected.notation
        )
        for name in data.named_columns
    }
    return columns, data.notes
