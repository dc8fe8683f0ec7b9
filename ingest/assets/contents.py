"""Every file of an import read as far as it can be on its own."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ingest.assets.code_pages import names_in, recoded
from ingest.assets.headings import headed_tables, list_headings
from ingest.assets.line_file import parse_line
from ingest.assets.registers.cim import read_cim
from ingest.assets.registers.layout import IMPEDANCES, gives_z1, guess_register_columns
from ingest.assets.registers.psse import read_psse
from ingest.assets.registers.segment import Segment
from ingest.assets.registers.tabular import read_register
from ingest.assets.registers.vocabulary import ROLES as REGISTER_ROLES
from ingest.assets.review import Review
from ingest.assets.sources import FORMATS, Sources, gather
from ingest.assets.table import Table
from ingest.assets.towers.reading import (
    MAP_KINDS,
    choose_sheet,
    likeness,
    read_map,
    read_tower_table,
)
from ingest.assets.towers.sites import TowerList
from ingest.assets.towers.vocabulary import ROLES as TOWER_ROLES
from ingest.errors import InputError
from locators.line import Line

CONTENT = {"lines": "A register of lines", "towers": "A list of towers"}


@dataclass
class Contents:
    #: File name to its line and the tower list that it names.
    line_files: dict[str, tuple[Line, str | None]] = field(default_factory=dict)
    registers: dict[str, list[Segment]] = field(default_factory=dict)
    tower_lists: list[TowerList] = field(default_factory=list)


def read_contents(
    files: Mapping[str, bytes], review: Review, names: Collection[str] = ()
) -> Contents:
    """Problems go to ``review``, so one bad file does not hide what is wrong with the next.

    ``names`` are those of stored lines and their parts, which the files may spell out.
    """
    contents, sources = Contents(), Sources()
    with review.collecting():
        sources = gather(files)
    for name, data in sources["line_file"].items():
        with review.collecting():
            contents.line_files[name] = parse_line(data, name)
    known = {*names, *names_in(line for line, _ in contents.line_files.values())}
    for kind in ("table", "psse_raw"):
        for name, data in sources[kind].items():
            sources[kind][name] = recoded(data, known, review.about(name))
    for name, data in sources["table"].items():
        with review.collecting():
            _read_table(name, data, contents, review.about(name))
    for name, data in sources["psse_raw"].items():
        with review.collecting():
            alone = sources["psse_seq"] if len(sources["psse_raw"]) == 1 else {}
            seq = next(iter((sources.companions(name, "psse_seq") or alone).items()), None)
            contents.registers[name] = read_psse((name, data), seq, review.about(name))
    if sources["cim"]:
        with review.collecting():
            name = next(iter(sources["cim"]))
            name = name.partition("/")[0] if name not in files else name
            contents.registers[name] = read_cim(sources["cim"], review.about(name))
    for kind in MAP_KINDS:
        for name in sources[kind]:
            with review.collecting():
                contents.tower_lists.append(read_map(kind, name, sources, review.about(name)))
    _report_unused(files, sources, review)
    return contents


def content_of(table: Table) -> tuple[int, str | None]:
    """Return how sure the headings make it, and whether the table holds lines or towers."""
    register, towers = guess_register_columns(table), likeness(table)
    if gives_z1(table, register):
        return 4, "lines"
    # Short of Z1, a register still shows by its lengths and impedances, and is told what it lacks.
    impedances = register.keys() & IMPEDANCES
    if (
        towers < 3
        and "length" in register
        and (impedances or ("nominal_kv" in register and towers < 2))
    ):
        return 1, "lines"
    return towers, "towers" if towers else None


def asset_tables(data: bytes, filename: str) -> list[Table]:
    return headed_tables(data, filename, [*TOWER_ROLES.values(), *REGISTER_ROLES.values()])


def _read_table(name: str, data: bytes, contents: Contents, review: Review) -> None:
    table = choose_sheet(name, asset_tables(data, name), lambda each: content_of(each)[0], review)
    guess, hint = content_of(table)[1], f"Its columns are not recognised: {list_headings(table)}."
    content = review.ask("content", "This table is", CONTENT, guess, "" if guess else hint)
    if content == "lines":
        contents.registers[name] = read_register(table, review)
    elif content == "towers":
        contents.tower_lists.append(read_tower_table(table, review))


def _report_unused(files: Mapping[str, bytes], sources: Sources, review: Review) -> None:
    """An archive may hold anything besides; a file given by itself was meant to be read."""
    causes = dict.fromkeys(sources["unknown"], f"not a format that can be imported; use {FORMATS}")
    if not sources["psse_raw"]:
        causes |= dict.fromkeys(sources["psse_seq"], "add the RAW file that belongs with it")
    if not sources["shapefile"]:
        causes |= dict.fromkeys(
            sources["shapefile_part"] | sources["shapefile_extra"],
            "add the .shp file that belongs with it",
        )
    for name, cause in causes.items():
        if name in files:
            review.reject(InputError(name, cause))
