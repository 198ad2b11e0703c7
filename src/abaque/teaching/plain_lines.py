"""A chart stripped down for a lesson's pictures."""

from dataclasses import replace

from abaque.anamorphosis.inputs import inputs_first
from abaque.formula.numerals import round_values
from abaque.spec.chart_spec import ChartSpec


def plain_lines(spec: ChartSpec) -> ChartSpec:
    """Without side scales and examples, and with the same few lines whatever the axes."""
    names = inputs_first(spec)
    axes = spec.relation.independent([name for name in (spec.file.chart.x, spec.file.chart.y) if name] + names)
    variables = {
        name: v.model_copy(update={"also": (), "scale": None, "reverse": False, "draw": name in names})
        for name, v in spec.variables.items()
    }
    for name in names if len(axes) == 2 else ():
        if name not in axes and not variables[name].listed:
            variables[name] = variables[name].model_copy(
                update={"values": tuple(round_values(*spec.relation.ranges[name], 24))}
            )
    constants = {name: constant.model_copy(update={"shifts": ""}) for name, constant in spec.file.constants.items()}
    chart = spec.file.chart.model_copy(update=dict(zip("xy", axes, strict=True)) if len(axes) == 2 else {})
    return replace(
        spec,
        variables=variables,
        file=spec.file.model_copy(update={"constants": constants, "examples": (), "chart": chart}),
    )
