"""Drawing a panel's families and curves, with their labels and names."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import product

import numpy as np

from abaque.anamorphosis.lines.family import FamilyGeometry
from abaque.anamorphosis.lines.panel import Panel
from abaque.formula.expression import Array
from abaque.formula.sampling import true_runs
from abaque.kinds.grid.contour_labels import label_family, name_family
from abaque.kinds.grid.directions import with_entry_number
from abaque.kinds.grid.edge_numbers import EdgeNumbers
from abaque.kinds.grid.isopleths import Isopleth, Spacing, choose_isopleths, line_gap
from abaque.kinds.grid.labeller import Labeller
from abaque.layout.context import LayoutContext
from abaque.layout.paper.ids import unused_id
from abaque.layout.paper.polyline import arc_lengths
from abaque.layout.paper.scene import Box, Path
from abaque.layout.paper.style import family_role
from abaque.layout.scales.graduator import NO_ROOM_FOR_CHOICE
from abaque.layout.scales.label_canvas import LABEL_MARGIN, LabelCanvas
from abaque.layout.text.block import Block
from abaque.layout.text.lettering import set_line
from abaque.layout.text.phrase import Phrase, in_face, phrase, plain_text

# Between labelled lines: the least mm on A4, and the usual number of line gaps. On a small page they stand closer,
# or only the powers of ten would get a label.
_ROOMY_MAJOR_GAP, _TIGHT_MAJOR_GAP = (5.2, 3), (4.1, 2.3)
_MOST_OVER_LEAST = 1.3  # of that distance, so that a crowded grid still has enough numbers
_WIDE_BERTH, _NARROW_BERTH = 5, 1  # mm that a curve's name keeps from labels and other curves: at best, and next best
_MOST_UNNUMBERED = 10  # lines in a row; nobody counts further
_NAME_SHARE = 0.45  # along a curve, where its name would like to stand


def choose_lines(context: LayoutContext, spacings: Sequence[Spacing]) -> list[list[Isopleth]]:
    """Return for each family in a frame the lines to draw, each with its value, its label and its points in mm."""
    gap = line_gap(context, [spacing.family for spacing in spacings])
    least, lines = _ROOMY_MAJOR_GAP if context.page.is_roomy else _TIGHT_MAJOR_GAP
    major_gap = float(np.clip(lines * gap, least, _MOST_OVER_LEAST * least)) * context.page.zoom
    return [choose_isopleths(spacing, context.formatter, gap, major_gap) for spacing in spacings]


def draw_families(
    canvas: LabelCanvas,
    context: LayoutContext,
    spacings: Sequence[Spacing],
    families: Sequence[Sequence[Isopleth]],
    drawn: dict[str, tuple[FamilyGeometry, Box]],
    at_edges: Mapping[str, EdgeNumbers] | None = None,
    entry_numbers: Mapping[str, int] | None = None,
) -> None:
    """Draw each family's lines, labels and name, and add (family, frame) to `drawn`, by id prefix.

    A line with no room for its label is drawn thin. Numbers and names that a scale in `at_edges` shows are left out.
    `entry_numbers` tell apart the places of an input that is set twice.
    """
    at_edges, entry_numbers = at_edges or {}, entry_numbers or {}
    labelled = [
        _number_lines(canvas, context, spacing, families, index, at_edges) for index, spacing in enumerate(spacings)
    ]
    paths = []
    for index, (spacing, lines, done) in enumerate(zip(spacings, families, labelled, strict=True)):
        name = spacing.family.variable
        needs_name = lines and not (name in at_edges and at_edges[name].is_named)
        captions = _captions(context, name, index, entry_numbers.get(name, 0))
        if needs_name and not name_family(canvas, spacing.frame, lines, captions):
            canvas.warnings.append(f"the lines of {name} have no room for their name; widen its range or the paper")
        if not context.spec.variables[name].listed_values and _has_too_few_numbers(lines, done):
            canvas.warnings.append(f"the lines of {name} have room for too few numbers; use a larger paper or size")
        id_prefix = unused_id(f"line-{name}", drawn)
        drawn[id_prefix] = spacing.family, spacing.frame
        for one in lines:
            role = family_role(index, one.value in done or not one.pieces)
            paths += [Path((*one.common, *one.pieces), role, id) for id in one.tick.ids(id_prefix)]
            if one.tick.choices and one.pieces and one.value not in done:
                canvas.warnings.append(NO_ROOM_FOR_CHOICE.format(plain_text(one.tick.label)))
    canvas.breakable += sorted(paths, key=lambda path: not path.role.endswith("minor"))


def _has_too_few_numbers(lines: Sequence[Isopleth], numbered: Collection[Decimal]) -> bool:
    """Return whether a reader could not tell the values of the lines, as so many in a row have no number."""
    is_bare = np.array([line.value not in numbered for line in lines if line.pieces], bool)
    if len(numbered) < min(2, len(is_bare)):
        return True
    return any(len(run) > _MOST_UNNUMBERED for run in true_runs(is_bare))


def _number_lines(
    canvas: LabelCanvas,
    context: LayoutContext,
    spacing: Spacing,
    families: Sequence[Sequence[Isopleth]],
    index: int,
    at_edges: Mapping[str, EdgeNumbers],
) -> set[Decimal]:
    """Label the heavy lines of the family at `index`; return the values numbered on a line or on a border's scale."""
    name = spacing.family.variable
    majors = [line for line in families[index] if line.major]
    numbered = set(at_edges[name].numbered) if name in at_edges else set()
    # An edge scale gives a line's number, but not the words that may go with it.
    served = {line.value for line in majors if _line_label(context, name, line) == phrase(line.tick.label)} & numbered
    siblings = [piece for line in majors if line.value in served for piece in line.pieces]
    lines, blocks = [], []
    for line in (line for line in majors if line.value not in served):
        block = set_line(in_face(_line_label(context, name, line), "bold"), context.page.label_size, family_role(index))
        pieces = line.pieces
        for scale in at_edges.values():
            if scale.runs_along(line.pieces):
                neighbours = [piece for other in families[index] if other is not line for piece in other.pieces]
                pieces = scale.label_paths(block.height, neighbours)
        lines.append(replace(line, pieces=pieces))
        blocks.append(block)
    return numbered | label_family(
        canvas, spacing.frame, lines, blocks, _other_major_lines(families, but=index), siblings
    )


