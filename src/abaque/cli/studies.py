"""The subcommands compare, fit and profile."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import click

from abaque.cli.options import (
    all_of,
    json_flag,
    lang_option,
    name_option,
    set_option,
    style_option,
    table_options,
    takes_option,
    with_headings,
)
from abaque.cli.output import echo_json, echo_lines, hide_warnings_if
from abaque.cli.study_output import case_lines, fit_lines, profile_lines, profile_points, sweep_lines
from abaque.errors import ChartError, warn

_picture_options = all_of(click.option("--size", metavar="180x125mm", help="Of the plot."), style_option, lang_option)


@click.command()
@click.argument("arguments", nargs=-1, required=True, metavar="CHART... NAME=VALUE...", callback=with_headings)
@table_options
@set_option
@name_option
@click.option("--over", metavar="NAME[=LOW..HIGH]", help="Sweep this variable.")
@click.option("--sizes", metavar="8;10;12", help="Values of the swept variable to mark, with ; between.")
@click.option("-o", "--output", metavar="FILE", help="Write a plot: .pdf, .svg or .png.")
@_picture_options
@json_flag
def compare(
    arguments: list[str],
    settings: list[str],
    names: list[str],
    over: str | None,
    sizes: str | None,
    output: str | None,
    as_json: bool,
    **picture: Any,
) -> None:
    """Work one case by several charts, or sweep one variable.

    \b
    abaque compare levy unwin scobey D=2m J=0.4mm/m
    abaque compare pellis-1875 Q=425m3/day --over D -o curve.pdf
    """
    from abaque.cli.arguments import named_charts, parse_assignments
    from abaque.studies.compare import compare

    swept, _, span = (over or "").partition("=")
    assignments = [text for text in arguments if isinstance(text, str) and "=" in text]
    known = parse_assignments([*assignments, *settings])
    result = compare(
        named_charts([text for text in arguments if text not in assignments], names),
        known,
        swept or None,
        span or None,
        sizes.split(";") if sizes else (),
    )
    if output:
        result.save(output, **picture)
    if as_json:
        echo_json([_fields(row, "chart values units valid warnings") for row in result.rows])
    elif swept:
        echo_lines(sweep_lines(result))
    else:
        echo_lines(case_lines(result))
        warn(f"{row.chart}: {message}" for row in result.rows for message in row.warnings)


@click.command()
@click.argument("data", metavar="DATA")
@click.argument("equation")
@click.argument("units", nargs=-1, metavar="[NAME=UNIT]...")
@set_option
@takes_option
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    help=".toml for a chart file; .pdf, .svg or .png for the diagnostic. Repeatable.",
)
@_picture_options
@json_flag
def fit(
    data: str,
    equation: str,
    units: list[str],
    settings: list[str],
    takes: list[str],
    outputs: list[str],
    as_json: bool,
    **picture: Any,
) -> None:
    """Find an equation's constants from measurements.

    Names without a column are the constants. A column with a unit enters in SI, unless NAME=UNIT says otherwise
    or the equation holds its own factors. DATA is a CSV file, or an .xlsx or .ods workbook.

    \b
    abaque fit runs.csv "U = K * (D/4)^m * J^n" -o fitted.toml -o diagnostic.pdf
    """
    from abaque.cli.arguments import overrides_from_flags, parse_assignments
    from abaque.files.disk import output_format
    from abaque.studies.fit import fit
    from abaque.units.quantity import starts_with_number

    for output in outputs:
        output_format(output, ["toml", "pdf", "svg", "png"])
    given = parse_assignments([*units, *settings])
    held = {name: text for name, text in given.items() if starts_with_number(text)}
    overrides = overrides_from_flags(takes)
    taken = {name: text for name, text in given.items() if name not in held}
    with hide_warnings_if(as_json):
        result = fit(data, equation, held, {**taken, **overrides.names}, overrides.every)
    for output in sorted(outputs, key=lambda name: name.lower().endswith(".toml")):
        result.save(output, **picture)
    if as_json:
        echo_json(_fields(result, "constants intervals residuals relative rms units warnings"))
    else:
        echo_lines(fit_lines(result))


@click.command()
@click.argument("chart", callback=with_headings)
@table_options
@click.argument("data", metavar="PROFILE.csv")
@click.argument("arguments", nargs=-1, metavar="NAME=VALUE...")
@set_option
@name_option
@click.option("-o", "--output", metavar="FILE", help="Draw the long section: .pdf, .svg or .png.")
@_picture_options
@json_flag
def profile(
    chart: str,
    data: str,
    arguments: list[str],
    settings: list[str],
    names: list[str],
    output: str | None,
    as_json: bool,
    **picture: Any,
) -> None:
    """Find the pressure along a pipe, and size it by sections.

    The columns are distance and level, from the free surface to the outlet.

    \b
    abaque profile pellis-1875 main.csv Q=601
    """
    from abaque.cli.arguments import named_charts, parse_assignments
    from abaque.studies.profile import profile

    if not arguments:
        raise ChartError("give the flow, as in Q=601")
    with hide_warnings_if(as_json):
        result = profile(named_charts([chart], names)[0], data, **parse_assignments([*arguments, *settings]))
    if output:
        result.save(output, **picture)
    if as_json:
        parts = {"points": profile_points(result), "sections": list(map(asdict, result.sections))}
        echo_json({"values": result.values, "units": result.units, **parts, "warnings": result.warnings})
    else:
        echo_lines(profile_lines(result))


def _fields(result: object, keys: str) -> dict[str, Any]:
    """Return the named attributes of `result` as a dict: the keys "a b" give {"a": result.a, "b": result.b}."""
    return {key: getattr(result, key) for key in keys.split()}
