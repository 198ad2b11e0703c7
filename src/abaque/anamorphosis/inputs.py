"""Which variables a chart draws, and why some equations allow no chart."""

from collections.abc import Sequence

from abaque.anamorphosis.scales.side_scales import hosts_of_tied
from abaque.errors import ChartError, join_names
from abaque.formula.expression import Name
from abaque.spec.chart_spec import ChartSpec

MOST_WITH_RULER = 9  # inputs of a grid or a nomogram
_MAX_INPUTS = 20
_MAX_DRAWN = 20  # on a grid or a nomogram


def inputs_first(spec: ChartSpec) -> list[str]:
    """Return the names of the variables that need a scale or a family to themselves, inputs before results.

    A variable that follows from just one other, and is read beside it, is left out. If there is only one equation, the
    name that stands alone on its left counts as the result.
    """
    chart, tied, subjects = spec.file.chart, hosts_of_tied(spec), [equation.left for equation in spec.printed_equations]
    names = [name for name in spec.drawn_names if name not in tied]

    def rank(name: str) -> tuple[bool, ...]:
        return (
            len(subjects) == 1 and Name(name) in subjects and name not in (chart.x, chart.y) and len(names) > 2,
            name not in spec.names_with_given_range,
            Name(name) in subjects,
            name != chart.x,
            name != chart.y,
            bool(spec.variables[name].listed_values),
        )

    return sorted(names, key=rank)


def inputs_of(spec: ChartSpec) -> list[str]:
    """Return the names of the variables that a reader must know at the start."""
    return spec.relation.independent_names(inputs_first(spec))


def results_of(spec: ChartSpec) -> list[str]:
    """Return the names of the drawn variables that a reader has to find.

    The inputs are left out, and so is any variable that is only a conversion of one input, as D = 4 R is of R.
    """
    inputs, tied = inputs_of(spec), hosts_of_tied(spec)
    return [name for name in spec.drawn_names if tied.get(name, name) not in inputs]


def is_sought(spec: ChartSpec, name: str) -> bool:
    """Return whether a reader has to find this variable, as a result or in one of the file's examples."""
    given = (example.given.keys() for example in spec.file.examples)
    return name in results_of(spec) or any(name not in known for known in given)


def require_ranges(spec: ChartSpec) -> None:
    """Raise a ChartError unless the spec has the ranges, and the number of inputs, that any chart needs."""
    relation = spec.relation
    unranged = [name for name in spec.drawn_names if name not in relation.ranges]
    lacking = relation.degrees_of_freedom - len(relation.independent_names(spec.names_with_given_range))
    if relation.degrees_of_freedom > _MAX_INPUTS:
        raise ChartError(f"more than the limit of {_MAX_INPUTS} inputs; hold some at a fixed value (--set)")
    if lacking > 0:
        undetermined = [
            name for name in relation.names if name not in relation.determined_names(spec.names_with_given_range)
        ]
        raise ChartError(
            f"too few ranges to draw: give {lacking} of {join_names(undetermined)} a range, or a fixed value"
        )
    if relation.degrees_of_freedom == 0:
        raise ChartError("these values fix every variable, and leave nothing to draw; to show one case, use --mark")
    if unranged:
        raise ChartError(
            f"variables.{unranged[0]}: over these ranges it stays the same or passes 1e40; give it a range"
        )
    for name in spec.drawn_names:
        if name not in relation.determined_names(other for other in spec.drawn_names if other != name):
            raise ChartError(
                f"variables.{name}: it does not follow from the other drawn variables; draw those it needs"
            )


def require_few_variables(names: Sequence[str], input_count: int) -> None:
    """Raise a ChartError if there are too many drawn `names`, or too many inputs, for a grid or a nomogram."""
    if input_count > MOST_WITH_RULER:
        raise ChartError(
            f"more than the limit of {MOST_WITH_RULER} inputs; hold some at a fixed value (--set), "
            "or if the formula is one sum or one product, draw it --as points"
        )
    if len(names) > _MAX_DRAWN:
        raise ChartError(f"more than the limit of {_MAX_DRAWN} variables to draw; hold some, or give them draw = false")


def inseparable_error(names: Sequence[str], spare: int, alternative: str = "") -> ChartError:
    """Return the error that says that these variables cannot be split into stages.

    It gives the `alternative` advice, if any, and then advises holding `spare` of the variables at a fixed value.
    """
    advice = f"hold {spare} of them at a fixed value (--set)"
    if alternative:
        advice = f"{alternative}, or {advice}"
    return ChartError(f"{join_names(names)} cannot be taken apart into stages; {advice}")
