"""`check`: the finished sheet read against its formula, and its lettering against the rules of the sheet."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from abaque.drawing.draw import Drawing
from abaque.drawing.reading import EXACT_MM, read_chart
from abaque.formula.numerals import brief_number
from abaque.layout.paper.page import SMALLEST_TYPE
from abaque.layout.paper.scene import Box, Path, Scene, Text
from abaque.layout.text import fonts
from abaque.reader.directions import count_carried, count_moves

_OVERHANG = 1.3  # mm that lettering may reach into the margin: what layout allows a label, and a hair


@dataclass(frozen=True)
class Report:
    """What `Chart.check` finds when it reads the drawn chart against its formula.

    Attributes
    ----------
    kind : str
        The kind of chart, such as "grid" or "alignment".
    method : str
        How the formula was made to fit that kind, such as "logarithmic" or "fitted".
    error_mm : float
        The worst distance of a drawn line or tick from where the formula puts it.
    reading_percent : mapping of str to float
        For each variable, the most that 0.5 mm is worth, in per cent.
    faults : tuple of str
        What is false or illegible on the sheet. A sound chart has none.
    warnings : tuple of str
        What its user should know.
    answer_percent : mapping of str to mapping
        For each result, a careful reader's "typical" and "worst" error, in per cent.
    answer_error : mapping of str to mapping
        The same errors in show units.
    unread_percent : float
        The per cent of the cases that the reader could not work.
    moves : int
        The positions of the ruler, or points on a grid, in one reading.
    carried : int
        How many numbers are read in one place and set in another.

    Examples
    --------
    >>> import abaque
    >>> report = abaque.load("z = x*y", x="1..10", y="1..10").check(kind="alignment")
    >>> report.moves, report.carried
    (1, 0)
    """

    kind: str
    method: str
    error_mm: float
    reading_percent: Mapping[str, float]
    faults: tuple[str, ...]
    warnings: tuple[str, ...]
    answer_percent: Mapping[str, Mapping[str, float]]
    answer_error: Mapping[str, Mapping[str, float]]
    unread_percent: float
    moves: int
    carried: int


def audit(drawing: Drawing) -> Report:
    """Return what `check` reports of a finished sheet: its faults, warnings, error in mm and reading precision.

    They come from a simulated reading of the whole pages, with their headings, feet, numbers and bands.
    """
    spec, sheet, design = drawing.spec, drawing.sheet, drawing.sheet.design
    pages = [sheet.body.uncovered] if sheet.body.uncovered else [scene.items for scene in sheet.scenes]
    reading = read_chart(spec, design, pages, sheet.reading.careful.cases)
    faults = [f"the chart can be misread: {sheet.false_reading}"] if sheet.false_reading else []
    faults += [blocker for blocker in reading.blockers if blocker not in (sheet.false_reading or "")]
    if design.exact:
        faults += [str(miss) for miss in reading.misses if miss.mm > EXACT_MM]
    elif reading.error_mm > drawing.tolerance:
        faults.append(f"the chart is up to {brief_number(reading.error_mm, 2)} mm off its formula")
    faults += reading.lettering_and_band_faults()
    for scene in sheet.scenes:
        faults += _lettering_faults(scene, sheet.page.printable.grown(_OVERHANG))
    by_scale, precisions = sheet.body.reading_percent, reading.careful.precisions
    return Report(
        kind=design.kind,
        method=design.method,
        error_mm=min(reading.error_mm, float(np.hypot(sheet.page.width, sheet.page.height))),
        reading_percent={
            name: by_scale[name] for name in spec.drawn_names if name in by_scale and not spec.variables[name].choices
        },
        faults=tuple(dict.fromkeys(faults)),
        warnings=(*sheet.warnings, *sheet.body.remarks),
        answer_percent={
            result: {"typical": precision.typical_percent, "worst": precision.worst_percent}
            for result, precision in precisions.items()
        },
        answer_error={
            result: {"typical": precision.typical_error, "worst": precision.worst_error}
            for result, precision in precisions.items()
        },
        unread_percent=reading.careful.unread_percent,
        moves=count_moves(reading.directions),
        carried=count_carried(reading.directions),
    )


def _lettering_faults(scene: Scene, printable: Box) -> list[str]:
    """Return a message for each text that is too small, leaves `printable`, touches another or has a line
    through it.
    """
    texts = [item for item in scene.items if isinstance(item, Text)]
    if not texts:
        return []
    corners = np.array([fonts.ink_corners(text) for text in texts])
    tree = shapely.STRtree([shapely.Polygon(ring) for ring in corners])
    faults = [f"'{text.text}' is under {SMALLEST_TYPE:g} pt" for text in texts if text.size < SMALLEST_TYPE]
    faults += [
        f"'{t.text}' is in the margin"
        for t, inside in zip(texts, printable.contains(corners), strict=True)
        if not inside
    ]
    faults += [
        f"'{texts[a].text}' touches '{texts[b].text}'" for a, b in tree.query(tree.geometries, "intersects").T if a < b
    ]
    paths = [item for item in scene.items if isinstance(item, Path) and item.pieces and item.role != "stipple"]
    struck = tree.query([shapely.MultiLineString(list(path.pieces)) for path in paths], "intersects")[1]
    return faults + [f"'{texts[index].text}' has a line through it" for index in np.unique(struck)]
