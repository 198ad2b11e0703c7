"""The main subcommands. Each imports what it needs when it runs, so that `--help` and `list` start at once."""

from __future__ import annotations

import os
import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from threading import Thread
from typing import TYPE_CHECKING, Any

import click

from abaque import progress
from abaque.cli import documents, studies
from abaque.cli.options import (
    all_of,
    chart_options,
    json_flag,
    sheet_options,
    table_options,
    value_options,
    with_headings,
)
from abaque.cli.output import (
    aligned_lines,
    echo,
    echo_json,
    echo_lines,
    hide_warnings_if,
    report_lines,
    solution_json,
    solution_lines,
)
from abaque.errors import ChartError, error_prefix
from abaque.files.disk import bundled_folder, output_format, write_whole
from abaque.spec.catalogue import bundled_charts, bundled_files_by_field

if TYPE_CHECKING:
    from abaque.api.chart import Chart


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(package_name="abaque")
def abaque() -> None:
    """Turn a formula into a chart to calculate with on paper.

    CHART is a bundled chart's name, a chart file, or an equation in quotes.

    \b
      abaque draw eternit-1938 -o eternit.pdf
      abaque solve eternit-1938 Q=6l/s J=7
      abaque draw "P = U^2 / R" U=1..400V R=1..1000ohm P=W -o power.pdf
      abaque new mine.toml

    Each command has its own --help.
    """


for command in (
    documents.atlas,
    documents.note,
    documents.lesson,
    documents.worksheet,
    documents.tally,
    studies.compare,
    studies.fit,
    studies.profile,
):
    abaque.add_command(command)


@abaque.command("list")
@json_flag
def list_charts(as_json: bool) -> None:
    """Name the bundled charts, field by field."""
    rows = [
        (name, file["chart"]["kind"], file["field"], file["title"]["en"])
        for name, file in bundled_files_by_field().items()
    ]
    if as_json:
        echo_json([{"name": name, "title": title, "kind": kind} for name, kind, _, title in rows])
    else:
        echo_lines(aligned_lines(rows))


@abaque.command()
@click.option(
    "-o", "--output", required=True, metavar="FILE", help="Ends in .pdf, .svg, .png, or .html for a chart to drag."
)
@chart_options
@sheet_options
@click.option("--tile", metavar="A4", help="Spread a large PDF over sheets of this size.")
def draw(output: str, **request: Any) -> None:
    """Draw a chart, true to scale.

    CHART is a name from `abaque list`, a chart file, or equations in quotes with ; between them. After an
    equation, give each name a range (U=1..400V), a value (g=9.81) or just a unit (P=W). A physical formula
    converts its units; one that holds its own factors takes the numbers as they are typed.

    \b
    abaque draw eternit-1938 --mark Q=6,J=7 -o pipe.pdf
    abaque draw "P = U^2 / R" U=1..400V R=1..1000ohm P=W --as alignment -o power.pdf
    """
    chart, options = _chart_and_options(**request)
    chart.save(output, **options)


@abaque.command()
@chart_options
@json_flag
@click.option(
    "--csv", "table_file", metavar="FILE", help="One case a row; writes CSV. The status is 2 if a row is bad."
)
def solve(
    chart: str,
    arguments: list[str],
    settings: list[str],
    ranges: list[str],
    takes: list[str],
    names: list[str],
    as_json: bool,
    table_file: str | None,
) -> int:
    """Find the unknowns from known values.

    A bare number is in the unit that the chart shows. Without any values, the message names the chart's variables.

    \b
    abaque solve eternit-1938 Q=21.6m3/h J=7
    abaque solve "P = U^2 / R" U=230V P=2000W R=ohm
    """
    from abaque.cli.arguments import open_chart
    from abaque.spec.one_line import is_one_line

    def with_units(units: Mapping[str, str]) -> Chart:
        return open_chart(chart, arguments, settings, ranges, solving=False, takes=takes, names=names, units=units)[0]

    # Beside a table, a value holds for every row, like a constant.
    opened, known = open_chart(chart, arguments, settings, ranges, solving=table_file is None, takes=takes, names=names)
    if table_file is not None:
        if as_json:
            raise ChartError("--csv and --json exclude each other; give one")
        return _solve_table(opened, table_file, with_units if is_one_line(chart) else None)
    with hide_warnings_if(as_json):
        solution = opened.solve(**known)
    if as_json:
        echo_json(solution_json(solution))
    else:
        echo_lines(solution_lines(opened._spec, solution))
    return 0


def _solve_table(chart: Chart, file: str, with_units: Callable[[Mapping[str, str]], Chart] | None) -> int:
    """Print the table with its answers as CSV, and return the exit status: 2 if a row failed, else 0.

    For a typed formula, `with_units` makes the chart again with the units that the table's header gives.
    """
    from abaque.studies.batch import csv_text, solved_pieces

    rows = bad = 0
    for cases in solved_pieces(chart, file, with_units=with_units):
        with progress.paused():
            click.echo(csv_text(cases, headed=not rows).encode("utf-8"), nl=False)
        rows += len(cases.errors)
        bad += sum(map(bool, cases.errors))
        progress.set_step(f"{rows} rows")
    if bad:
        echo(f"abaque: {ChartError(file)}: {bad} of {rows} rows failed; see the error column", err=True)
    return 2 if bad else 0


