"""The steps by which a grid is read."""

from collections.abc import Iterator, Sequence

from abaque.anamorphosis.lines.panel import Grid, Panel
from abaque.reader.directions import Cross, CrossOnPanels, Direction, Target, TurnAtCurve


def grid_directions(grid: Grid, inputs: Sequence[str]) -> list[Direction]:
    first = grid.panels[0]
    if first.curves:
        return [step for number, panel in enumerate(grid.panels) for step in _turns(panel, number)]
    if first.held:
        (held,) = first.held
        x, y, *families = (Target(part.variable) for part in (first.x, first.y, *first.families))
        known = [own for own in (x, y, *families) if own.variable in inputs]
        found = [own for own in (x, y, *families) if own not in known]
        values = [panel.held[held] for panel in grid.panels]
        return [CrossOnPanels(known=known, found=found, x=x, y=y, held=held, held_values=values)]
    return list(_from_panel_to_panel(grid.panels, inputs))


def _turns(panel: Panel, number: int) -> Iterator[TurnAtCurve]:
    shared, base = (panel.x, panel.y) if panel.x.variable in panel.curves else (panel.y, panel.x)
    for name in panel.curves:
        known, found = Target(base.variable), Target(name, shares="" if name == shared.variable else shared.variable)
        x, y = (found, known) if shared is panel.x else (known, found)
        yield TurnAtCurve(known=[known], found=[found], x=x, y=y, panel=number)


def _from_panel_to_panel(panels: Sequence[Panel], inputs: Sequence[str]) -> Iterator[Cross]:
    """Each panel as soon as two of its lines are known. The way goes on from the last panel for as long as it can."""
    parts = [(panel.x, panel.y, *panel.families) for panel in panels]
    distinct = list({id(part): part for own in parts for part in own}.values())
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
        ranked = sorted((x, y, *families), key=lambda own: (own not in marked, own.variable not in given))
        found = [own for own in ranked[2:] if own.variable not in given]
        yield Cross(known=ranked[:2], found=found, x=x, y=y, panel=number)
        given |= {own.variable for own in found}
        marked |= {own for own in found if own in (x, y)}
