"""`check`: the drawn chart measured against its formula, and its lettering against the rules of the sheet."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from abaque.drawing.draw import Drawing
from abaque.drawing.ink import EXACT_MM, ink_errors
from abaque.formula.numerals import brief
from abaque.layout.paper.page import SMALLEST_TYPE
from abaque.layout.paper.scene import Box, Path, Scene, Text
from abaque.layout.text import fonts


@dataclass(frozen=True)
class Report:
    kind: str
    method: str
    error_mm: float  # the worst distance of a drawn line or tick from where the formula puts it
    reading_percent: Mapping[str, float]  # what 0.5 mm is at worst
    faults: tuple[str, ...]
    warnings: tuple[str, ...]
    answer_percent: Mapping[str, Mapping[str, float]]  # of each result: a careful reader's typical and worst error


def audit(drawing: Drawing) -> Report:
    """Two measurements add up: the ink against the geometry, and the geometry against solutions of the equations."""
    sheet, design = drawing.sheet, drawing.sheet.design
    errors = ink_errors(drawing.spec, sheet.figure, [scene.items for scene in sheet.scenes])
    faults = [f"{name} is {brief(error, 2)} mm off" for name, error in errors.items() if not error <= EXACT_MM]
    inherent = sheet.error_mm or design.error(drawing.spec, [frame.size for frame in sheet.figure.frames])
    if inherent > (EXACT_MM if design.exact else drawing.tolerance):
        faults.append(f"the chart is up to {brief(inherent, 2)} mm off its formula")
    if sheet.false_reading:
        faults.append(f"the chart can be misread: {sheet.false_reading}")
    faults += [fault for scene in sheet.scenes for fault in _lettering_faults(scene, sheet.page.printable.grown(1.3))]
    reading = sheet.figure.reading_percent
    return Report(
        design.kind,
        design.method,
        inherent + max(errors.values(), default=0),
        {
            name: reading[name]
            for name in drawing.spec.drawn
            if name in reading and not drawing.spec.variables[name].choices
        },
        tuple(faults),
        (*sheet.warnings, *sheet.figure.remarks),
        {name: {"typical": answer.typical, "worst": answer.worst} for name, answer in sheet.answers.items()},
    )


def _lettering_faults(scene: Scene, printable: Box) -> list[str]:
    texts = [item for item in scene.items if isinstance(item, Text)]
    if not texts:
        return []
    corners = np.array([fonts.ink(text) for text in texts])
    tree = shapely.STRtree([shapely.Polygon(ring) for ring in corners])
    faults = [f"'{text.text}' is under {SMALLEST_TYPE:g} pt" for text in texts if text.size < SMALLEST_TYPE]
    faults += [
        f"'{t.text}' is in the margin" for t, inside in zip(texts, printable.holds(corners), strict=True) if not inside
    ]
    faults += [
        f"'{texts[a].text}' touches '{texts[b].text}'" for a, b in tree.query(tree.geometries, "intersects").T if a < b
    ]
    paths = [item for item in scene.items if isinstance(item, Path) and item.pieces and item.role != "stipple"]
    struck = tree.query([shapely.MultiLineString(list(path.pieces)) for path in paths], "intersects")[1]
    return faults + [f"'{texts[index].text}' has a line through it" for index in np.unique(struck)]
