"""A variable's bands as the text of one field: low < 18.5 < normal < 25 < high."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from abaque.editor.keys import number_or_text, number_text, text_in
from abaque.errors import ChartError, quoted
from abaque.units.quantity import starts_with_number

_EXAMPLE = "low < 18.5 < normal < 25 < high"
_ENDS = ("from", "to")
_SIGN = re.compile(r"(<=|>=|[<>≤≥])")
_PLAIN_BORDER = re.compile(r"[-+−]?[.,]?[0-9][0-9.,:/e+-]*")


def zones_text(bands: Sequence[Mapping[str, Any]], language: str) -> str:
    """Return bands as their names with their borders between, and a semicolon where two do not meet."""
    text, reached = "", None
    for band in bands:
        if not text or band.get("from") != reached:
            text += ("; " if text else "") + (f"{number_text(band['from'])} < " if "from" in band else "")
        else:
            text += " < "
        reached = band.get("to")
        text += text_in(band.get("name", ""), language) + ("" if reached is None else f" < {number_text(reached)}")
    return text


def typed_bands(text: str, old: Sequence[Mapping[str, Any]], language: str) -> list[dict[str, Any]]:
    """Return the bands that `zones_text` would write so. Each keeps the colour and the translations of its
    name, or else of the band that it renames."""
    kept = {
        text_in(band.get("name", ""), language): {key: band[key] for key in band if key not in _ENDS} for band in old
    }
    bands = []
    for run in filter(str.strip, text.split(";")):
        parts, is_border = _rising_parts(run.strip())
        for index in (index for index in range(len(parts)) if not is_border[index]):
            places = {"from": index - 1, "to": index + 1}
            ends = {key: number_or_text(parts[at]) for key, at in places.items() if 0 <= at < len(parts)}
            bands.append({**ends, "name": parts[index], **kept.get(parts[index], {})})
    _inherit_when_renamed(bands, old, language)
    return bands


def _inherit_when_renamed(bands: list[dict[str, Any]], old: Sequence[Mapping[str, Any]], language: str) -> None:
    """Give each band with a new name the colour and the translations of the `old` band that it renames, if any.

    That is one whose name has gone and which shares a border with it; or else, in a list as long, its place.
    """
    names = {text_in(band["name"], language) for band in bands}
    old_names = {text_in(band.get("name", ""), language) for band in old}
    gone = {place: band for place, band in enumerate(old) if text_in(band.get("name", ""), language) not in names}
    for place, band in enumerate(bands):
        if text_in(band["name"], language) in old_names:
            continue
        shared = {at: sum(key in band and band[key] == one.get(key) for key in _ENDS) for at, one in gone.items()}
        has_place = len(bands) == len(old) and place in gone
        best = max(shared, key=lambda at: (shared[at], at == place), default=place)
        if shared.get(best) or has_place:
            before = gone.pop(best)
            band.update({"colour": before["colour"]} if "colour" in before else {})
            if isinstance(before.get("name"), Mapping):
                band["name"] = {**before["name"], language: band["name"]}


def _rising_parts(run: str) -> tuple[list[str], list[bool]]:
    """Return the names and borders of zones that meet, the lowest first, and for each whether it is a border."""
    pieces = [piece.strip() for piece in _SIGN.split(run)]
    falling = {sign[0] in ">≥" for sign in pieces[1::2]}
    if falling == {True}:
        pieces.reverse()
    parts, signs = pieces[::2], pieces[1::2]
    # A border may have a unit, and a name may start with a digit.
    readings = ([bool(test(part)) for part in parts] for test in (_PLAIN_BORDER.fullmatch, starts_with_number))
    is_border = next((marks for marks in readings if all(a != b for a, b in pairwise(marks))), None)
    if len(falling) != 1 or not all(parts) or is_border is None:
        raise ChartError(f"{quoted(run)} is not names with borders between; write {_EXAMPLE}")
    for sign, part, border in zip(signs, parts[1:], is_border[1:], strict=True):
        if border and sign not in "<>":
            raise ChartError(f"a value of just {part} belongs to the upper zone; write < there, or move the border")
    borders = [number_or_text(part) for part, border in zip(parts, is_border, strict=True) if border]
    for low, high in pairwise(borders):
        if not isinstance(low, str) and not isinstance(high, str) and low >= high:
            raise ChartError(f"{number_text(low)} is not below {number_text(high)}; put the zones in rising order")
    return parts, is_border
