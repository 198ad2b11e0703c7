"""The key: how to read this kind of chart, in words and in miniature."""

from collections.abc import Iterable, Sequence

import numpy as np
import shapely

from abaque.anamorphosis.family import Family, StraightFamily
from abaque.anamorphosis.nomogram import Nomogram
from abaque.anamorphosis.panel import Grid, Panel
from abaque.formula.sampling import spread
from abaque.layout.block import Block
from abaque.layout.callout import arrowhead, dot
from abaque.layout.figure import Setting
from abaque.layout.lettering import set_line
from abaque.layout.phrase import Phrase, joined, phrase, unbroken
from abaque.layout.polyline import resampled
from abaque.layout.scene import Box, Item, Path, line
from abaque.layout.style import family_role


def key(setting: Setting, geometry: Grid | Nomogram) -> tuple[Phrase, Block]:
    return _grid_key(setting, geometry) if isinstance(geometry, Grid) else _nomogram_key(setting, geometry)


def _grid_key(setting: Setting, grid: Grid) -> tuple[Phrase, Block]:
    voice, first = setting.voice, grid.panels[0]
    if first.curves:
        text = voice.say("read curves")
    elif first.held:
        text = phrase(voice.say("read panels", voice.symbol(next(iter(first.held)))), " ", voice.word("read grid"))
    elif len(grid.panels) > 1:
        stops = [
            name
            for p in grid.panels
            for name in (p.x.variable, *(f.variable for f in p.families), p.y.variable)[
                :: -1 if grid.panels.index(p) % 2 else 1
            ]
        ]
        text = voice.say(
            "read chain", joined((voice.symbol(n) for n in dict.fromkeys(stops) if n not in grid.pivots), " → ")
        )
    else:
        text = voice.say("read grid")
    return text, _small_grid(setting, first)


def _small_grid(setting: Setting, panel: Panel) -> Block:
    """Each family slants as on the chart, in its own pen."""
    box = Box(0, 0, 11 * setting.page.zoom, 8 * setting.page.zoom)
    foot, point, side = box.place(np.array([(0.6, 0), (0.6, 0.55), (0, 0.55)]))
    items: list[Item] = [line("scale", *box.ring)]
    for index, family in enumerate(panel.families or list(panel.curves.values())[:1]):
        normal = _normal(family, [0] if panel.curves else spread(family.low, family.high, 6)[1:-1])
        steps = (0,) if panel.curves else (-1, 1, 0) if len(panel.families) > 1 else (-2, -1, 1, 2, 0)
        straight = StraightFamily("", 0, 1, normal, np.positive)
        levels = [np.dot(normal, (0.6, 0.55)) + 0.3 * step for step in steps]
        for step, pieces in zip(steps, straight.lines(levels), strict=True):
            items += [line(family_role(index, major=not step), *box.place(piece)) for piece in pieces]
    items += [
        line("example", foot, point, side),
        arrowhead(point - (0, 1), point - foot, 1.3),
        arrowhead(side, side - point, 1.3) if panel.curves else arrowhead(point - (1, 0), point - side, 1.3),
        dot(point, 0.45),
    ]
    return Block(tuple(items), box.width, box.height)


def _normal(family: Family, values: Iterable[float]) -> tuple[float, float]:
    """To the chord of the longest of these lines."""
    chords = [complex(*(piece[-1] - piece[0])) for pieces in family.lines(list(values)) for piece in pieces]
    chord = max(chords, key=lambda chord: round(abs(chord), 6), default=0) or 1 - 1j
    return -chord.imag / abs(chord), chord.real / abs(chord)


