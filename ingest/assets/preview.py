"""What an import would store, with everything that the user must know or decide first."""

import posixpath
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ingest.assets.carry_over import carry_over, lost_details
from ingest.assets.code_pages import names_in
from ingest.assets.contents import Contents, read_contents
from ingest.assets.headings import plain
from ingest.assets.line_file import line_from_dict, line_to_dict
from ingest.assets.plausibility import check_line, line_far_out
from ingest.assets.registers.assembly import assemble
from ingest.assets.review import Problem, Question, Review
from ingest.assets.sources import FORMATS
from ingest.assets.towers.new_line import ask_new_line
from ingest.assets.towers.ordering import Route
from ingest.assets.towers.placing import confirm_length, lay_routes, routes_of
from ingest.assets.towers.sites import Site, TowerList
from ingest.errors import InputError
from locators.line import Line

FAULTY = {"stop": "Stop the whole import", "skip": "Leave them out, import the rest"}
FAR_OUT = {"accept": "They are right: import them", "skip": "Leave those lines out"}
MOST_DOUBTS_SHOWN = 3
UNKNOWN = {"refuse": "Report them as errors", "create": "Create them"}
NEW_LINE = "(new)"


@dataclass(frozen=True)
class Preview:
    lines: list[Line]
    #: Routes that could not be laid on a line yet, for the map.
    loose_routes: list[Route]
    problems: list[Problem]
    questions: list[Question]

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions if question.value is None]

    @property
    def ready(self) -> bool:
        return bool(self.lines) and not self.errors and not self.open_questions


def preview_import(
    files: Mapping[str, bytes],
    answers: Mapping[str, str] | None = None,
    stored: Mapping[str, Line] | None = None,
    target: str | None = None,
) -> Preview:
    """Read line files, registers and tower lists together. Bad input never raises.

    ``stored`` holds the lines that exist, by name; ``target`` names the one that towers are for.
    """
    review = Review(answers or {})
    draft = _Draft(review, stored or {}, target)
    try:
        draft.read(read_contents(files, review, draft.known_names()))
    except InputError as error:
        review.problems.insert(0, Problem("error", error.filename, error.cause, error.place))
    faulty = {p.line for p in review.problems if p.severity == "error" and p.line}
    lines = [line for line in draft.lines.values() if line.name not in faulty]
    problems = list(dict.fromkeys(review.problems))
    if (
        faulty
        and lines
        and review.ask("faulty_lines", "Lines with errors", FAULTY, "stop") == "skip"
    ):
        problems = [_left_out(p) if p.severity == "error" and p.line else p for p in problems]
    if not (lines or review.open_questions or any(p.severity == "error" for p in problems)):
        problems.append(Problem("error", "", f"there is nothing to import; use {FORMATS}"))
    problems.sort(key=lambda problem: problem.severity)
    return Preview(lines, draft.loose_routes, problems, list(review.questions.values()))


def _left_out(problem: Problem) -> Problem:
    return replace(problem, severity="warning", cause=f"left out: {problem.cause}")


