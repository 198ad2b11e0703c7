"""The steps by which a grid is read."""

from collections.abc import Iterator, Sequence

from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.reader.directions import Cross, CrossOnPanels, Direction, Target, TurnAtCurve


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
    targets = {}
    for index, part in enumerate(distinct):
        names = [other.variable for other in distinct]
        copy = names[: index + 1].count(part.variable) if names.count(part.variable) > 1 else 0
        targets[id(part)] = Target(part.variable, copy)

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
