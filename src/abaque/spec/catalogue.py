"""The bundled charts. Imports nothing heavy, because `abaque list` needs only this."""

import os
from pathlib import Path
from typing import Any

from abaque.errors import ChartError, closest_match, quoted
from abaque.files.disk import bundled_folder, read_toml


def bundled_charts() -> dict[str, Path]:
    """Return the path of each bundled chart by its name, in alphabetical order."""
    return dict(sorted((path.stem, path) for path in bundled_folder("charts").glob("*.toml")))


def bundled_files_by_field() -> dict[str, dict[str, Any]]:
    """Return the parsed TOML of each bundled chart by its name, sorted by subject, such as medicine."""
    files = {name: read_toml(path) for name, path in bundled_charts().items()}
    return dict(sorted(files.items(), key=lambda pair: pair[1]["field"]))


def locate_chart(chart: str | os.PathLike[str]) -> Path:
    """Return the file for a bundled chart's name or for a path. A bare word that is neither raises a ChartError."""
    names = bundled_charts()
    if isinstance(chart, str) and chart in names:
        return names[chart]
    path = Path(chart)
    if path.suffix or len(path.parts) > 1 or os.path.lexists(path):
        return path
    match = closest_match(str(chart), names)
    advice = f"did you mean '{match}'?" if match else "`abaque list` names the bundled ones"
    raise ChartError(f"unknown chart {quoted(chart)}, and no file of that name; {advice}")
