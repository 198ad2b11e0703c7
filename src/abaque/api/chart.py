"""Chart, the object that users hold."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from abaque.api.options import LookOptions, Options, check_options
from abaque.errors import ChartError, error_prefix, quoted, unknown_name_error, warn
from abaque.files.disk import output_format, write_whole
from abaque.files.validation import validate_keys
from abaque.solving.solution import Solution, solve
from abaque.spec.chart_spec import ChartSpec
from abaque.spec.edit import with_arrangement, with_e_as_variable, with_values_and_ranges
from abaque.spec.one_line import times_hint
from abaque.spec.schema import Arrangement
from abaque.spec.unit_warnings import unit_warnings
from abaque.spec.values import allowed_values, key_by_name, shown_range, shown_value, typed_unit_warnings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from reportlab.platypus import Flowable

    from abaque.api.placement import Placement
    from abaque.drawing.audit import Report
    from abaque.drawing.draw import Drawing
    from abaque.layout.paper.scene import Scene

_FORMATS = ("pdf", "svg", "png", "html", "toml")
_MAX_MARKS = 20  # more would hide the chart
_MAX_TRACES = 4  # each has its own dashes and marker
_LONGEST_LABEL = 30  # letters; a longer one finds no room beside its point


@dataclass(frozen=True, eq=False, repr=False)
class Chart:
    """A formula with its ranges and units, which can be solved, drawn and checked.

    Make one with `abaque.load` or `abaque.from_model`, not with this constructor. A chart never changes: `set`,
    `range` and `mark` return new ones.

    Wherever a method takes a value, that is a number in the variable's show unit, text such as "6 l/s", or a pint
    quantity. Bad input raises `ChartError`, and what the user should know is issued as a `ChartWarning`.

    Examples
    --------
    >>> import abaque
    >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
    >>> power.mark(U=230, P=2000).save("power.pdf")
    """

    _spec: ChartSpec
    _origin: str = ""
    _marks: tuple[Mapping[str, float], ...] = ()
    _labels: tuple[str, ...] = ()  # of the marks
    _traces: tuple[Mapping[str, Any], ...] = ()  # the columns of each, in show units

    def __repr__(self) -> str:
        return f"<Chart {self._origin or '; '.join(self._spec.file.equations)}>"

    def solve(self, /, **known: Any) -> Solution:
        """Find every variable from any sufficient set of known ones.

        Parameters
        ----------
        **known
            A value, or an array or list of values, for each known variable. Arrays broadcast. A constant may be given
            another value too.

        Returns
        -------
        Solution
            A mapping from each variable to its value in its show unit: a float, or an array if a known was one. In an
            array, a case without a solution is NaN.

        Raises
        ------
        ChartError
            If the knowns are too few or contradict each other, or a single case has no solution.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> found = power.solve(P="2 kW", U=200)
        >>> round(found["R"], 3)
        20.0
        >>> power.solve(U=[10, 20], R=50)["P"].round(3).tolist()
        [2.0, 8.0]
        """
        chart, rest = self._with_constants(known)
        values = {name: allowed_values(chart._spec, name, value) for name, value in rest.items()}
        with times_hint(
            chart._spec.file.equations, [*values, *chart._spec.names_with_given_range, *chart._spec.file.constants]
        ):
            solution = solve(chart._spec, values)
        warn(solution.warnings)
        return solution

    def mark(self, label: str = "", /, **known: Any) -> Chart:
        """Return a chart with one more reading drawn on it.

        Parameters
        ----------
        label : str, optional
            Up to 30 letters that tell this reading from the others. Give it by position.
        **known
            A value for each known variable of the case. The others are worked out.

        Returns
        -------
        Chart

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.mark("kettle", U=230, P=2000).mark("lamp", U=12, P=20).save("marked.svg")
        """
        if not isinstance(label, str) or len(label) > _LONGEST_LABEL:
            raise ChartError(f"expected a label of up to {_LONGEST_LABEL} letters, not {quoted(label)}; shorten it")
        chart, known = self._resolve_names(known)
        for name in known:
            if name in self._spec.file.constants:
                raise ChartError(f"{name} is a constant of the whole chart; set it instead of marking it")
        if len(self._marks) >= _MAX_MARKS:
            raise ChartError(f"more than the limit of {_MAX_MARKS} marks")
        values = {name: shown_value(chart._spec, name, value) for name, value in known.items()}
        solve(chart._spec, {name: np.asarray(value) for name, value in values.items()})
        return replace(chart, _marks=(*self._marks, values), _labels=(*self._labels, label.strip()))

    def trace(self, table: Any) -> Chart:
        """Return a chart with your own points drawn on its grid, joined in the order of their rows.

        Parameters
        ----------
        table : str, path, DataFrame or dict of columns
            A column for each of enough variables to place a point, headed by its name and any unit, as in "m (lb)".

        Returns
        -------
        Chart

        Raises
        ------
        ChartError
            If the table cannot be read, or lacks a column.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.trace({"U": [20, 80, 230], "R": [150, 300, 520]}).save("lamp.pdf")
        """
        from abaque.api.traces import read_trace

        if len(self._traces) >= _MAX_TRACES:
            raise ChartError(f"more than the limit of {_MAX_TRACES} traces")
        columns, notes = read_trace(self._spec, table)
        warn(notes)
        return replace(self, _traces=(*self._traces, columns))

    def set(self, /, **values: Any) -> Chart:
        """Return a chart with other values for its constants.

        Parameters
        ----------
        **values
            The new value of each constant. A variable that is named here is held at its value, and becomes a constant.

        Returns
        -------
        Chart

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> mains = power.set(U=230)
        >>> round(mains.solve(R=100)["P"])
        529
        """
        chart, values = self._resolve_names(values)
        numbers = {name: shown_value(chart._spec, name, value) for name, value in values.items()}
        return replace(self, _spec=with_values_and_ranges(chart._spec, numbers, {}))

    def range(self, /, **ranges: Any) -> Chart:
        """Return a chart with other ranges for its variables.

        Parameters
        ----------
        **ranges
            The new range of each variable: a pair of values, or text such as "5..50 cm". A constant that is named here
            becomes a variable.

        Returns
        -------
        Chart

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.range(U=(100, 250), R="0.01..1 kohm").save("mains.pdf")
        """
        chart, ranges = self._resolve_names(ranges)
        pairs = {name: shown_range(chart._spec, name, ends) for name, ends in ranges.items()}
        return replace(self, _spec=with_values_and_ranges(chart._spec, {}, pairs))

    def save(self, path: str | os.PathLike[str], tile: str | None = None, **options: Unpack[Options]) -> None:
        """Write the chart to a file, true to scale.

        Parameters
        ----------
        path : str or path
            Its ending gives the format: .pdf, .svg, .png, .html for a chart to drag, or .toml for a chart file. Of the
            options, a chart file takes only `kind`, `x`, `y`, `scale` and `title`.
        tile : str, optional
            A paper such as "A4". The PDF is then spread over sheets of that size, to be pasted together.
        kind : {"grid", "alignment", "strips", "points", "slide", "disc"}, optional
            By default, the kind that the chart file names, or else one that suits the formula.
        style : str or path, optional
            "colour", which is the default, "black", "engraving", or a style file.
        lang : str or path, optional
            "en", which is the default, "fr", "de", "es", "it", or a language file.
        tolerance : float, optional
            The mm by which a fitted nomogram may be off its formula; 0.2 by default.
        paper : str, optional
            A name such as "A4", which is the default, or a size such as "300x400mm".
        orientation : {"landscape", "portrait"}, optional
            By default, the one that the chart file names, or else whichever reads best.
        size : str or pair of float, optional
            Draw a bare figure of this size, without heading or footing: text such as "120x90mm", or the width and
            height in mm. It excludes `paper` and `orientation`.
        example : bool, default True
            False leaves the worked examples out.
        x, y : str, optional
            The variables that run across and up a grid.
        scale : mapping of str to str, optional
            "log" or "linear" for each variable whose graduation you want to choose.
        title : str, optional
            For the head of the sheet.

        Raises
        ------
        ChartError
            If an option is wrong, no true chart can be drawn, or the file cannot be written. An existing file is then
            left as it was.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.save("sheet.pdf", kind="alignment", paper="A5", lang="fr")
        >>> power.save("figure.svg", size="150x120mm", x="U", y="R", style="black")
        """
        format = output_format(path, _FORMATS if tile is None else ["pdf"])
        from abaque.layout.paper.page import candidate_pages

        with error_prefix("tile"):
            tile_pages = [] if tile is None else candidate_pages(tile, None, None)
        if tile_pages:
            from abaque.documents.poster import poster

            return warn(poster(self._spec, self._drawing(options).checked_sheet(), tile_pages).save(path))
        data, warnings = self._render(format, options)
        write_whole(Path(path), data)
        return warn(warnings)

    def to_bytes(self, format: str, **options: Unpack[Options]) -> bytes:
        """Return what `save` would write.

        Parameters
        ----------
        format : str
            "pdf", "svg", "png", "html" or "toml".
        **options
            Those of `save`, except `tile`.

        Returns
        -------
        bytes

        Raises
        ------
        ChartError
            If the format or an option is wrong, or no true chart can be drawn.

        Examples
        --------
        >>> import abaque
        >>> abaque.load("z = x*y", x="1..10", y="1..10").to_bytes("pdf", paper="A5")[:5]
        b'%PDF-'
        """
        if not isinstance(format, str) or format.lower().lstrip(".") not in _FORMATS:
            raise unknown_name_error("format", str(format), _FORMATS)
        data, warnings = self._render(format.lower().lstrip("."), options)
        warn(warnings)
        return data

    def note(self, path: str | os.PathLike[str], paper: str | None = None, **look: Unpack[LookOptions]) -> None:
        """Write a calculation note, to sign and file, for the one reading that is marked.

        Parameters
        ----------
        path : str or path
            The PDF to write.
        paper : str, optional
            A name such as "A4", which is the default, or a size such as "300x400mm".
        **look
            `kind`, `style`, `lang` and `tolerance`, as for `Chart.save`.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.mark(U=230, P=2000).note("note.pdf")
        """
        from abaque.documents.note import calculation_note
        from abaque.layout.paper.page import candidate_pages
        from abaque.layout.paper.style import DEFAULT_STYLE, load_style
        from abaque.layout.text.language import load_language

        output_format(path, ["pdf"])
        if len(self._marks) != 1:
            raise ChartError("a note is about one case; mark exactly one, as in chart.mark(Q=6, J=7).note(path)")

        def draw(size: tuple[float, float], marked: bool) -> Drawing:
            chart = Chart(self._spec.with_examples(()), self._origin, self._marks if marked else ())
            return chart._drawing({**look, "size": size})

        page, style = candidate_pages(paper, None, "portrait")[0], load_style(look.get("style") or DEFAULT_STYLE)
        warn(
            calculation_note(self._spec, self._marks[0], draw, page, style, load_language(look.get("lang"))).save(path)
        )

    def lesson(self, path: str | os.PathLike[str], paper: str | None = None, **look: Unpack[LookOptions]) -> None:
        """Write a handout that shows, step by step, how this formula becomes its charts.

        Parameters
        ----------
        path : str or path
            The PDF to write.
        paper : str, optional
            A name such as "A4", which is the default, or a size such as "300x400mm".
        **look
            `kind`, `style`, `lang` and `tolerance`, as for `Chart.save`.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.lesson("lesson.pdf", lang="de")
        """
        from abaque.teaching.lesson import lesson

        output_format(path, ["pdf"])
        warn(lesson(self._spec, self._origin, paper, check_options(look, LookOptions)).save(path))

    def worksheet(
        self,
        path: str | os.PathLike[str],
        seed: int = 1,
        pupils: int = 1,
        key: str | os.PathLike[str] | None = None,
        paper: str | None = None,
        **look: Unpack[LookOptions],
    ) -> None:
        """Write a different set of exercises for each pupil, with the chart to work on and the answers.

        Parameters
        ----------
        path : str or path
            The PDF to write.
        seed : int, default 1
            The number of the first pupil's sheet. The same number always gives the same exercises.
        pupils : int, default 1
            How many sheets to make, up to 100.
        key : str or path, optional
            A PDF of its own for the answers. Without it, they are the last pages.
        paper : str, optional
            A name such as "A4", which is the default, or a size such as "300x400mm".
        **look
            `kind`, `style`, `lang` and `tolerance`, as for `Chart.save`.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.worksheet("class.pdf", pupils=2, key="answers.pdf")
        """
        from abaque.teaching.worksheet import worksheets

        for target in filter(None, (path, key)):
            output_format(target, ["pdf"])
        if key and os.path.realpath(key) == os.path.realpath(path):
            raise ChartError(f"{key}: the key needs a file of its own; name another")
        sheets, keys = worksheets(self._spec, self._origin, seed, pupils, paper, check_options(look, LookOptions))
        if key:
            warn(keys.save(key))
        else:
            sheets = replace(sheets, pages=[*sheets.pages, *keys.pages])
        warn(sheets.save(path))

    def tally(
        self, path: str | os.PathLike[str] | None = None, paper: str | None = None, **look: Unpack[LookOptions]
    ) -> str:
        """Return the points chart as tables of whole points, with the error that rounding causes.

        Parameters
        ----------
        path : str or path, optional
            A PDF to write the tables to as well.
        paper : str, optional
            A name such as "A4", which is the default, or a size such as "300x400mm".
        **look
            `style` and `lang`, as for `Chart.save`. `kind` and `tolerance` have no effect here.

        Returns
        -------
        str
            The tables as plain text.

        Examples
        --------
        >>> import abaque
        >>> text = abaque.load("y = 2*a + b", a="0..10", b="0..5").tally()
        >>> text.splitlines()[0].split()
        ['a', 'Points']
        """
        from abaque.documents.document import text_context
        from abaque.documents.tally_sheet import tally_sheet, tally_text
        from abaque.kinds.points.tally import tally
        from abaque.layout.paper.page import candidate_pages
        from abaque.layout.paper.style import DEFAULT_STYLE, load_style
        from abaque.layout.text.language import load_language

        page, style = (
            candidate_pages(paper, None, "portrait")[0],
            load_style(check_options(look, LookOptions).get("style") or DEFAULT_STYLE),
        )
        context = text_context(self._spec, page, style, load_language(look.get("lang")))
        with error_prefix(self._origin):
            tables = tally(self._spec)
        if path is not None:
            output_format(path, ["pdf"])
            warn(tally_sheet(context, tables).save(path))
        warn(unit_warnings(self._spec))
        return tally_text(context.formatter, tables)

    def figure(self, **options: Unpack[Options]) -> Figure:
        """Return the sheet as a matplotlib Figure the size of the paper.

        Parameters
        ----------
        **options
            `kind`, `style`, `lang`, `tolerance`, `paper`, `orientation`, `size`, `example`, `x`, `y`, `scale` and
            `title`, as for `Chart.save`.

        Returns
        -------
        matplotlib.figure.Figure
            It has one artist for each line and text, and is not known to pyplot.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> power.figure(size="6x4in").get_size_inches().tolist()
        [6.0, 4.0]
        """
        from abaque.render.figure import to_figure

        sheet = self._drawing(options).checked_sheet()
        warn(sheet.warnings)
        return to_figure(sheet.scene)

    def draw(self, ax: Axes, **look: Unpack[LookOptions]) -> Placement:
        """Fill a matplotlib Axes with the bare chart, laid out for the room that the Axes has now.

        Parameters
        ----------
        ax : matplotlib.axes.Axes
            Its own frame and ticks are turned off, and its data coordinates become millimetres.
        **look
            `kind`, `style`, `lang` and `tolerance`, as for `Chart.save`.

        Returns
        -------
        Placement
            It tells where cases lie on a grid, so that you can plot your own points.

        Examples
        --------
        >>> from matplotlib.figure import Figure
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> ax = Figure(figsize=(6, 4)).add_subplot()
        >>> placement = power.draw(ax, kind="grid")
        >>> dots = ax.plot(*placement.position(U=[12, 230], R=50), "o")
        """
        from abaque.api.placement import Placement
        from abaque.render.axes import clear_and_measure, fill_axes

        drawing = self._drawing({**look, "size": clear_and_measure(ax)})
        fill_axes(drawing.checked_sheet().scene, ax)
        warn(drawing.sheet.warnings)
        return Placement(ax, drawing)

    def flowable(
        self, width: float | None = None, height: float | None = None, **look: Unpack[LookOptions]
    ) -> Flowable:
        """Return the bare chart for a reportlab story. It is laid out for its size, and never scaled.

        Parameters
        ----------
        width, height : float, optional
            In points. One that is left out follows the frame.
        **look
            `kind`, `style`, `lang` and `tolerance`, as for `Chart.save`.

        Returns
        -------
        reportlab.platypus.Flowable

        Examples
        --------
        >>> from reportlab.platypus import SimpleDocTemplate
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> SimpleDocTemplate("report.pdf").build([power.flowable(height=300)])
        """
        from abaque.render.flowable import ChartFlowable

        for size in (width, height):
            if size is not None and not (isinstance(size, int | float) and 0 < size < np.inf):
                raise ChartError(f"expected a size in points above 0, not {quoted(size)}")

        def lay_out(size: tuple[float, float]) -> Scene:
            sheet = self._drawing({**look, "size": size}).checked_sheet()
            warn(sheet.warnings)
            return sheet.scene

        return ChartFlowable(lay_out, width, height)

    def check(self, **options: Unpack[Options]) -> Report:
        """Draw the chart, read it as a careful person would, and measure it against its formula. No file is written.

        Parameters
        ----------
        **options
            `kind`, `style`, `lang`, `tolerance`, `paper`, `orientation`, `size`, `example`, `x`, `y`, `scale` and
            `title`, as for `Chart.save`.

        Returns
        -------
        Report
            Its attributes are the JSON keys of `abaque check`. `faults` is empty for a sound chart.

        Examples
        --------
        >>> import abaque
        >>> power = abaque.load("P = U^2 / R", U="1..400 V", R="1..1000 ohm", P="W")
        >>> report = power.check(kind="alignment")
        >>> report.faults, report.error_mm < 0.05
        ((), True)
        """
        from abaque.drawing.audit import audit

        with np.errstate(all="ignore"):
            return audit(self._drawing(options))

    def _repr_svg_(self) -> str:
        """Return the chart's sheet as SVG, which is how a notebook shows it."""
        from abaque.render.formats import to_svg

        return to_svg(self._drawing({}).checked_sheet().scene)

    def _render(self, format: str, options: Mapping[str, Any]) -> tuple[bytes, Sequence[str]]:
        """Return the chart as a file in this format, and the warnings about it.

        The HTML page starts at the last mark, and has no examples.
        """
        if format == "toml":
            return self._file_text(options).encode("utf-8"), self._spec.guesses if self._spec.is_one_table else ()
        if format == "html":
            from abaque.interactive.page import to_html

            drawing = self._drawing({**options, "example": False}, to_drag=True)
            return to_html(drawing.spec, drawing.checked_sheet(), self._marks), drawing.sheet.warnings
        sheet = self._drawing(options).checked_sheet(several_pages=format == "pdf")
        from abaque.render.formats import to_bytes

        return to_bytes(sheet.scenes, format, sheet.language.code), sheet.warnings

    def _file_text(self, options: Mapping[str, Any]) -> str:
        """Return the chart as a commented chart file, with those options that such a file can hold."""
        from abaque.spec.to_chart_file import chart_text

        if self._traces:
            raise ChartError("a chart file does not hold a trace; give it when you draw the chart")
        spec, rest = self._apply_spec_options(options)
        for key, value in rest.items():
            is_default = value is None or value is True
            if key != "kind" and not is_default:
                raise ChartError(f"{key}: a chart file does not hold it; give it when you draw the chart")
        if rest.get("kind"):
            chart = validate_keys(Arrangement, {**spec.file.chart.model_dump(), "kind": rest["kind"]})
            spec = replace(spec, file=spec.file.model_copy(update={"chart": chart}))
        return chart_text(spec, self._marks, self._labels)

    def _drawing(self, options: Mapping[str, Any], to_drag: bool = False) -> Drawing:
        """Return the chart laid out with the options of `save`: its finished sheet, with the chart's description.

        With `to_drag`, the chart is one on which the HTML page can let a reading be dragged.
        """
        from abaque.drawing.draw import draw

        spec, rest = self._apply_spec_options(options)
        with times_hint(spec.file.equations, [*spec.names_with_given_range, *spec.file.constants]):
            return draw(
                spec, self._origin, self._marks, labels=self._labels, traces=self._traces, to_drag=to_drag, **rest
            )

    def _apply_spec_options(self, options: Mapping[str, Any]) -> tuple[ChartSpec, dict[str, Any]]:
        """Return (the chart's description with `x`, `y`, `scale` and `title` applied, the other options)."""
        rest = dict(check_options(options, Options))
        x, y, scales, title = (rest.pop(key, None) for key in ("x", "y", "scale", "title"))
        if not isinstance(scales, Mapping | None):
            raise ChartError(f'scale: expected names with their scales, as in {{"f": "log"}}, not {quoted(scales)}')
        if (x or y) and rest.get("kind") not in (None, "grid"):
            raise ChartError("x and y are the axes of a grid; leave them out, or draw a grid")
        return with_arrangement(self._spec, x or "", y or "", scales or {}, title), rest

    def _with_constants(self, known: Mapping[str, Any]) -> tuple[Chart, dict[str, Any]]:
        """Return (the chart with the constants in `known` set, the values in `known` that are for variables)."""
        chart, named = self._resolve_names(known)
        constants = {name: value for name, value in named.items() if name in self._spec.file.constants}
        return chart.set(**constants), {name: value for name, value in named.items() if name not in constants}

    def _resolve_names(self, values: Mapping[str, Any]) -> tuple[Chart, dict[str, Any]]:
        """Return (the chart with a warning added for each unit guessed in `values`, the values keyed by its own names).

        A key may be a printed symbol or another spelling, such as ρ for rho.
        """
        spec = with_e_as_variable(self._spec) if "e" in values else self._spec
        ignored = set(spec.file.ignored) - spec.unit_context.quantities.keys()
        named = key_by_name(spec, {name: value for name, value in values.items() if name not in ignored})
        return replace(self, _spec=spec.with_guesses(typed_unit_warnings(spec, named))), named
