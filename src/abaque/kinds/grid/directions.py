"""The steps by which a grid is read."""

from collections.abc import Iterator, Sequence

from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.formula.numerals import to_decimal
from abaque.layout.context import LayoutContext
from abaque.layout.text.phrase import Phrase, join_phrases, no_break, phrase
from abaque.reader.directions import PIVOT, Cross, CrossOnPanels, Direction, Target, TurnAtCurve


def grid_directions(grid: Grid, inputs: Sequence[str]) -> list[Direction]:
    """Return the instructions that lead from these inputs to the results: for each move, what is known and found."""
    first = grid.panels[0]
    if first.curves:
        return [step for number, panel in enumerate(grid.panels) for step in _turns_at_curves(panel, number)]
    if first.held:
        (held,) = first.held
        x, y, *families = (Target(part.variable) for part in (first.x, first.y, *first.families))
        known = [target for target in (x, y, *families) if target.variable in inputs]
        found = [target for target in (x, y, *families) if target not in known]
        values = [panel.held[held] for panel in grid.panels]
        return [CrossOnPanels(known=known, found=found, x=x, y=y, held=held, held_values=values)]
    return list(_panel_crossings(grid.panels, inputs))


def entry_numbers(panels: Sequence[Panel]) -> list[dict[str, int]]:
    """Return for each panel the number, from 1, of each variable on it that has other axes or families too.

    There are none where each panel is a chart by itself.
    """
    if panels[0].held or panels[0].curves:
        return [{} for _ in panels]
    parts = [(panel.x, panel.y, *panel.families) for panel in panels]
    places: dict[str, list[int]] = {}
    for part in {id(part): part for of_panel in parts for part in of_panel}.values():
        places.setdefault(part.variable, []).append(id(part))
    repeated = {name: ids for name, ids in places.items() if len(ids) > 1 and not name.startswith(PIVOT)}
    return [
        {part.variable: 1 + repeated[part.variable].index(id(part)) for part in of_panel if part.variable in repeated}
        for of_panel in parts
    ]


def with_entry_number(caption: Phrase, number: int) -> Phrase:
    """Return the caption with a number such as [2] after it, or unchanged for 0."""
    return phrase(caption, no_break(phrase(f" [{number}]"))) if number else caption


def named_values_text(context: LayoutContext) -> list[Phrase]:
    """Return a sentence with the named values of each variable that has no lines of their own for them."""
    formatter, sentences = context.formatter, []
    for name in context.spec.drawn_names:
        variable, (low, high) = context.spec.variables[name], context.spec.relation.ranges[name]
        unlisted = [n for n in variable.named if low <= n.value <= high and n.value not in variable.listed_values]
        named = (phrase(formatter.text(n.name), " ", formatter.number(to_decimal(n.value))) for n in unlisted)
        if text := join_phrases(named, formatter.word("steps")):
            sentences.append(formatter.fill_in("named values", formatter.caption(name, named=False), text))
    return sentences


def _turns_at_curves(panel: Panel, number: int) -> Iterator[TurnAtCurve]:
    """Yield for each single curve of panel `number` the instruction to go from one axis to it, and on to the other."""
    shared, base = (panel.x, panel.y) if panel.x.variable in panel.curves else (panel.y, panel.x)
    for name in panel.curves:
        known, found = Target(base.variable), Target(name, shares="" if name == shared.variable else shared.variable)
        x, y = (found, known) if shared is panel.x else (known, found)
        yield TurnAtCurve(known=[known], found=[found], x=x, y=y, panel=number)


def _panel_crossings(panels: Sequence[Panel], inputs: Sequence[str]) -> Iterator[Cross]:
    """Yield for each panel the instruction to find where two known lines meet, and read the other values there.

    A panel comes as soon as two of its variables are known. Lines carried over from an earlier panel are used first.
    """
    parts = [(panel.x, panel.y, *panel.families) for panel in panels]
    distinct = list({id(part): part for of_panel in parts for part in of_panel}.values())
    numbers = {
        id(part): of_panel.get(part.variable, 0)
        for of_panel, its_parts in zip(entry_numbers(panels), parts, strict=True)
        for part in its_parts
    }
    targets = {}
    for index, part in enumerate(distinct):
        names = [other.variable for other in distinct]
        copy = names[: index + 1].count(part.variable) if names.count(part.variable) > 1 else 0
        targets[id(part)] = Target(part.variable, copy, number=numbers[id(part)])

    given, marked, waiting = set(inputs), set[Target](), list(range(len(panels)))
    while waiting:
        number = next((n for n in waiting if sum(part.variable in given for part in parts[n]) >= 2), waiting[0])
        waiting.remove(number)
        x, y, *families = (targets[id(part)] for part in parts[number])
        ranked = sorted((x, y, *families), key=lambda target: (target not in marked, target.variable not in given))
        found = [target for target in ranked[2:] if target.variable not in given]
        yield Cross(known=ranked[:2], found=found, x=x, y=y, panel=number)
        given |= {target.variable for target in found}
        marked |= {target for target in found if target in (x, y)}
