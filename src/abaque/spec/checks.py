"""What must agree between the keys of a chart file."""

from collections.abc import Iterable, Mapping

from abaque.errors import ChartError, closest_match, error_prefix, join_names, unknown_name_error
from abaque.formula.relation import Relation
from abaque.spec.schema import ChartFile, Variable


def check_references(file: ChartFile, variables: Mapping[str, Variable]) -> None:
    """Raise a ChartError if a key of the file names an unknown or unsuitable variable, or conflicts with another."""
    references = {"chart.x": [file.chart.x], "chart.y": [file.chart.y], "chart.order": list(file.chart.order)}
    references |= {f"constants.{name}.shifts": [constant.shifts] for name, constant in file.constants.items()}
    for key, names in references.items():
        with error_prefix(key):
            require_known(filter(None, names), variables)
            for name in filter(None, names):
                if not variables[name].draw:
                    raise ChartError(f"{name} has draw = false; name a variable that is drawn")
                if names.count(name) > 1:
                    raise ChartError(f"{name} stands twice; name it once")
    if file.chart.x and file.chart.x == file.chart.y:
        raise ChartError(f"chart.y: {file.chart.x} is the x axis already; name another variable")
    _check_line_keys(file, variables)
    with error_prefix("measurements"):
        require_known(file.measurements, [*variables, *file.constants])
        if len({len(column) for column in file.measurements.values()}) > 1:
            raise ChartError("the lists differ in length; give one number for each run in each")
    for number, example in enumerate(file.examples, 1):
        with error_prefix(f"examples[{number}]"):
            require_known([*example.given, *example.exact, *example.printed], [*variables, *file.constants])


def _check_line_keys(file: ChartFile, variables: Mapping[str, Variable]) -> None:
    """Raise a ChartError if `step` or `edge`, which say how a grid draws a variable's lines, cannot be followed."""
    numbered_at: dict[str, str] = {}
    for name, variable in variables.items():
        with error_prefix(f"variables.{name}"):
            if variable.step and variable.choices:
                raise ChartError("step: it does not go with choices, which list every value; remove one of the two")
            if variable.step and variable.whole and variable.step % 1:
                raise ChartError("step: it is not whole; change it, or remove whole = true")
            if variable.edge == "domain" and not file.domain:
                raise ChartError('edge: the chart has no domain; give it one, or write "right" or "top"')
            if variable.edge and numbered_at.setdefault(variable.edge, name) != name:
                raise ChartError(f"edge: {numbered_at[variable.edge]} is numbered there already; choose another edge")


def require_known(names: Iterable[str], known: Iterable[str]) -> None:
    """Raise a ChartError, with a suggestion, for the first of the names that is not `known`."""
    choices = list(known)
    for name in names:
        if name not in choices:
            raise unknown_name_error("name", name, choices)


def check_undeclared(file: ChartFile, relation: Relation) -> None:
    """Raise a ChartError for a name that is not declared and cannot be computed from the variables that have ranges.

    It is most likely a typing error.
    """
    loose = [
        n for n in relation.names if n not in file.variables and n not in relation.determined_names(relation.ranges)
    ]
    if relation.ranges and loose:
        declared = [*file.variables, *file.constants]
        name = next((name for name in loose if closest_match(name, declared)), loose[-1])
        match = closest_match(name, declared)
        others = f"give {join_names(loose, 'or')} a range or a value"
        raise ChartError(
            f"equations: unknown name '{name}'; " + (f"did you mean '{match}'? If not, {others}" if match else others)
        )
