"""``faultspan import``"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from faultspan.errors import Refused
from faultspan.runtime.commands import open_database, plain_errors

if TYPE_CHECKING:
    from faultspan.imports.plans import Plan
    from ingest.assets.review import Question

app = typer.Typer()
MAX_OPTIONS_SHOWN = 20
#: A script may give these every time, though only some files call for them.
STANDING_ANSWERS = {
    "faulty_lines",
    "missing_z0",
    "frequency_hz",
    "length_mismatch",
    "strays",
    "far_out",
    "unknown_lines",
}


@app.command("import")
def import_files(
    paths: Annotated[list[Path], typer.Argument(help="Line files, registers or tower lists.")],
    line: Annotated[str | None, typer.Option(help="The line that the towers are for.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Answer a question or correct a guess."),
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only show the preview.")] = False,
    draft: Annotated[
        bool, typer.Option("--draft", help="Finish on the web page, which has a map.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Never prompt.")] = False,
) -> None:
    """Import lines and towers: all of them, or none if anything is wrong."""
    from ingest.assets.disk import load_files

    files = load_files(paths)
    prompts = sys.stdin.isatty() and not (yes or dry_run)
    with plain_errors():
        answers = dict(map(_setting, settings or ()))
        open_database()
        from faultspan.imports import exports, plans, services

        target = exports.named_lines([line])[0] if line else None
        if draft:
            return _echo(f"Open {services.link(services.save_draft(files, answers, target))}")
        while True:
            plan = plans.make_plan(files, answers, target.name if target else None)
            if not (prompts and plan.preview.open_questions):
                break
            question = plan.preview.open_questions[0]
            _echo(*_question(question, question.key))
            answers[question.key] = typer.prompt("Answer")
        _echo(*_report(plan))
        _check_used(answers, plan)
        plans.check_plan(plan)
        if dry_run:
            return _echo("Ready to import; nothing was stored.")
        if prompts:
            typer.confirm("Import?", abort=True)
        outcome = services.import_now(plan, list(files))
    return _echo(f"Imported {len(outcome)} line{'s' * (len(outcome) != 1)}.")


def _setting(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise Refused(f"--set takes NAME=VALUE, not {text}")
    return name.strip(), value.strip()


def _check_used(answers: dict[str, str], plan: "Plan") -> None:
    """A mistyped name must not leave a wrong guess standing."""
    asked = {name for question in plan.preview.questions for name in (question.key, question.name)}
    if plan.preview.ready and (unused := sorted(answers.keys() - asked - STANDING_ANSWERS)):
        raise Refused(f"Nothing was imported: these files have no setting named {unused[0]}.")


def _echo(*lines: str) -> None:
    for line in lines:
        typer.echo("".join(letter if letter.isprintable() else "?" for letter in line))


def _report(plan: "Plan") -> Iterator[str]:
    preview = plan.preview
    names = [question.name for question in preview.questions]
    keys = {q.key: q.name if names.count(q.name) == 1 else q.key for q in preview.questions}
    if settled := [q for q in preview.questions if q.value not in (None, "none")]:
        yield "Read as (change with --set NAME=VALUE):"
        for question in settled:
            value = question.value or ""
            meaning = question.options.get(value, value)
            yield f"  {keys[question.key]}={value}" + (f"  ({meaning})" * (meaning != value))
    for entry in plan.entries:
        line = entry.line
        structures = len({tower.structure for tower in line.towers})
        facts = f"{line.nominal_kv:g} kV, {line.length_km:.2f} km, {structures} towers"
        yield f"{entry.change.capitalize():<9} {line.name}: {facts}"
    for problem in reversed(preview.problems):
        yield f"{problem.severity.capitalize():<9} {problem}"
    for question in preview.open_questions:
        yield from _question(question, f"--set {keys[question.key]}=VALUE")


def _question(question: "Question", how: str) -> Iterator[str]:
    yield f"Question  {question.label}: {how}"
    if question.hint:
        yield f"            {question.hint}"
    for value, meaning in list(question.options.items())[:MAX_OPTIONS_SHOWN]:
        yield f"            {value}" + (f": {meaning}" * (meaning != value))
