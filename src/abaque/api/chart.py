"""Chart, the object that users hold. It ties the stages together."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, Unpack

import numpy as np

from abaque.api.options import Options, StyleOptions, known_options
from abaque.errors import ChartError, place, quoted, warn
from abaque.files.disk import output_format, read_toml, write_whole
from abaque.files.validation import validated
from abaque.formula.copied import omissions
from abaque.solving.solution import Solution, solve
from abaque.spec.build import build_spec, overrides_in
from abaque.spec.callables import with_functions_named
from abaque.spec.catalogue import locate
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.doubts import unit_warnings
from abaque.spec.edit import arranged, edited, naming_e
from abaque.spec.one_line import as_typed, chart_file, is_one_line, times_hint
from abaque.spec.per_cent_signs import check_per_cent_signs
from abaque.spec.schema import Arrangement, ChartFile
from abaque.spec.values import allowed_values, by_name, guesses, shown_range, shown_value
from abaque.units.dimensions.interpretation import UnitOverrides
from abaque.units.quantity import starts_with_number

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from reportlab.platypus import Flowable

    from abaque.api.placement import Placement
    from abaque.drawing.audit import Report
    from abaque.drawing.draw import Drawing
    from abaque.layout.paper.scene import Scene

_FORMATS = ("pdf", "svg", "png", "html", "toml")
_MAX_MARKS = 20
_LONGEST_LABEL = 30


def load(chart: str | os.PathLike[str] | Mapping[str, Any], **names: Any) -> Chart:
    """A chart from a bundled name, the path of a chart file, a dict in the file's form, or equations as text.

    As on the command line, each name may get a range, a value, or after equations a unit: U="1..400 V", g=9.81, P="W".
    """
    typed = {name: as_typed(name, value) for name, value in names.items()}
    ranges = {name: text for name, text in typed.items() if ".." in text}
    if is_one_line(chart):
        constants = [name for name, text in typed.items() if name not in ranges and starts_with_number(text)]
        return load_line(str(chart), typed, constants)
    return (
        load_taking(chart, UnitOverrides()).range(**ranges).set(**{n: v for n, v in names.items() if n not in ranges})
    )


def load_line(
    formula: str,
    described: Mapping[str, str],
    constants: Collection[str],
    overrides: UnitOverrides | None = None,
    units: Mapping[str, str] | None = None,
) -> Chart:
    """A typed formula, with a range, a value or a unit for the `described` names. `units` serve where it gives none."""
    file = chart_file(formula, described, constants, units or {})
    with times_hint(file["equations"], described):
        chart = load_taking(file, replace(overrides or UnitOverrides(), one_line=True))
    return replace(chart, _spec=chart._spec.with_guesses(omissions(formula)))


def load_taking(chart: str | os.PathLike[str] | Mapping[str, Any], overrides: UnitOverrides) -> Chart:
    """`overrides` overrules what the file says of the units that its equations take."""
    if not isinstance(chart, str | os.PathLike | Mapping):
        raise ChartError(f"expected the name of a chart, a path or a dict, not {quoted(chart)}")
    origin = "" if isinstance(chart, Mapping) else os.fspath(chart)
    source = chart if isinstance(chart, Mapping) else locate(chart)
    with place(origin):
        data, functions = (read_toml(source), {}) if isinstance(source, Path) else with_functions_named(source)
        file = validated(ChartFile, data)
        spec = build_spec(file, functions, overrides.merged_with(overrides_in(file)))
        check_per_cent_signs(spec)
        return Chart(spec.with_guesses(note for text in file.equations for note in omissions(text)), origin)


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """A formula with its ranges, made by `abaque.load`. It never changes: its methods return new charts.

    A value is a number in the variable's show unit, text such as "6 l/s", or a pint quantity.
    """

    _spec: ChartSpec
    _origin: str = ""
    _marks: tuple[Mapping[str, float], ...] = ()
    _labels: tuple[str, ...] = ()  # of the marks

    def __repr__(self) -> str:
        return f"<Chart {self._origin or '; '.join(self._spec.file.equations)}>"

    def solve(self, /, **known: Any) -> Solution:
        """Every variable, from any sufficient set of values or arrays. A constant may be given too."""
        chart, rest = self._with_constants(known)
        values = {name: allowed_values(chart._spec, name, value) for name, value in rest.items()}
        with times_hint(chart._spec.file.equations, [*values, *chart._spec.ranged, *chart._spec.file.constants]):
            solution = solve(chart._spec, values)
        warn(solution.warnings)
        return solution

    def mark(self, label: str = "", /, **known: Any) -> Chart:
        """With one more reading drawn on it. The label tells it from others."""
        if not isinstance(label, str) or len(label) > _LONGEST_LABEL:
            raise ChartError(f"expected a label of up to {_LONGEST_LABEL} letters, not {quoted(label)}; shorten it")
        chart, known = self._given(known)
        for name in known.keys() & self._spec.file.constants.keys():
            raise ChartError(f"{name} is a constant of the whole chart; set it instead of marking it")
        if len(self._marks) >= _MAX_MARKS:
            raise ChartError(f"more than the limit of {_MAX_MARKS} marks")
        values = {name: shown_value(chart._spec, name, value) for name, value in known.items()}
        solve(chart._spec, {name: np.asarray(value) for name, value in values.items()})
        return replace(chart, _marks=(*self._marks, values), _labels=(*self._labels, label.strip()))

    def set(self, /, **values: Any) -> Chart:
        """With other values for constants. A variable named here is held at its value."""
        chart, values = self._given(values)
        numbers = {name: shown_value(chart._spec, name, value) for name, value in values.items()}
        return replace(self, _spec=edited(chart._spec, numbers, {}))

    def range(self, /, **ranges: Any) -> Chart:
        """With other ranges, each a pair or text such as "5..50". A constant named here becomes a variable."""
        chart, ranges = self._given(ranges)
        pairs = {name: shown_range(chart._spec, name, ends) for name, ends in ranges.items()}
        return replace(self, _spec=edited(chart._spec, {}, pairs))

    def save(self, path: str | os.PathLike[str], tile: str | None = None, **options: Unpack[Options]) -> None:
        """Write a PDF, SVG, PNG, HTML page or chart file. `tile` spreads a PDF over smaller sheets."""
        format = output_format(path, _FORMATS if tile is None else ["pdf"])
        from abaque.layout.paper.page import pages

        with place("tile"):
            tile_pages = [] if tile is None else pages(tile, None, None)
        if format == "toml":
            return self._save_file(Path(path), options)
        if format == "html":
            return self._save_page(Path(path), options)
        sheet = self._drawing(options).approved(several_pages=format == "pdf" and not tile_pages)
        if tile_pages:
            from abaque.documents.poster import poster

            return warn(poster(self._spec, sheet, tile_pages).save(path))
        from abaque.render.formats import to_bytes

        write_whole(Path(path), to_bytes(sheet.scenes, format, sheet.language.code))
        return warn(sheet.warnings)

    def note(self, path: str | os.PathLike[str], paper: str | None = None, **look: Unpack[StyleOptions]) -> None:
        """Write a one-page calculation note, as a PDF, for the one reading that is marked."""
        from abaque.documents.note import note
        from abaque.layout.paper.page import pages
        from abaque.layout.paper.style import DEFAULT, load_style
        from abaque.layout.text.language import load_language

        output_format(path, ["pdf"])
        if len(self._marks) != 1:
            raise ChartError("a note is about one case; mark exactly one, as in chart.mark(Q=6, J=7).note(path)")

        def draw(size: tuple[float, float], marked: bool) -> Drawing:
            return Chart(self._spec.with_examples(()), self._origin, self._marks * marked)._drawing(
                {**look, "size": size}
            )

        page, style = pages(paper, None, "portrait")[0], load_style(look.get("style") or DEFAULT)
        warn(note(self._spec, self._marks[0], draw, page, style, load_language(look.get("lang"))).save(path))

    def lesson(self, path: str | os.PathLike[str], paper: str | None = None, **look: Unpack[StyleOptions]) -> None:
        """Write a handout, as a PDF, that shows anamorphosis happening to this formula."""
        from abaque.teaching.lesson import lesson

        output_format(path, ["pdf"])
        warn(lesson(self._spec, self._origin, paper, known_options(look, StyleOptions)).save(path))

    def worksheet(
        self,
        path: str | os.PathLike[str],
        seed: int = 1,
        pupils: int = 1,
        key: str | os.PathLike[str] | None = None,
        paper: str | None = None,
        **look: Unpack[StyleOptions],
    ) -> None:
        """Write a different worksheet for each pupil, as a PDF. The answers come last, or go to the file `key`."""
        from abaque.teaching.worksheet import worksheets

        for target in filter(None, (path, key)):
            output_format(target, ["pdf"])
        if key and os.path.realpath(key) == os.path.realpath(path):
            raise ChartError(f"{key}: the key needs a file of its own; name another")
        sheets, keys = worksheets(self._spec, self._origin, seed, pupils, paper, known_options(look, StyleOptions))
        if key:
            warn(keys.save(key))
        warn((sheets if key else replace(sheets, leaves=[*sheets.leaves, *keys.leaves])).save(path))

    def tally(
        self, path: str | os.PathLike[str] | None = None, paper: str | None = None, **look: Unpack[StyleOptions]
    ) -> str:
        """The points chart as tables of whole points, with the error that rounding causes. A path gets a PDF."""
        from abaque.documents.document import text_context
        from abaque.documents.tally_sheet import tally_sheet, tally_text
        from abaque.kinds.points.tally import tally
        from abaque.layout.paper.page import pages
        from abaque.layout.paper.style import DEFAULT, load_style
        from abaque.layout.text.language import load_language

        page, style = (
            pages(paper, None, "portrait")[0],
            load_style(known_options(look, StyleOptions).get("style") or DEFAULT),
        )
        context = text_context(self._spec, page, style, load_language(look.get("lang")))
        with place(self._origin):
            tables = tally(self._spec)
        if path is not None:
            output_format(path, ["pdf"])
            warn(tally_sheet(context, tables).save(path))
        warn(unit_warnings(self._spec))
        return tally_text(context.formatter, tables)

    def figure(self, **options: Unpack[Options]) -> Figure:
        """A matplotlib Figure the size of the paper."""
        from abaque.render.figure import to_figure

        sheet = self._drawing(options).approved()
        warn(sheet.warnings)
        return to_figure(sheet.scene)

    def draw(self, ax: Axes, **look: Unpack[StyleOptions]) -> Placement:
        """Fill the Axes with a bare figure, laid out for the room that it has now."""
        from abaque.api.placement import Placement
        from abaque.render.axes import cleared_size, fill_axes

        drawing = self._drawing({**look, "size": cleared_size(ax)})
        fill_axes(drawing.approved().scene, ax)
        warn(drawing.sheet.warnings)
        return Placement(ax, drawing)

    def flowable(
        self, width: float | None = None, height: float | None = None, **look: Unpack[StyleOptions]
    ) -> Flowable:
        """A bare figure for a reportlab story. Sizes are in points; one left out follows the frame."""
        from abaque.render.flowable import ChartFlowable

        for size in (width, height):
            if size is not None and not (isinstance(size, int | float) and 0 < size < np.inf):
                raise ChartError(f"expected a size in points above 0, not {quoted(size)}")

        def lay_out(size: tuple[float, float]) -> Scene:
            sheet = self._drawing({**look, "size": size}).approved()
            warn(sheet.warnings)
            return sheet.scene

        return ChartFlowable(lay_out, width, height)

    def check(self, **options: Unpack[Options]) -> Report:
        """Measure the drawn chart against its formula."""
        from abaque.drawing.audit import audit

        with np.errstate(all="ignore"):
            return audit(self._drawing(options))

    def _repr_svg_(self) -> str:
        from abaque.render.formats import to_svg

        return to_svg(self._drawing({}).approved().scene)

    def _save_file(self, path: Path, options: Mapping[str, Any]) -> None:
        from abaque.spec.to_chart_file import chart_text

        spec, rest = self._arranged(options)
        for key in (key for key, value in rest.items() if key != "kind" and value is not None and value is not True):
            raise ChartError(f"{key}: a chart file does not hold it; give it when you draw the chart")
        if rest.get("kind"):
            chart = validated(Arrangement, {**spec.file.chart.model_dump(), "kind": rest["kind"]})
            spec = replace(spec, file=spec.file.model_copy(update={"chart": chart}))
        write_whole(path, chart_text(spec, self._marks, self._labels).encode("utf-8"))

    def _save_page(self, path: Path, options: Mapping[str, Any]) -> None:
        """The reading that can be dragged takes the place of the examples, and starts at the last mark."""
        from abaque.interactive.page import to_html

        drawing = self._drawing({**options, "example": False}, to_drag=True)
        write_whole(path, to_html(drawing.spec, drawing.approved(), self._marks))
        warn(drawing.sheet.warnings)

    def _drawing(self, options: Mapping[str, Any], to_drag: bool = False) -> Drawing:
        from abaque.drawing.draw import draw

        spec, rest = self._arranged(options)
        with times_hint(spec.file.equations, [*spec.ranged, *spec.file.constants]):
            return draw(spec, self._origin, self._marks, labels=self._labels, to_drag=to_drag, **rest)

    def _arranged(self, options: Mapping[str, Any]) -> tuple[ChartSpec, dict[str, Any]]:
        """The spec with the options that change it, and the other options."""
        rest = dict(known_options(options, Options))
        x, y, scales, title = (rest.pop(key, None) for key in ("x", "y", "scale", "title"))
        if not isinstance(scales, Mapping | None):
            raise ChartError(f'scale: expected names with their scales, as in {{"f": "log"}}, not {quoted(scales)}')
        if (x or y) and rest.get("kind") not in (None, "grid"):
            raise ChartError("x and y are the axes of a grid; leave them out, or draw a grid")
        return arranged(self._spec, x or "", y or "", scales or {}, title), rest

    def _with_constants(self, known: Mapping[str, Any]) -> tuple[Chart, dict[str, Any]]:
        chart, named = self._given(known)
        constants = {name: value for name, value in named.items() if name in self._spec.file.constants}
        return chart.set(**constants), {name: value for name, value in named.items() if name not in constants}

    def _given(self, values: Mapping[str, Any]) -> tuple[Chart, dict[str, Any]]:
        """The values by their names, and the chart with a note of each guess that their units need."""
        spec = naming_e(self._spec) if "e" in values else self._spec
        named = by_name(spec, values)
        return replace(self, _spec=spec.with_guesses(guesses(spec, named))), named


ChartSource: TypeAlias = Chart | str | os.PathLike[str]


def opened(chart: ChartSource) -> Chart:
    return chart if isinstance(chart, Chart) else load(chart)
