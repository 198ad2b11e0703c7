"""The editor's own warnings: on what a formula may not mean, and on what an edit has changed without showing it."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace

from abaque.editor.chart_file import rows_of
from abaque.editor.form import Row
from abaque.editor.formula_change import has_remarks
from abaque.editor.recipe import Recipe
from abaque.errors import ChartError, join_names
from abaque.layout.text.language import load_language
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.unit_context import UnitContext
from abaque.units.dimensions.interpretation import Interpretation

_BY_MASS_OR_AMOUNT = ({"gram", "mole"}, {"gram", "Eq"})  # what is left of mg/dl over mmol/l, or over mEq/l


def formula_cautions(recipe: Recipe) -> Iterator[str]:
    """Yield warnings on what the formula may not mean, and on what a changed formula inherits from the one before."""
    form = recipe.form
    words = load_language(form.language).words
    for first, second in re.findall(r"\b([^\W\d]\w{2,}) +(?=([^\W\d]\w{2,}))", form.formula):
        if first in recipe.names and second in recipe.names and first.isalpha() and second.isalpha():
            yield f"{first} {second} is read as a product; if it is one name, write {first}_{second}"
            break
    if not recipe.has_new_formula:
        return
    taken = [
        f"{name} in {row['taken']}"
        for name, row in rows_of(recipe.keys, "en").items()
        if row["taken"] and form.rows.get(name, Row()).taken is None
    ]
    if taken:
        units = join_names(taken).replace(" in 1", " as a fraction")
        yield f"the changed formula still takes {units}; if that is not meant, clear “{_taken_label(recipe)}”"
    if form.keeps_remarks and has_remarks(recipe.keys):
        yield f"check that what was written for the old formula still holds, or untick “{words['edit keep remarks']}”"


def replaced_unit_cautions(recipe: Recipe) -> Iterator[str]:
    """Yield a warning for each unit that has replaced another, if that has changed what the formula means."""
    spec = recipe.chart._spec
    for name, row in recipe.form.rows.items():
        if not row.unit or name not in spec.takes or name in spec.overrides.names:
            continue
        for earlier in row.earlier_units:
            with suppress(ChartError):  # it may have been no unit at all
                if spec.units.matching_spellings(earlier, row.unit):
                    if other := _unit_taken_before(name, earlier, spec):
                        yield _other_unit_warning(name, other, recipe)
                    break
                ratio = spec.units.measure(earlier).times(spec.units.measure(row.unit), -1)
                if ratio.bases.keys() in _BY_MASS_OR_AMOUNT:
                    yield (
                        f"{name} is now taken in {row.unit}, and only its molar mass converts that to {earlier}; check "
                        f"that the formula was made for {row.unit}, and if so repeat it under “{_taken_label(recipe)}”"
                    )
                    break


def hidden_doubt_cautions(recipe: Recipe) -> Iterator[str]:
    """Yield a warning for each doubt about units that abaque drops only because the units of other names are given."""
    context = recipe.chart._spec.unit_context
    given = context.overrides.names
    if not (given and recipe.has_typed_equation_unit):
        return
    as_taken = {name: given.get(name, quantity.unit) for name, quantity in context.quantities.items()}
    free = _with_units(replace(context, overrides=replace(context.overrides, names={})), as_taken)
    asked = [alternative.takes for alternative in context.interpretation.alternatives]
    for other in (alternative.takes for alternative in free.alternatives):
        if other not in asked and other.keys().isdisjoint(given):
            yield from (_other_unit_warning(name, unit, recipe) for name, unit in other.items())


def _unit_taken_before(name: str, earlier: str, spec: ChartSpec) -> str:
    """Return the unit that the formula took a name in while it had the `earlier` one, if no other has changed."""
    takes = _with_units(spec.unit_context, {name: earlier}).takes
    changed = [key for key in takes if takes[key] != spec.takes[key]]
    step = spec.units.conversion(takes[name], spec.takes[name])
    return takes[name] if changed == [name] and (step.factor != 1 or step.offset) else ""


def _with_units(context: UnitContext, units: Mapping[str, str]) -> Interpretation:
    """Return how abaque would understand the equations if these names had been typed in these units."""
    quantities = {
        name: quantity.model_copy(update={"unit": units[name], "show": units[name]}) if name in units else quantity
        for name, quantity in context.quantities.items()
    }
    return UnitContext.from_equations(context.equations, quantities, context.units, context.overrides).interpretation


def _other_unit_warning(name: str, other: str, recipe: Recipe) -> str:
    """Return the warning that a name is taken in one unit, and may be meant in an `other`."""
    subject, unit = "table" if recipe.form.source == "table" else "formula", recipe.chart._spec.takes[name]
    return (
        f"the {subject} now takes {name} in {unit}; if it was made for {other}, "
        f"set “{_taken_label(recipe)}” to {other}, and otherwise to {unit}"
    )


def _taken_label(recipe: Recipe) -> str:
    """Return the label of the field for the unit in the formula."""
    return load_language(recipe.form.language).words["edit taken"]
