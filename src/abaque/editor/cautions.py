"""The editor's own warnings: on what a formula may not mean, and on what an edit has changed without showing it."""

import re
from collections.abc import Iterator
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
        yield f"the changed formula still takes {units}; if that is not meant, clear “{words['edit taken']}”"
    if form.keeps_remarks and has_remarks(recipe.keys):
        yield f"check that what was written for the old formula still holds, or untick “{words['edit keep remarks']}”"


def unit_cautions(recipe: Recipe) -> Iterator[str]:
    """Yield a warning for each typed unit that the formula takes as it stands, though it may be made for another."""
    spec, field = recipe.chart._spec, load_language(recipe.form.language).words["edit taken"]
    subject = "the table" if recipe.form.source == "table" else "the formula"
    for name, row in recipe.form.rows.items():
        if not row.unit or name not in spec.takes or name in spec.overrides.names:
            continue
        other = _replaced_unit(name, row, spec) or (_doubted_unit(name, spec) if name in recipe.named_units else "")
        if other:
            yield (
                f"{subject} now takes {name} in {spec.takes[name]}, with no conversion; "
                f"if it was made for {other}, set “{field}” to {other}"
            )


def _replaced_unit(name: str, row: Row, spec: ChartSpec) -> str:
    """Return the unit that the formula took a name in before its unit was replaced, if no other changed with it."""
    quantities = spec.unit_context.quantities
    for earlier in row.earlier_units:
        with suppress(ChartError):
            if not spec.units.matching_spellings(earlier, quantities[name].show):
                continue
            quantity = quantities[name].model_copy(update={"unit": earlier, "show": earlier})
            takes = UnitContext.from_equations(
                spec.unit_context.equations, {**quantities, name: quantity}, spec.units, spec.overrides
            ).interpretation.takes
            changed = [key for key in takes if takes[key] != spec.takes[key]]
            step = spec.units.conversion(takes[name], spec.takes[name])
            return takes[name] if changed == [name] and (step.factor != 1 or step.offset) else ""
    return ""


def _doubted_unit(name: str, spec: ChartSpec) -> str:
    """Return the other unit for a name that abaque would ask about, if the file had not fixed those of other names."""
    if not spec.overrides.names:
        return ""
    quantities = {key: one.model_copy(update={"show": one.unit}) for key, one in spec.unit_context.quantities.items()}
    overrides = replace(spec.overrides, names={})
    free = UnitContext.from_equations(spec.unit_context.equations, quantities, spec.units, overrides).interpretation
    options = [free.takes, *(alternative.takes for alternative in free.alternatives)]
    return next((takes[name] for takes in options if takes.get(name, spec.takes[name]) != spec.takes[name]), "")