@abaque.command()
@chart_options
@sheet_options
@json_flag
@click.option("-o", "--output", "--tile", hidden=True, expose_value=False)  # so that any line for draw can be checked
def check(as_json: bool, **request: Any) -> int:
    """Measure the drawn chart against its formula.

    It takes the arguments of draw, and writes no file. The status is 1 if the chart has a fault.
    """
    chart, options = _chart_and_options(**request)
    report = chart.check(**options)
    if as_json:
        echo_json(asdict(report))
    else:
        echo_lines(report_lines(report))
    return 1 if report.faults else 0


@abaque.command()
@click.argument("file")
@all_of(click.argument("chart", required=False, callback=with_headings), value_options, table_options, sheet_options)
def new(file: str, **request: Any) -> None:
    """Write a commented chart file to edit.

    Without CHART it is a starter. With one, it keeps a line that you have tried with draw, or a bundled chart.

    \b
    abaque new mine.toml
    abaque new power.toml "P = U^2 / R" U=1..400V R=1..1000ohm P=W --title "Power in a resistor"
    """
    if os.path.lexists(file):
        raise ChartError(f"{file}: exists already; name a new file")
    if "=" in file:
        raise ChartError(f"name the new file first, as in: abaque new mine.toml {shlex.quote(file)} ...")
    # A chart file does not hold what concerns the paper, so those options go into the advice.
    page = {key: request.pop(key) for key in ("paper", "size", "style", "lang", "tolerance")}
    turned = [f"--{key}" for key in ("landscape", "portrait") if request[key]]
    later = [*(word for key, value in page.items() if value for word in (f"--{key}", str(value))), *turned]
    changes = [
        key for key, value in request.items() if value and key not in ("chart", "example", "landscape", "portrait")
    ]
    if request["chart"] is None or (request["chart"] in bundled_charts() and not changes):
        if changes:
            raise ChartError("these options need a chart; give an equation or a chart's name after the file")
        source = bundled_charts().get(request["chart"], bundled_folder("templates") / "starter.toml")
        write_whole(Path(file), source.read_bytes())
    else:
        output_format(file, ["toml"])
        chart, options = _chart_and_options(**request)
        del options["orientation"], options["example"]
        chart.save(file, **options)
    words = (f'"{word}"' if " " in word else word for word in (file, *later, "-o", f"{Path(file).stem}.pdf"))
    echo(f"Wrote {file}. Draw it with: abaque draw {' '.join(words)}")


@abaque.command()
@click.argument("chart", required=False, callback=with_headings)
@click.argument("arguments", nargs=-1, metavar="[NAME=VALUE]...")
@table_options
@click.option("--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="[default: any that is free]")
@click.option("--no-browser", is_flag=True, help="Only print the page's address.")
def edit(chart: Any, arguments: list[str], port: int, no_browser: bool) -> None:
    """Make a chart in the browser, and see it as you type. Ctrl-C ends it."""
    import signal
    import webbrowser

    from abaque.cli.arguments import parse_assignments
    from abaque.editor.server import open_editor

    for ending in (signal.SIGINT, signal.SIGTERM):
        signal.signal(ending, signal.default_int_handler)
    typed = parse_assignments(arguments)
    with (
        suppress(KeyboardInterrupt),
        progress.paused(),
        open_editor(port, lambda workspace: workspace.start_from(chart, typed) if chart else None) as server,
    ):
        echo(f"The editor is at {server.url}")
        echo("Ctrl-C ends it.")
        if not no_browser:
            Thread(target=webbrowser.open, args=(server.url,), daemon=True).start()  # a browser may not return
        server.serve_forever()


@abaque.command()
def schema() -> None:
    """Print the JSON Schema of chart files, for editors."""
    from abaque.spec.json_schema import json_schema

    echo_json(json_schema())


def _chart_and_options(
    chart: str,
    arguments: list[str],
    settings: list[str],
    ranges: list[str],
    takes: list[str],
    names: list[str],
    marks: list[str],
    traces: list[str],
    scales: list[str],
    landscape: bool,
    portrait: bool,
    **options: Any,
) -> tuple[Chart, dict[str, Any]]:
    """Return the chart that the arguments of `draw` describe, with its marks, and the options for `Chart.save`."""
    from abaque.cli.arguments import open_chart, parse_assignments

    if landscape and portrait:
        raise ChartError("--landscape and --portrait exclude each other; give one")
    opened, _ = open_chart(chart, arguments, settings, ranges, solving=False, takes=takes, names=names)
    for mark in marks:
        with error_prefix(f"--mark {mark}"):
            has_label = ":" in mark.partition("=")[0]
            label, known = mark.split(":", 1) if has_label else ("", mark)
            opened = opened.mark(label, **parse_assignments([known]))
    for table in traces:
        with error_prefix("--trace"):
            opened = opened.trace(table)
    with error_prefix("--scale"):
        options["scale"] = parse_assignments(scales)
    orientation = None
    if landscape or portrait:
        orientation = "landscape" if landscape else "portrait"
    return opened, options | {"orientation": orientation}
