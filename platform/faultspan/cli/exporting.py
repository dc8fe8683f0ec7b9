"""``faultspan export``"""

from pathlib import Path
from typing import Annotated

import typer

from faultspan.errors import Refused
from faultspan.runtime.commands import open_database, plain_errors

app = typer.Typer()
OUTPUT_HELP = "A .csv register, a .zip of line files, or one .yaml line file."


@app.command("export")
def export_lines(
    output: Annotated[Path, typer.Argument(help=OUTPUT_HELP)],
    line: Annotated[list[str] | None, typer.Option(help="Only this line; repeatable.")] = None,
    towers: Annotated[bool, typer.Option("--towers", help="Write the towers as .csv.")] = False,
    template: Annotated[bool, typer.Option("--template", help="Write an example .csv.")] = False,
) -> None:
    """Export lines or towers in a form that imports again without loss."""
    from ingest.assets import export

    suffix = output.suffix.lower()
    with plain_errors():
        if suffix not in ((".csv",) if towers or template else (".csv", ".zip", ".yaml", ".yml")):
            allowed = ".csv" if towers or template else ".csv, .zip or .yaml"
            raise Refused(f"the output's name must end in {allowed}")
        if template:
            content = export.towers_template() if towers else export.register_template()
        else:
            content = _stored(suffix, line or [], towers)
        try:
            output.write_bytes(content)
        except OSError as error:
            raise Refused(f"{output} cannot be written: {error.strerror}") from error
    typer.echo(f"Wrote {output}.")


def _stored(suffix: str, names: list[str], towers: bool) -> bytes:
    open_database()
    from faultspan.imports.exports import stored_lines
    from ingest.assets import export
    from ingest.assets.line_file import dump_line

    if not (lines := list(stored_lines(names))):
        raise Refused("there are no lines to export")
    if suffix == ".csv":
        return export.towers_csv(lines) if towers else export.register_csv(lines)
    if suffix == ".zip":
        return export.line_files_zip(lines)
    if len(lines) > 1:
        raise Refused("a line file holds one line; choose it with --line, or write a .zip")
    return dump_line(lines[0]).encode()
