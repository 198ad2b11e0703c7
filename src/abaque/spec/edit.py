"""A spec with other constants or ranges, as `--set` and `--range` ask."""

from collections.abc import Mapping
from typing import Any

from abaque.errors import ChartError, error_prefix, quoted
from abaque.files.validation import validate_keys
from abaque.formula.numerals import to_decimal
from abaque.formula.sampling import Range
from abaque.formula.tokens import tokenize
from abaque.spec.build import build_spec
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.checks import require_known
from abaque.spec.schema import ChartFile, Constant, Quantity, Variable


def with_values_and_ranges(spec: ChartSpec, values: Mapping[str, float], ranges: Mapping[str, Range]) -> ChartSpec:
    """Return the chart's description rebuilt with these values and ranges, both in show units.

    A variable that is given a value becomes a constant, and a constant that is given a range becomes a variable.
    """
    if not values and not ranges:
        return spec
    variables, constants = dict(spec.variables), dict(spec.file.constants)
    for name, ends in ranges.items():
        variable = variables.get(name) or Variable(**_shared_keys(constants.pop(name)))
        variables[name] = variable.model_copy(update={"range": tuple(float(to_decimal(end)) for end in ends)})
    for name, value in values.items():
        constant = constants.get(name) or Constant(value=value, **_shared_keys(variables.pop(name)))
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
    return _rebuild(spec, update)


def with_arrangement(spec: ChartSpec, x: str, y: str, scales: Mapping[str, str], title: str | None) -> ChartSpec:
    """Return the chart's description with these axes, graduations and title. An axis of "" or a title of None stays.

    `scales` maps names to "log" or "linear". Naming an axis makes the chart a grid.
    """
    if not (x or y or scales or title is not None):
        return spec
    with error_prefix("x" if x else "y"):
        axes = {key: spec.resolve_name(name) for key, name in (("x", x), ("y", y)) if name}
    # An axis of the file gives way to its variable's new place.
    old = {"x": spec.file.chart.x, "y": spec.file.chart.y}
    swapped = {
        "x": old["y"] if axes.get("y") == old["x"] else old["x"],
        "y": old["x"] if axes.get("x") == old["y"] else old["y"],
    }
    chart = {**swapped, **axes, "kind": "grid"} if axes else {}
    variables = dict(spec.variables)
    for typed, scale in scales.items():
        with error_prefix("scale"):
            name = spec.resolve_name(typed)
            require_known([name], variables)
            if scale not in ("log", "linear"):
                raise ChartError(f"{quoted(scale)} is not a scale; write {name}=log or {name}=linear")
        variables[name] = variables[name].model_copy(update={"scale": scale})
    update: dict[str, Any] = {"variables": variables, "chart": spec.file.chart.model_copy(update=chart)}
    if title is not None:
        update["title"] = validate_keys(ChartFile, {"equations": "=", "title": title}).title
    return _rebuild(spec, update)


def with_words(spec: ChartSpec, words: Mapping[str, str]) -> ChartSpec:
    """Return the chart's description with these variables and constants named so in words, in every language."""
    variables, constants = dict(spec.variables), dict(spec.file.constants)
    for name, text in words.items():
        update = {"name": validate_keys(Quantity, {"name": text}).name}
        if name in variables:
            variables[name] = variables[name].model_copy(update=update)
        else:
            constants[name] = constants[name].model_copy(update=update)
    return _rebuild(spec, {"variables": variables, "constants": constants}) if words else spec


def with_e_as_variable(spec: ChartSpec) -> ChartSpec:
    """Return the chart's description with e as a variable, if e^x was read as exp(x); else return it unchanged."""
    words = {token.text for text in spec.file.equations for token in tokenize(text) if token.kind == "name"}
    if "e" in spec.unit_context.quantities or "e" not in words:
        return spec
    return _rebuild(spec, {"variables": {**spec.variables, "e": Variable()}})


def _rebuild(spec: ChartSpec, update: Mapping[str, Any]) -> ChartSpec:
    """Return the chart's description built anew from its chart file, with the keys in `update` replaced."""
    return build_spec(spec.file.model_copy(update=update), spec.functions, spec.overrides).with_guesses(spec.guesses)


def _shared_keys(quantity: Quantity) -> dict[str, Any]:
    """Return the quantity's keys that variables and constants share, such as its name and units."""
    keys = {key: getattr(quantity, key) for key in Quantity.model_fields}
    return keys if quantity.notation_in() else {**keys, "notation": None}  # it may be that of a second scale
