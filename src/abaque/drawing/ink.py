"""The ink of ticks and lines, measured against the geometry that it stands for."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from abaque.anamorphosis.family import StraightFamily
from abaque.layout.body import Figure
from abaque.layout.paper.scene import Item, Path
from abaque.layout.scales.marking import id_word
from abaque.spec.chart_spec import ChartSpec

EXACT_MM = 0.05  # nearer than this, a pencil cannot tell
_ID = re.compile(r"(.*?\w)-(-?[0-9]+(?:\.[0-9]+)?)")
_Valued = tuple[str, float, Path]  # the stem of its id, and the value that it stands for


def ink_errors(spec: ChartSpec, figure: Figure, pages: Sequence[Sequence[Item]]) -> dict[str, float]:
    """In mm, by id."""
    found = list(_identified(spec, figure, pages))
    return dict(_tick_errors(figure, found)) | dict(_line_errors(figure, found))


def has_stray_curve(spec: ChartSpec, figure: Figure) -> bool:
    """Tracing can go astray at a pole. Ticks and straight lines cannot, so drawing need not measure those."""
    curved = {stem for stem, (family, _) in figure.families.items() if not isinstance(family, StraightFamily)}
    found = (
        [own for own in _identified(spec, figure, (figure.items, *figure.further)) if own[0] in curved]
        if curved
        else []
    )
    return any(error > EXACT_MM for _, error in _line_errors(figure, found))


def _identified(spec: ChartSpec, figure: Figure, pages: Sequence[Sequence[Item]]) -> Iterator[_Valued]:
    choices = [
        (name, id_word(key), value) for name, own in spec.variables.items() for key, value in own.choices.items()
    ]
    for item in (item for page in pages for item in page):
        if isinstance(item, Path) and (id := item.id):
            named = [
                (id.removesuffix(f"-{key}"), value) for name, key, value in choices if id.endswith(f"-{name}-{key}")
            ]
            if named or id in figure.families:
                yield (*named[0], item) if named else (id, 0.0, item)
            elif match := _ID.fullmatch(id):
                yield match[1], float(match[2]), item


def _tick_errors(figure: Figure, found: Sequence[_Valued]) -> Iterator[tuple[str, float]]:
    for stem, track in figure.scales.items():
        ticks = [(value, path) for own, value, path in found if own == stem]
        for point, (_, path) in zip(track.point([value for value, _ in ticks]), ticks, strict=True):
            yield str(path.id), float(np.hypot(*(path.pieces[0][0] - point)))


def _line_errors(figure: Figure, found: Sequence[_Valued]) -> Iterator[tuple[str, float]]:
    for stem, (family, frame) in figure.families.items():
        lines = [(value, path) for own, value, path in found if own == stem]
        points = [np.vstack([*path.pieces, *((p[1:] + p[:-1]) / 2 for p in path.pieces)]) for _, path in lines]
        if lines:
            counts = [len(own) for own in points]
            values = np.repeat([value for value, _ in lines], counts)
            distances = family.offset(frame.unplace(np.vstack(points)), values, frame.size)
            for (_, path), own in zip(lines, np.split(distances, np.cumsum(counts)[:-1]), strict=True):
                yield str(path.id), float(own[np.isfinite(own)].max(initial=0))
