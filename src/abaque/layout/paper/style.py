"""Page styles: the pen for each role."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field

from abaque.errors import error_prefix, unknown_name_error
from abaque.files.disk import bundled_templates, read_toml
from abaque.files.validation import Colour, FileSection, Real, validate_keys

DEFAULT_STYLE = "colour"
_FAMILY_PENS = 4  # pens that a style has for families; a fifth family takes the first again
_MARK_DASHES = [(3, 1), (0.6, 0.8), (3, 0.8, 0.6, 0.8)]  # mm on and off, for the second, third and fourth mark


class Pen(FileSection):
    """The colour, width and dash of one role's lines."""

    colour: Colour = "#000000"
    width: Annotated[Real, Field(ge=0.02, le=2)] = 0.2  # mm
    dash: tuple[Annotated[Real, Field(ge=0.05, le=50)], ...] = ()  # mm on, mm off


class Style(FileSection):
    """The contents of a style file: the colour of the paper, a few choices of layout, and a pen for each role."""

    based_on: str = DEFAULT_STYLE
    paper: Colour = "#ffffff"
    heading: Literal["left", "centred"] = "left"
    frame: Literal["single", "double"] = "single"
    shading: Literal["tint", "stipple"] = "tint"
    crossing_gap: Annotated[Real, Field(ge=0, le=5)]  # mm added between neighbours for each further family
    pens: dict[str, Pen]

    def pen(self, role: str) -> Pen:
        """Return the pen for a role. A role such as "#f4b6b0" is a colour that the chart file chose."""
        return Pen(colour=role) if role.startswith("#") else self.pens[role]


def load_style(style: str | os.PathLike[str]) -> Style:
    """Return a style: the paper's colour, and the colour, width and dashes of each kind of line.

    `style` is a bundled name, or the path of a file with the keys that differ from a bundled style.
    """
    names = bundled_templates("styles")
    path = names.get(style, Path(style)) if isinstance(style, str) else Path(style)
    if not path.suffix and not os.path.lexists(path):
        raise unknown_name_error("style", str(style), names)
    with error_prefix(str(style)):
        keys = read_toml(path)
        parent = str(keys.get("based_on", DEFAULT_STYLE))
        if parent not in names:
            raise unknown_name_error("style in based_on", parent, names)
        base = _merge_tables(read_toml(names[DEFAULT_STYLE]), read_toml(names[parent]))
        result = validate_keys(Style, _merge_tables(base, keys))
        for role in result.pens:
            if role not in base["pens"]:
                raise unknown_name_error("pen", role, base["pens"])
    dashed = {
        mark_role(index, pen): result.pens[pen].model_copy(update={"dash": dash})
        for index, dash in enumerate(_MARK_DASHES, 1)
        for pen in ("mark", "leader")
    }
    return result.model_copy(update={"pens": result.pens | dashed | {"card": Pen(colour=result.paper)}})


def mark_role(index: int, pen: str = "mark") -> str:
    """Return the style's key for mark number `index`, from 0: "mark", then "mark1" to "mark3", in a cycle"""
    return f"{pen}{index % (len(_MARK_DASHES) + 1) or ''}"


def family_role(index: int, major: bool = True) -> str:
    """Return the style's key for family number `index`, from 0: "family1", or "family1-minor" if not `major`."""
    return f"family{index % _FAMILY_PENS + 1}{'' if major else '-minor'}"


def _merge_tables(base: Any, changes: Any) -> Any:
    """Return nested tables merged key by key, with `changes` winning over `base`."""
    if isinstance(base, Mapping) and isinstance(changes, Mapping):
        return {**base, **{key: _merge_tables(base.get(key), value) for key, value in changes.items()}}
    return changes
