"""The manual's examples run, and its commands, options and links exist."""

import importlib.util
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

import faultspan
from faultspan.cli import COMMANDS, build_app
from ingest.assets.line_file import dump_line
from tests.factories import comtrade_files, fault_records, physics_line
from tests.server import Installation

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")])
}
#: Its examples are of the project's insides.
FOR_CONTRIBUTORS = "docs/architecture.md"
OFFLINE = ("locate", "inspect", "simulate", "study")


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def commands_to_type(text):
    """Return the arguments of each ``faultspan`` command in a page's shell blocks."""
    lines = re.findall(r"(?:^|\$\()faultspan ([^|\n]+)", "".join(blocks(text, "sh")), re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def offline_commands(text):
    commands = commands_to_type(text)
    return [words for words in commands if words[0] in OFFLINE and "--stream" not in words]


def mentions(pattern):
    """Return each page and match of a pattern that begins a line or a span of code."""
    start = r"(?:^|`|\$\()"
    return [
        (page, found)
        for page, text in PAGES.items()
        for found in re.findall(start + pattern, text, re.MULTILINE)
    ]


@pytest.fixture
def readers_folder(tmp_path, monkeypatch):
    """What the manual supposes a reader to have: the checkout's examples, a line and its fault."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "docs").mkdir()
    (tmp_path / "line.yaml").write_text(dump_line(physics_line()), encoding="utf-8")
    for end, record in fault_records(physics_line()).items():
        for name, data in comtrade_files(record, end.lower()).items():
            (tmp_path / name).write_bytes(data)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(PAGES[page], "python") and page != FOR_CONTRIBUTORS]
)
def test_python_examples_run_on_the_public_api_alone(page, readers_folder, capsys):
    source = "\n".join(blocks(PAGES[page], "python"))
    line = faultspan.load_line("line.yaml")
    result = faultspan.locate_files(line, ["alder.cfg", "birch.cfg"])

    exec(compile(source, page, "exec"), {"line": line, "result": result})

    assert not re.search(r"(from|import) (ingest|locators|frontend|faultspan\.)", source)
    if page.endswith("python.md"):
        assert "BG, 41.3 km, span ('T42', 'T43')" in capsys.readouterr().out


@pytest.mark.parametrize("page", [page for page in PAGES if offline_commands(PAGES[page])])
def test_commands_that_need_no_server_run(page, readers_folder):
    for words in offline_commands(PAGES[page]):
        arguments = [
            str(p) for word in words for p in (Path().glob(word) if "*" in word else [word])
        ]
        if words[0] == "study":  # Its hundreds of fits have tests of their own.
            arguments += ["--fit-cases", "0"]

        done = CliRunner().invoke(build_app(arguments), arguments, catch_exceptions=False)

        assert done.exit_code == 0, (words, done.output)


@pytest.mark.process
def test_commands_that_make_users_and_backups_run(readers_folder):
    commands = [words for text in PAGES.values() for words in commands_to_type(text)]
    backups = readers_folder / "backups"
    backups.mkdir()
    sites = dict.fromkeys(["migrate", "user", "backup"], Installation(readers_folder / "old"))
    sites["restore"] = Installation(readers_folder / "new")
    assert sites.keys() <= {words[0] for words in commands}

    for name, site in sites.items():
        for words in (words for words in commands if words[0] == name):
            places = {"/backups": backups, "/backups/NAME.zip": next(backups.iterdir(), None)}
            done = site.run(*(places.get(word, word) for word in words))

            assert done.returncode == 0, (words, done.stderr)


def test_every_command_and_option_that_is_named_exists():
    root = typer.main.get_command(build_app([]))
    named = mentions(rf"faultspan ((?:{'|'.join(COMMANDS)})\b[^`#|\n]*)")
    assert {text.split()[0] for _, text in named} == COMMANDS.keys()
    assert not [(p, w) for p in PAGES for w, *_ in commands_to_type(PAGES[p]) if w not in COMMANDS]

    for page, text in named:
        command, words = root, text.split()
        while words and hasattr(command, "commands"):
            assert words[0] in command.commands, (page, text)
            command = command.commands[words.pop(0)]
        options = {option for parameter in command.params for option in parameter.opts}
        assert set(re.findall(r"--[\w-]+", text)) <= options, (page, text)


def test_every_benchmark_and_make_target_that_is_named_exists():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    modules = mentions(r"python -m ([a-z_.]+)(?![\w.])")

    assert modules
    assert not [found for found in modules if not importlib.util.find_spec(found[1])]
    assert not [found for found in mentions(r"make ([a-z-]+)(?:`|$|  )") if found[1] not in targets]


def anchors(text):
    headings = re.findall(r"^#+ (.+)", text, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_within_the_project_leads_somewhere():
    broken = []
    for page, text in PAGES.items():
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
            target = (ROOT / page).parent / path if path else ROOT / page
            if not target.exists() or (anchor and anchor not in anchors(target.read_text("utf-8"))):
                broken.append(f"{page}: {path}#{anchor}")

    assert not broken


def test_every_page_that_the_code_names_exists():
    folders = ("benchmarks", "docker", "examples", "frontend", "ingest", "locators", "platform")
    sources = [
        path
        for folder in folders
        for pattern in ("*.py", "*.html", "*.yaml", "*.example")
        for path in (ROOT / folder).rglob(pattern)
    ]
    named = {
        page for path in sources for page in re.findall(r"docs/[\w-]+\.md", path.read_text("utf-8"))
    }

    assert named
    assert named <= PAGES.keys()


def test_the_readme_leads_to_every_page():
    pages = [page for page in PAGES if page.startswith("docs/")]

    assert not [page for page in pages if f"({page})" not in PAGES["README.md"]]


def test_the_manual_names_each_setting_and_no_other():
    code = "".join(path.read_text("utf-8") for path in (ROOT / "platform").rglob("*.py"))
    read = re.findall(r'(?:\benv\.\w+\(\s*"|environ\.get\("FAULTSPAN_)([A-Z_0-9]+)"', code)
    manual = "".join(text for page, text in PAGES.items() if page.startswith("docs/"))
    named = set(re.findall(r"FAULTSPAN_([A-Z_0-9]+)", manual))

    assert read
    assert set(read) <= named
    assert not [name for name in named if f'{name}"' not in code]