@dataclass
class _Draft:
    review: Review
    stored: Mapping[str, Line]
    target: str | None
    #: By name in lower case, as are ``origins``: the file and place that each came from.
    lines: dict[str, Line] = field(default_factory=dict)
    origins: dict[str, tuple[str, str | None]] = field(default_factory=dict)
    loose_routes: list[Route] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.stored_names = {name.lower(): name for name in self.stored}

    def read(self, contents: Contents) -> None:
        for filename, (line, _) in contents.line_files.items():
            self.add(line, filename, None, complete=True)
        for filename, segments in contents.registers.items():
            for line, first in assemble(segments, self.review.about(filename)):
                self.add(line, filename, first.place, complete=bool(first.line_details))
            for segment in (each for each in segments if self.existing(each.branch.lower())):
                cause = (
                    f"the stored line {segment.branch} is part of this one; delete it afterwards"
                )
                self.review.warn(filename, cause, segment.place, segment.line)
        owners = self.owners(contents)
        for towers in contents.tower_lists:
            with self.review.collecting():
                self.add_towers(towers, owners.get(towers.filename))
        self.confirm_values()
        for key, line in self.lines.items():
            filename, place = self.origins[key]
            for doubt in check_line(line):
                self.review.warn(filename, doubt, place, line.name)
            if (old := self.existing(key)) and (lost := lost_details(old, line)):
                cause = f"the stored line has {' and '.join(lost)} that this import drops"
                self.review.warn(filename, cause, place, line.name)

    def known_names(self) -> set[str]:
        target = self.existing((self.target or "").lower())
        return {*self.stored, *names_in([target] if target else [])}

    def confirm_values(self) -> None:
        """Ask, once for each file, about new values that are a power of ten from usual."""
        doubts: dict[str, dict[str, str]] = {}
        for key, line in self.lines.items():
            if not (doubt := line_far_out(line)):
                continue
            if not (old := self.existing(key)) or doubt != line_far_out(old):
                doubts.setdefault(self.origins[key][0], {})[key] = f"In {line.name}, {doubt}."
        for filename, found in doubts.items():
            more = f" {len(found) - MOST_DOUBTS_SHOWN} more lines are as far out."
            shown = " ".join([*found.values()][:MOST_DOUBTS_SHOWN])
            hint = f"{shown}{more * (len(found) > MOST_DOUBTS_SHOWN)} Check the units."
            label = "Values that look like a wrong unit"
            if self.review.about(filename).ask("far_out", label, FAR_OUT, hint=hint) == "skip":
                for key, doubt in found.items():
                    name = self.lines.pop(key).name
                    self.review.warn(filename, f"left out: {doubt}", self.origins[key][1], name)

    def existing(self, key: str) -> Line | None:
        return self.stored[self.stored_names[key]] if key in self.stored_names else None

    def add(self, line: Line, filename: str, place: str | None, complete: bool) -> None:
        if (key := line.name.lower()) in self.lines:
            cause = f"{line.name} is also in {', '.join(filter(None, self.origins[key]))}"
            self.review.reject(InputError(filename, cause, place), line.name)
            return
        old = self.existing(key)
        self.lines[key] = carry_over(old, line, towers_only=complete) if old else line
        self.origins[key] = filename, place

    def owners(self, contents: Contents) -> dict[str, str]:
        """Return, for each tower list that a line file names, that line."""
        present = [towers.filename for towers in contents.tower_lists]
        failed = {problem.filename for problem in self.review.problems}
        owners = {}
        for filename, (line, named) in contents.line_files.items():
            if named is None:
                continue
            path = posixpath.join(posixpath.dirname(filename), named.replace("\\", "/"))
            wanted = posixpath.normpath(path).lower()
            found = [name for name in present if name.lower() == wanted]
            if found := found or (present if len(present) == len(contents.line_files) == 1 else []):
                owners[found[0]] = line.name
            elif wanted not in map(str.lower, failed):
                cause = f"it names {named}, which is not among these files; add it now or later"
                self.review.warn(filename, cause, "towers", line.name)
        return owners

    def add_towers(self, towers: TowerList, owner: str | None) -> None:
        review = self.review.about(towers.filename)
        groups = towers.by_line()
        wanted = owner or self.target
        if len(groups) > 1 and wanted:
            guess = next((name for name in groups if plain(name) == plain(wanted)), None)
            chosen = review.ask("route", f"Rows for {wanted}", {n: n for n in groups}, guess)
            groups = {} if chosen is None else {chosen: groups[chosen]}
        for label, sites in groups.items():
            if len(groups) == 1:
                if (name := owner or self.ask_line(label, review)) == NEW_LINE:
                    self.create(sites, towers, label, review)
                else:
                    self.lay(sites, towers, name, review, bool(owner))
                continue
            with review.collecting(label):
                if label.lower() in self.lines.keys() | self.stored_names.keys():
                    self.lay(sites, towers, label, review.about(label), named=False)
                elif (
                    review.ask("unknown_lines", "Lines that do not exist", UNKNOWN, "refuse")
                    == "create"
                ):
                    self.create(sites, towers, label, review.about(label))
                else:
                    raise InputError(towers.filename, f"there is no line {label!r}", sites[0].place)

    def ask_line(self, label: str, review: Review) -> str | None:
        names = self.stored_names | {key: line.name for key, line in self.lines.items()}
        failed = any(problem.severity == "error" for problem in review.problems)
        if not names and (failed or self.review.open_questions):
            return None
        only = next(iter(self.lines.values())).name if len(self.lines) == 1 else None
        guess = names.get((self.target or label).lower(), only)
        options = {NEW_LINE: "A new line"} | {n: n for n in sorted(names.values(), key=str.lower)}
        return review.ask("line", "These towers belong to", options, guess if names else NEW_LINE)

    def create(self, sites: list[Site], towers: TowerList, label: str, review: Review) -> None:
        if towers.awaits_answer:
            return
        routes = routes_of(sites, towers, review)
        line = ask_new_line(routes, label, towers.filename, review)
        if line and (line.name.lower() in self.lines or self.existing(line.name.lower())):
            review.reopen("new.name", f"There is already a line named {line.name}.")
            line = None
        # Its ends were named after the route's own.
        routes = {name: replace(route, follows_rows=True) for name, route in routes.items()}
        self.keep(routes, line, towers.filename, review, by_convention=True)

    def lay(
        self, sites: list[Site], towers: TowerList, name: str | None, review: Review, named: bool
    ) -> None:
        if towers.awaits_answer:
            return
        routes = routes_of(sites, towers, review)
        key = (name or "").lower()
        line = self.lines.get(key) or self.existing(key)
        self.keep(routes, line, towers.filename, review, named or "" not in routes)

    def keep(
        self,
        routes: dict[str, Route],
        line: Line | None,
        filename: str,
        review: Review,
        by_convention: bool,
    ) -> None:
        laid = lay_routes(routes, line, filename, review, by_convention) if line else None
        if laid is None:
            self.loose_routes += routes.values()
            return
        self.lines[key := laid.name.lower()] = line_from_dict(line_to_dict(laid), filename)
        self.origins.setdefault(key, (filename, None))
        confirm_length(laid, review)
