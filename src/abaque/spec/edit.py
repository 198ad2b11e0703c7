"""A spec with other constants or ranges, as `--set` and `--range` ask."""

from collections.abc import Mapping
from typing import Any

from abaque.formula.numerals import exact
from abaque.formula.sampling import Range
from abaque.spec.build import build_spec
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.schema import Constant, Quantity, Variable


def edited(spec: ChartSpec, values: Mapping[str, float], ranges: Mapping[str, Range]) -> ChartSpec:
    """A variable that is given a value becomes a constant, and a constant that is given a range a variable."""
    if not values and not ranges:
        return spec
    variables, constants = dict(spec.variables), dict(spec.file.constants)
    for name, ends in ranges.items():
        variable = variables.get(name) or Variable(**_common(constants.pop(name)))
        variables[name] = variable.model_copy(update={"range": tuple(float(exact(end)) for end in ends)})
    for name, value in values.items():
        constant = constants.get(name) or Constant(value=value, **_common(variables.pop(name)))
        constants[name] = constant.model_copy(update={"value": value})

    def kept(name: str) -> str:
        return name if name in variables else ""

    chart = spec.file.chart
    arrangement = {"x": kept(chart.x), "y": kept(chart.y), "order": tuple(filter(kept, chart.order))}
    update = {
        "variables": variables,
        "constants": {name: c.model_copy(update={"shifts": kept(c.shifts)}) for name, c in constants.items()},
        "chart": chart.model_copy(update=arrangement),
    }
    return build_spec(spec.file.model_copy(update=update), spec.functions, spec.said).with_guesses(spec.guesses)


def _common(quantity: Quantity) -> dict[str, Any]:
    return {key: getattr(quantity, key) for key in Quantity.model_fields}
