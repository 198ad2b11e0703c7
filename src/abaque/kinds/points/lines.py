"""The lines of a points chart, each with its title and all that hangs under it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from abaque.anamorphosis.points import Stretch
from abaque.anamorphosis.side_scales import SideScale
from abaque.anamorphosis.warp import Warp
from abaque.formula.numerals import significant
from abaque.formula.sampling import Range
from abaque.kinds.alignment.faces import Face, faces_of
from abaque.kinds.alignment.stems import shade_stem
from abaque.kinds.rows import Row
from abaque.layout.paper.scene import Shape, line
from abaque.layout.scales.label_room import Plate
from abaque.layout.setting import Setting
from abaque.layout.text.phrase import Phrase, joined, unbroken

_LEAST_BARS, _MOST_BARS = 1.2, 4.5  # mm: the height of a histogram


@dataclass(frozen=True)
class Line:
    title: Phrase
    row: Row
    under: Sequence[Row] = ()  # bands and named values
    stretch: Stretch | None = None  # which a reading is marked on

    @property
    def above(self) -> float:
        return self.row.depth()

    @property
    def below(self) -> float:
        return _LEAST_BARS if self._has_bars else self.row.depth(-1) + sum(row.depth() for row in self.under)

    @property
    def _has_bars(self) -> bool:
        variable = self.row.setting.spec.variables.get(self.row.face.variable)
        return bool(self.stretch and variable and variable.histogram and not self.row.depth(-1) and not self.under)

    def draw(self, plate: Plate, y: float, spare: float) -> None:
        """`spare` mm are free under it."""
        row = self.row
        if row.ends[1] > row.ends[0]:
            plate.draw(line("stem", (row.ends[0], y), (row.ends[1], y)))
        row.draw(plate, y, 1)
        top = y - row.depth(-1)
        for other in self.under:
            other.draw(plate, top, -1, edge=y)
            top -= other.depth()
        if self._has_bars and not row.flat:
            self._draw_bars(plate, y, min(_MOST_BARS, _LEAST_BARS + 0.55 * spare))

    def shade(self, plate: Plate, y: float) -> bool:
        row = self.row
        if not self.stretch or row.flat or row.face.marking.choices:
            return False
        return shade_stem(plate, row.setting, row.face.variable, row.host(y), np.array([0, 1]))

    def _draw_bars(self, plate: Plate, y: float, height: float) -> None:
        """Where the data lie."""
        setting, name = self.row.setting, self.row.face.variable
        histogram = setting.spec.variables[name].histogram
        assert histogram is not None
        counts = np.array(histogram.counts)
        edges = self.row.x(np.clip(np.linspace(histogram.start, histogram.to, len(counts) + 1), *self.row.bounds))
        depths = y - height * counts / max(counts.max(), 1)
        outline = np.vstack([(edges[0], y), np.c_[np.repeat(edges, 2)[1:-1], np.repeat(depths, 2)], (edges[-1], y)])
        id = plate.new_id(f"histogram-{name}")
        tinted = setting.style.shading == "tint"
        plate.under.append(Shape((outline,), "band", id) if tinted else line("rule", *outline, id=id))


def lines_of(
    setting: Setting, stretches: Sequence[Stretch], sides: Sequence[SideScale], place: Warp, room: Range
) -> Iterator[Line]:
    """`place` takes points to mm. A second unit is a line of its own."""
    cases: dict[str, list[object]] = {}
    for stretch in stretches:
        name = stretch.variable
        if stretch.given not in cases.setdefault(name, []):
            cases[name].append(stretch.given)
        number = cases[name].index(stretch.given) + 1
        alone = sum(other.variable == name and other.given == stretch.given for other in stretches) == 1
        rows = [
            Row(
                setting,
                _renamed(face, number),
                stretch.bounds,
                _after(stretch.points, place),
                room,
                k == 0,
                stretch.flat,
            )
            for k, face in enumerate(faces_of(setting, name, sides))
            if k == 0 or (alone and not stretch.flat) or face.shows == "bands"
        ]
        hanging = [row for row in rows[1:] if row.face.shows != "numbers"]
        title = _title(setting, stretch, alone)
        yield Line(title, rows[0], sorted(hanging, key=lambda row: row.face.shows), stretch)
        for row in (row for row in rows[1:] if row.face.shows == "numbers"):
            yield Line(setting.side_caption(row.face.side) if row.face.side else (), row)


def _renamed(face: Face, number: int) -> Face:
    """The same values come again for each choice."""
    if number == 1:
        return face
    return replace(
        face, id=f"branch{number}-{face.variable}" if face.id.startswith("tick-") else "again-" * (number - 1) + face.id
    )


def _after(first: Warp, second: Warp) -> Warp:
    return lambda values: second(first(values))


def _title(setting: Setting, stretch: Stretch, alone: bool) -> Phrase:
    voice, name = setting.voice, stretch.variable
    parts = [voice.caption(name), *(voice.statement(other, value) for other, value in stretch.given.items())]
    if not alone and not stretch.flat:
        ends = (voice.number(significant(end, 3).normalize()) for end in stretch.bounds)
        parts.append(unbroken(voice.say("from to", *ends)))
    return joined(parts, voice.word("list"))
