"""What one run of the editor holds between requests: the last form, the chart file and the table."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from itertools import count
from pathlib import Path, PureWindowsPath

import abaque
from abaque.editor.chart_file import form_of
from abaque.editor.form import Form, Row, Sources
from abaque.editor.recipe import Recipe
from abaque.errors import ChartError, error_prefix, unknown_name_error
from abaque.files.disk import read_text, read_toml, write_whole
from abaque.files.validation import validate_keys
from abaque.spec.catalogue import bundled_charts, locate_chart
from abaque.spec.one_line import is_one_line
from abaque.spec.schema import ChartFile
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
        self._before: tuple[Form, Sources, Path | None] | None = None  # what the last new start replaced

    @property
    def save_name(self) -> str:
        """The name of the file that Save writes, or "" if there is none."""
        return self._opened.name if self._opened else ""

    @property
    def can_go_back(self) -> bool:
        """Whether a new start has replaced some work."""
        return self._before is not None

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
        names, rows = Recipe(self.form, self.sources).names, {}
        for name, text in typed.items():
            if name not in names:
                raise unknown_name_error("name", name, names)
            last = text.rpartition("..")[2]
            unit = parse_quantity(last)[1] if starts_with_number(last) else text
            rows[name] = Row(range=text.removesuffix(unit).strip() or None, unit=unit or None)
        self.form = self.form.model_copy(update={"rows": rows})

    def open_bundled(self, name: str) -> None:
        """Put a bundled chart in the place of what is there, and in that of any file that was opened."""
        if name not in bundled_charts():
            raise unknown_name_error("chart", name, bundled_charts())
        self._show_text(bundled_charts()[name].read_text(encoding="utf-8"), "chart.toml")

    def store_file(self, name: str, data: bytes) -> None:
        """Put a dropped table or chart file in the place of what is there. Its `name` is never used as a path."""
        shown = PureWindowsPath(name).name[-_LONGEST_NAME:] or "table.csv"
        suffix = next((suffix for suffix in (*WORKBOOK_SUFFIXES, ".toml") if shown.lower().endswith(suffix)), ".csv")
        in_use = [self.sources.table_path, self._before[1].table_path if self._before else ""]
        for earlier in self._folder.iterdir():
            if str(earlier) not in in_use:
                earlier.unlink()
        path = self._folder / f"file-{next(self._numbers)}{suffix}"
        write_whole(path, data)
        if suffix != ".toml":
            return self._start(Form(source="table"), Sources(table_path=str(path), table_name=shown))
        with error_prefix(shown):
            validate_keys(ChartFile, read_toml(path))  # the form cannot show a file that is malformed
        return self._show_text(read_text(path, len(data)), "chart.toml")

    def clear(self) -> None:
        """Start again from an empty formula."""
        self._start(Form(), Sources())

    def go_back(self) -> None:
        """Return to the work that the last new start replaced."""
        if self._before:
            (self.form, self.sources, self._opened), self._before = self._before, None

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

    def _start(self, form: Form, sources: Sources) -> None:
        """Put other work in the place of what is there. The paper, the style and the language stay."""
        if self.form.formula or self.form.source != "formula":
            self._before = self.form, self.sources, self._opened
        self.form = form.model_copy(update=self.form.model_dump(include={"paper", "style", "lang"}))
        self.sources, self._opened = sources, None

    def _open_file(self, path: Path) -> None:
        """Show a chart file, and remember its bytes."""
        self._bytes_on_disk = _bytes_of(path)
        abaque.load(path)  # the form cannot show a file that is malformed
        self._show_text(read_text(path, len(self._bytes_on_disk)), str(path))
        self._opened = path

    def _show_text(self, text: str, name: str) -> None:
        """Make this text the chart file that the form changes."""
        self._start(form_of(tomllib.loads(text)), Sources(file_text=text, file_name=name))


def _bytes_of(path: Path) -> bytes:
    """Return a file's bytes, or none if it is no file that can be read."""
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""
