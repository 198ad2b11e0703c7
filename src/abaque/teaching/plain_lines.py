"""A chart stripped down for a lesson's pictures."""

from dataclasses import replace

from abaque.anamorphosis.inputs import inputs_first
from abaque.formula.numerals import round_values
from abaque.spec.chart_spec import ChartSpec

_LINES = 24  # for each family, about: enough to show their shape in a small picture


def plain_lines(spec: ChartSpec) -> ChartSpec:
    """Return the chart's description simplified for a lesson: no extra scales, no examples, and fixed axes.

    Each family gets a list of up to 24 round values, so that it has the same lines under any graduation.
    """
    names = inputs_first(spec)
    axes = spec.relation.independent_names([name for name in (spec.file.chart.x, spec.file.chart.y) if name] + names)
    variables = {
        name: v.without_further_units().model_copy(update={"scale": None, "reverse": False, "draw": name in names})
        for name, v in spec.variables.items()
    }
    for name in names:
        is_family = len(axes) == 2 and name not in axes
        if is_family and not variables[name].listed_values:
            values = tuple(round_values(*spec.relation.ranges[name], _LINES))
            variables[name] = variables[name].model_copy(update={"values": values})
    constants = {name: constant.model_copy(update={"shifts": ""}) for name, constant in spec.file.constants.items()}
    chart = spec.file.chart.model_copy(update=dict(zip("xy", axes, strict=True)) if len(axes) == 2 else {})
    return replace(
        spec,
        variables=variables,
        file=spec.file.model_copy(update={"constants": constants, "examples": (), "chart": chart}),
    )
