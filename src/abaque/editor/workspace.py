"""What one run of the editor holds between requests: the last form, the chart file and the table."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PureWindowsPath
from typing import Any

import abaque
from abaque.editor.chart_file import form_of
from abaque.editor.form import Form, Sources
from abaque.editor.recipe import Recipe
from abaque.errors import ChartError, error_prefix, unknown_name_error
from abaque.files.disk import read_text, write_whole
from abaque.spec.catalogue import bundled_charts, locate_chart
from abaque.spec.one_line import is_one_line
from abaque.tables.table_file import TableFile
from abaque.tables.workbook import WORKBOOK_SUFFIXES
from abaque.units.quantity import parse_quantity, starts_with_number

_LONGEST_NAME = 100  # letters of a dropped file's name


class Workspace:
    """The editor's state. It writes only into `folder`, and on Save into the file that it was started with."""

    def __init__(self, folder: Path) -> None:
        self.form, self.sources = Form(), Sources()
        self._folder, self._numbers = folder, count(1)
        self._opened: Path | None = None
        self._bytes_on_disk = b""

    @property
    def save_name(self) -> str:
        """The name of the file that Save writes, or "" if there is none."""
        return self._opened.name if self._opened else ""

    def start_from(self, chart: str | TableFile, typed: Mapping[str, str]) -> None:
        """Fill the form from the command's CHART and its NAME=VALUE arguments, or raise a ChartError."""
        if isinstance(chart, TableFile):
            self.sources = Sources(table_path=chart.path, table_name=chart.path)
            self.form = Form(source="table", result=chart.result or "", columns=chart.columns or "")
        elif is_one_line(chart):
            self.form = Form(formula=chart)
        elif chart in bundled_charts():
            self.open_bundled(chart)
        else:
            self._open_file(locate_chart(chart))
        rows = Recipe(self.form, self.sources).bare_rows() | self.form.rows
        for name, text in typed.items():
            if name not in rows:
                raise unknown_name_error("name", name, rows)
            last = text.rpartition("..")[2]
            unit = parse_quantity(last)[1] if starts_with_number(last) else text
            amount = text.removesuffix(unit).strip()
            rows[name] = rows[name].model_copy(
                update={"range": amount or rows[name].range, "unit": unit or rows[name].unit}
            )
        self.form = self.form.model_copy(update={"rows": rows})

    def open_bundled(self, name: str) -> None:
        """Put a bundled chart in the place of what is there, and in that of any file that was opened."""
        if name not in bundled_charts():
            raise unknown_name_error("chart", name, bundled_charts())
        self._opened = None
        self._show_text(bundled_charts()[name].read_text(encoding="utf-8"), "chart.toml")

    def store_table(self, name: str, data: bytes) -> None:
        """Put a dropped table in the place of what is there. Its `name` is only shown, and never used as a path."""
        shown = PureWindowsPath(name).name[-_LONGEST_NAME:] or "table.csv"
        suffix = next((suffix for suffix in WORKBOOK_SUFFIXES if shown.lower().endswith(suffix)), ".csv")
        path = self._folder / f"table-{next(self._numbers)}{suffix}"
        for earlier in self._folder.iterdir():
            earlier.unlink()
        write_whole(path, data)
        self._opened, self.sources = None, Sources(table_path=str(path), table_name=shown)
        self.form = Form(source="table", **self._look)

    def clear(self) -> None:
        """Start again from an empty formula."""
        self._opened, self.sources, self.form = None, Sources(), Form(**self._look)

    def save(self, text: str) -> None:
        """Write the chart file over the one that was opened; or raise a ChartError if none was, or it has changed."""
        if not self._opened:
            raise ChartError("no file was opened, so there is none to save; download the chart file")
        with error_prefix(self._opened.name):
            if _bytes_of(self._opened) != self._bytes_on_disk:
                raise ChartError("it has changed on disk since it was opened; download the chart file instead")
        data = text.replace("\n", "\r\n" if b"\r\n" in self._bytes_on_disk else "\n").encode()
        write_whole(self._opened, data)
        self._bytes_on_disk = data

    @property
    def _look(self) -> dict[str, Any]:
        """The fields that outlast a change of chart."""
        return self.form.model_dump(include={"paper", "style", "lang"})

    def _open_file(self, path: Path) -> None:
        """Show a chart file, and remember its bytes."""
        self._bytes_on_disk = _bytes_of(path)
        abaque.load(path)  # the form cannot show a file that is malformed
        self._show_text(read_text(path, len(self._bytes_on_disk)), str(path))
        self._opened = path

    def _show_text(self, text: str, name: str) -> None:
        """Make this text the chart file that the form changes."""
        self.sources = Sources(file_text=text, file_name=name)
        self.form = form_of(tomllib.loads(text)).model_copy(update=self._look)


def _bytes_of(path: Path) -> bytes:
    """Return a file's bytes, or none if it is no file that can be read."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""
