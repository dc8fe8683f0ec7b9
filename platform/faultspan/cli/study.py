"""``faultspan study``: how well faults can be located on a line, and what would improve it."""

import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.console import Console
from rich.progress import Progress
from rich.table import Column, Table

from faultspan.studies.chart import comparison_svg
from ingest.assets.line_file import load_line
from ingest.assets.spreadsheet import write_csv
from ingest.errors import InputError
from locators.methods.titles import title
from locators.study.settings import FIT_CASES
from locators.study.summary import summarise
from locators.study.sweep import run_sweep

app = typer.Typer()


@app.command("study")
def study(
    line: Annotated[Path, typer.Argument(help="The line file.")],
    csv: Annotated[Path | None, typer.Option(help="Write every case to this CSV file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the comparison in this SVG file.")] = None,
    fit_cases: Annotated[
        int, typer.Option(min=0, help="Cases per setting that also go through the fit.")
    ] = FIT_CASES,
    as_json: Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")] = False,
) -> None:
    """Simulate faults on a line, and compare the fit with the published methods."""
    physics = load_line(line)
    for path in filter(None, (csv, plot)):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(str(path), "this is not a file in a folder that exists")
    hidden = not sys.stderr.isatty()
    with Progress(console=Console(stderr=True), transient=True, disable=hidden) as bar:
        task = bar.add_task("", total=1)
        sweep = run_sweep(
            physics,
            fit_cases=fit_cases,
            progress=lambda share, factor: bar.update(task, completed=share, description=factor),
        )
    summary = summarise(sweep)
    try:
        if csv:
            csv.write_bytes(write_csv(*sweep.table()))
        if plot:
            plot.write_bytes(comparison_svg(summary).encode())
    except OSError as error:
        raise InputError(str(error.filename), f"cannot be written: {error.strerror}") from error
    if as_json:
        typer.echo(json.dumps(summary, indent=2))
    else:
        _print(summary)


def _print(summary: dict[str, Any]) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    with console.capture() as captured:
        console.print(
            f"{summary['line']}, {summary['length_km']:.1f} km: {summary['cases']:,} simulated "
            f"faults, {summary['fit_cases']:,} of them through the fit. Real errors are larger.\n"
        )
        console.print("Error in km, with line data and instruments off within their tolerances")
        console.print(_methods_table(summary))
        console.print("What matters most: 90th-percentile error in km, at each one's worst level")
        console.print(_ranking_table(summary))
        if shares := [x for x in summary["variance_shares"] if x["share"] >= 0.01]:
            listed = ", ".join(f"{x['input']} {x['share']:.0%}" for x in shares)
            console.print(f"Shares of the customised mode's variance: {listed}.")
    # A Windows console may lack ć and Ω.
    typer.echo(
        captured.get().encode(console.encoding, "replace").decode(console.encoding), nl=False
    )


def _methods_table(summary: dict[str, Any]) -> Table:
    table = _table("Method", "Median", "90 %", "Worst", "Answered", "90 %, exact data")
    for method in summary["methods"]:
        errors = method["realistic"]
        if errors["answered"]:
            table.add_row(
                title(method["name"], method["terminal"]),
                *(_km(errors[key]) for key in ("median_km", "p90_km", "worst_km")),
                f"{errors['answered']:.0%}",
                _km(method["exact"]["p90_km"]),
            )
    return table


def _ranking_table(summary: dict[str, Any]) -> Table:
    table = _table("Factor", "Fit", "Answered", "Best method")
    table.add_column("Remedy")
    for row in summary["ranking"]:
        answered = "-" if row["fit_answered"] is None else f"{row['fit_answered']:.0%}"
        figures = _km(row["fit_p90_km"]), answered, _km(row["best_method_p90_km"])
        table.add_row(row["factor"], *figures, row["remedy"])
    return table


def _table(first: str, *numbers: str) -> Table:
    columns = (Column(heading, justify="right") for heading in numbers)
    return Table(Column(first, no_wrap=True), *columns, box=box.SIMPLE_HEAD, pad_edge=False)


def _km(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"