def _line_label(context: LayoutContext, name: str, line: Isopleth) -> Phrase:
    """Return a line's label: its number or choice, and in brackets the name of a listed value."""
    words = "" if line.tick.choices else context.formatter.value_name(name, float(line.value))
    return phrase(line.tick.label, f" ({words})" if words and context.spec.variables[name].values else "")


def _other_major_lines(families: Sequence[Sequence[Isopleth]], but: int) -> list[Array]:
    """Return the pieces, as points in mm, of the heavy lines of every family except number `but`."""
    others = (line for index, lines in enumerate(families) if index != but for line in lines)
    return [piece for line in others if line.major for piece in line.pieces]


def draw_curves(
    canvas: LabelCanvas, context: LayoutContext, panel: Panel, frame: Box, drawn: dict[str, tuple[FamilyGeometry, Box]]
) -> None:
    """Draw the panel's single curves, and add (curve, frame) to `drawn`, by id.

    Where curves share an axis, each carries its name clear of the others.
    """
    traced = {name: [frame.to_paper(piece) for piece in curve.lines([0])[0]] for name, curve in panel.curves.items()}
    for index, (name, pieces) in enumerate(traced.items()):
        drawn[f"curve-{name}"] = panel.curves[name], frame
        canvas.breakable.append(Path(tuple(pieces), family_role(index), f"curve-{name}"))
        if len(traced) > 1 and pieces:
            longest = max(pieces, key=lambda piece: arc_lengths(piece)[-1])
            others = [piece for other, rest in traced.items() if other != name for piece in rest]
            berths = (
                (_WIDE_BERTH, (others, _WIDE_BERTH)),
                (_NARROW_BERTH, (others, _NARROW_BERTH)),
                (LABEL_MARGIN, ((), 0)),
            )
            trials = product(_captions(context, name, index), berths)
            labellers = (Labeller(canvas, frame, [longest], [block], *keep_off) for block, keep_off in trials)
            if not any(labeller.label_one(0, _NAME_SHARE) for labeller in labellers):
                canvas.warnings.append(f"the curve of {name} has no room for its name; use larger paper")


def _captions(context: LayoutContext, name: str, index: int, entry_number: int = 0) -> list[Block]:
    """Return the captions that may name the family at `index`, in its colour, the fullest first."""
    page, formatter = context.page, context.formatter
    texts = [(formatter.caption(name), page.caption_size), (formatter.caption(name, named=False), page.label_size)]
    return [set_line(with_entry_number(text, entry_number), size, family_role(index)) for text, size in texts]