def _nomogram_key(setting: Setting, nomogram: Nomogram) -> tuple[Phrase, Block]:
    voice, stems = setting.voice, nomogram.stems
    pivots = iter(voice.pivots(sum(stem.pivot for stem in stems)))
    names = [phrase(next(pivots)) if s.pivot else voice.symbol(s.variable) for s in stems]
    across = [float(b.locate(np.array([b.low, b.high]))[:, 0].mean()) for b in (stem.branches[0] for stem in stems)]
    if nomogram.shape in ("conversion", "level"):
        parts = [voice.say(f"read {nomogram.shape}")]
    elif len(nomogram.moves) == 1:
        parts = [voice.say("read ruler")]
    else:
        steps = (phrase(f"({n}) ", joined((names[k] for k in move), ", ")) for n, move in enumerate(nomogram.moves, 1))
        parts = [voice.say("read moves", joined(map(unbroken, steps), voice.word("steps")))]
    if nomogram.junction:
        panel = nomogram.junction
        symbols = (
            voice.symbol(panel.x.variable),
            voice.symbol(panel.families[0].variable),
            names[int(np.argmin(across))],
        )
        parts.insert(0, voice.say("read junction", *symbols))
    if nomogram.shape != "conversion" and any(
        _has_detached_scale(setting, nomogram, stem.variable) for stem in stems if not stem.pivot
    ):
        parts.append(voice.say("read detached"))
    return joined(parts, " "), _miniature(setting, nomogram, names, across)


def _has_detached_scale(setting: Setting, nomogram: Nomogram, name: str) -> bool:
    variable = setting.spec.variables[name]
    return sum(side.host == name for side in nomogram.sides) + bool(variable.values) + bool(variable.named) > 1


def _true_miniature(setting: Setting, nomogram: Nomogram) -> Block:
    """Stems that are not parallel, as they run on the chart."""
    box = Box(0, 0, 11 * setting.page.zoom, 8 * setting.page.zoom)
    stems = [[box.place(b.locate(spread(b.low, b.high, 33))) for b in stem.branches] for stem in nomogram.stems]
    left, *_, right = sorted((pieces[0] for pieces in stems), key=lambda points: points[:, 0].mean())
    ends = [resampled(side[np.argsort(side[:, 1])], 11)[k] for side, k in ((left, 4), (right, 7))]
    every = [piece for pieces in stems for piece in pieces]
    crossings = shapely.get_coordinates(shapely.LineString(ends) & shapely.MultiLineString(every))
    dots = (dot(point, 0.35) for point in (*ends, *crossings))
    return Block((Path(tuple(every), "scale"), line("example", *ends), *dots), box.width, box.height)


def _miniature(setting: Setting, nomogram: Nomogram, names: Sequence[Phrase], across: Sequence[float]) -> Block:
    """The stems in their order, evenly spaced, with one line for each move."""
    if nomogram.shape == "conversion":
        return Block()
    if nomogram.shape in ("concurrent", "N", "curved") and len(nomogram.moves) == 1:
        return _true_miniature(setting, nomogram)
    labels = [set_line(name, setting.page.note_size, "note") for name in names]
    lettered = len(nomogram.moves) > 1 and sum(label.width + 0.8 for label in labels) < 34
    pitch = max(2.8, *(label.width + 0.8 for label in labels)) if lettered else min(5, 24 / len(labels))
    x, height = pitch * (np.argsort(np.argsort(across, kind="stable")) + 0.5), 8 * setting.page.zoom
    items: list[Item] = [
        line("pivot" if s.pivot else "scale", (at, 0), (at, height)) for s, at in zip(nomogram.stems, x, strict=True)
    ]
    y: dict[int, float] = {}
    for number, move in enumerate(nomogram.moves):
        ends = sorted(move, key=lambda k: x[k])
        start = y.get(move[0], 0.5 * height)
        # As steep as stays between the stems' ends, and the other way than the move before.
        arms = (x[list(move[1:])] - x[move[0]]) * (-1) ** number
        rooms = np.where(arms > 0, 0.85 * height - start, start - 0.15 * height)
        slope = 0 if nomogram.shape == "level" else (-1) ** number * (rooms / np.abs(arms)).min()
        y |= {k: start + slope * (x[k] - x[move[0]]) for k in move}
        items += [
            line("example", *((x[k], y[k]) for k in (ends[0], ends[-1]))),
            *(dot(np.array([x[k], y[k]]), 0.35) for k in move),
        ]
    for label, at in zip(labels, x, strict=True) if lettered else ():
        items += label.at((at, height + 0.9), up=0).items
    return Block(tuple(items), pitch * len(labels), height + (0.9 + labels[0].ascent) * lettered)
