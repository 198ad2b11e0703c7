"""Page styles: the pen for each role."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field

from abaque.errors import ChartError, place, quoted, unknown
from abaque.files.disk import bundled, read_toml
from abaque.files.validation import FileSection, Real, validated

DEFAULT = "colour"
_FAMILY_PENS = 4
_MARK_DASHES = [(3, 1), (0.6, 0.8), (3, 0.8, 0.6, 0.8)]


def _colour(text: str) -> str:
    if not re.fullmatch(r"#[0-9a-fA-F]{6}", text):
        raise ChartError(f'{quoted(text)} is not a colour; write "#rrggbb"')
    return text


Colour = Annotated[str, AfterValidator(_colour)]


class Pen(FileSection):
    colour: Colour = "#000000"
    width: Annotated[Real, Field(ge=0.02, le=2)] = 0.2  # mm
    dash: tuple[Annotated[Real, Field(ge=0.05, le=50)], ...] = ()  # mm on, mm off


class Style(FileSection):
    based_on: str = DEFAULT
    paper: Colour = "#ffffff"
    heading: Literal["left", "centred"] = "left"
    frame: Literal["single", "double"] = "single"
    shading: Literal["tint", "stipple"] = "tint"
    crossing_gap: Annotated[Real, Field(ge=0, le=5)]  # mm added between neighbours for each further family
    pens: dict[str, Pen]


def load_style(style: str | os.PathLike[str]) -> Style:
    """A bundled style, or a file of the keys that differ from one."""
    names = {path.stem: path for path in sorted((bundled("templates") / "styles").glob("*.toml"))}
    path = names.get(style, Path(style)) if isinstance(style, str) else Path(style)
    if not path.suffix and not os.path.lexists(path):
        raise unknown("style", str(style), names)
    with place(str(style)):
        own = read_toml(path)
        parent = str(own.get("based_on", DEFAULT))
        if parent not in names:
            raise unknown("style in based_on", parent, names)
        base = _merged(read_toml(names[DEFAULT]), read_toml(names[parent]))
        result = validated(Style, _merged(base, own))
        for role in result.pens:
            if role not in base["pens"]:
                raise unknown("pen", role, base["pens"])
    dashed = {
        mark_role(index, pen): result.pens[pen].model_copy(update={"dash": dash})
        for index, dash in enumerate(_MARK_DASHES, 1)
        for pen in ("mark", "leader")
    }
    return result.model_copy(update={"pens": result.pens | dashed | {"card": Pen(colour=result.paper)}})


def mark_role(index: int, pen: str = "mark") -> str:
    """Marks after the first are told apart by their dashes."""
    return f"{pen}{index % (len(_MARK_DASHES) + 1) or ''}"


def family_role(index: int, major: bool = True) -> str:
    return f"family{index % _FAMILY_PENS + 1}{'' if major else '-minor'}"


def _merged(base: Any, own: Any) -> Any:
    if isinstance(base, Mapping) and isinstance(own, Mapping):
        return {**base, **{key: _merged(base.get(key), value) for key, value in own.items()}}
    return own
