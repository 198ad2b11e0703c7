"""The steps by which a nomogram is read."""

from collections.abc import Sequence

from abaque.anamorphosis.lines.panel import Panel
from abaque.kinds.alignment.geometry.nomogram import Nomogram
from abaque.reader.directions import (
    OTHER_SCALE,
    PIVOT,
    Cross,
    Direction,
    FollowGuides,
    GoLevel,
    Join,
    ReadByChoice,
    Target,
)


def nomogram_directions(nomogram: Nomogram, inputs: Sequence[str]) -> list[Direction]:
    """Return the instructions that lead from the inputs to the results: for each move, what is known and found.

    A small grid attached to the nomogram has an instruction of its own.
    """
    targets = stem_targets(nomogram, inputs)
    if nomogram.shape in ("conversion", "level"):
        base, *others = dict.fromkeys(targets)
        return [GoLevel(known=[base], found=others, on_both_sides=nomogram.shape == "level")]
    joins: list[Direction] = []
    given = set(inputs)
    for move in nomogram.moves_from(inputs):
        known, rest = [targets[k] for k in move[:2]], [targets[k] for k in move[2:]]
        joins.append(Join(known=known, found=[target for target in rest if target.variable not in given]))
        given |= {target.variable for target in rest}
        for ladder in nomogram.ladders:
            if ladder.start in move:
                start, end = targets[ladder.start], targets[ladder.end]
                joins.append(FollowGuides(known=[start], found=[end], guides=ladder_id_prefix(end)))
    if choices := [stem.choice for stem in nomogram.choice_stems if stem.choice]:
        known = [joins[-1].found[0], Target(choices[0][0])]
        joins.append(ReadByChoice(known=known, found=[targets[-1]], choices=[value for _, value in choices]))
    panel = nomogram.junction
    if panel is None:
        return joins
    leaned_on = next(
        stem_target
        for stem_target, stem in zip(targets, nomogram.stems, strict=True)
        if stem.variable == panel.y.variable
    )
    junction = _junction_direction(panel, leaned_on, inputs)
    return [*joins, junction] if leaned_on in junction.known else [junction, *joins]


def ladder_id_prefix(end: Target) -> str:
    """Return how the ids of the lines start that lead to this pivot: "guide-pivot-2" for the second pivot."""
    return f"guide-pivot-{end.variable.removeprefix(PIVOT)}"


def stem_targets(nomogram: Nomogram, inputs: Sequence[str]) -> list[Target]:
    """Return for each stem, in order, how the reading instructions refer to it: a name, and perhaps a number.

    Pivots are numbered as they are drawn. Several scales of one variable are numbered as they are used.
    """
    names = [PIVOT if stem.is_pivot else stem.variable for stem in nomogram.stems]
    in_use = list(dict.fromkeys(index for move in nomogram.moves_from(inputs) for index in move))
    targets = []
    for index, name in enumerate(names):
        copy = names[: index + 1].count(name)
        if name == PIVOT:
            targets.append(Target(f"{PIVOT}{copy}"))
        elif names.count(name) > 1 and nomogram.shape != "level" and not nomogram.choice_stems:
            targets.append(Target(name, copy, number=1 + [k for k in in_use if names[k] == name].index(index)))
        else:
            targets.append(Target(name))
    return targets


def _junction_direction(panel: Panel, leaned_on: Target, inputs: Sequence[str]) -> Cross:
    """Return the instruction for the small grid attached to a nomogram: which two values are known, and which found.

    The grid's upright axis is the nomogram's stem `leaned_on`.
    """
    x, family = Target(panel.x.variable, OTHER_SCALE), Target(panel.families[0].variable, OTHER_SCALE)
    known = [target for target in (x, family, leaned_on) if target.variable in inputs][:2]
    if len(known) < 2:  # then the ruler finds the stem's value first
        known.append(leaned_on)
    found = [target for target in (x, family, leaned_on) if target not in known]
    return Cross(known=known, found=found, x=x, y=leaned_on)
