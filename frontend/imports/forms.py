"""A preview's questions as a form."""

import hashlib
from dataclasses import dataclass, field

from django import forms
from django.http import QueryDict

from ingest.assets.headings import NOT_USED
from ingest.assets.review import Question

MAX_QUESTIONS = 1_000
#: Room for a whole grid's taps.
MAX_ANSWER_LENGTH = 20_000
#: These are the way past errors, so they stay beside the Import button.
WAYS_OUT = ("faulty_lines", "missing_z0", "unknown_lines")


@dataclass
class ColumnRow:
    column: forms.BoundField
    sample: str
    unit: forms.BoundField | None
    unit_is_open: bool


@dataclass
class FileSettings:
    """The questions about one file."""

    name: str
    settings: list[forms.BoundField] = field(default_factory=list)
    line_settings: list[forms.BoundField] = field(default_factory=list)
    columns: list[ColumnRow] = field(default_factory=list)
    unused_columns: list[ColumnRow] = field(default_factory=list)


class AnswersForm(forms.Form):
    def __init__(self, questions: list[Question], data: QueryDict | None = None) -> None:
        super().__init__(data)
        open_first = sorted(questions, key=lambda question: question.value is not None)
        self.questions = {question.key: question for question in open_first[:MAX_QUESTIONS]}
        self.asked = [question for question in questions if question.key in self.questions]
        for question in self.questions.values():
            self.fields[_field_name(question)] = _field(question)

    def answers(self) -> dict[str, str]:
        """Return only what the user changed, so that the other guesses can follow from it."""
        self.is_valid()
        return {
            key: self.cleaned_data[name]
            for key, question in self.questions.items()
            if (name := _field_name(question)) in self.data
            and name in self.changed_data
            and name in self.cleaned_data
        }

    def leading_fields(self) -> list[forms.BoundField]:
        leading = (q for q in self.questions.values() if _leads(q) and not _is_of_new_line(q))
        return [self[_field_name(question)] for question in leading]

    def new_line_fields(self) -> list[forms.BoundField]:
        """These keep their places once answered, as they are filled in together."""
        return [self[_field_name(q)] for q in self.asked if _is_of_new_line(q)]

    def by_file(self) -> list[FileSettings]:
        files: dict[str, FileSettings] = {}
        for key, question in self.questions.items():
            if _leads(question):
                continue
            name = question.scope[0]
            group = files.setdefault(name, FileSettings(name))
            stem = key.removesuffix(question.name)
            kind, _, role = question.name.partition(".")
            if kind == "column":
                unit = self.questions.get(f"{stem}unit.{role}")
                unit_field = self[_field_name(unit)] if unit and unit.value else None
                bound = self[_field_name(question)]
                row = ColumnRow(bound, question.hint, unit_field, bool(unit and not unit.value))
                (group.unused_columns if question.value == NOT_USED else group.columns).append(row)
            elif len(question.scope) > 1:
                group.line_settings.append(self[_field_name(question)])
            elif kind != "unit" or f"{stem}column.{role}" not in self.questions:
                group.settings.append(self[_field_name(question)])
        return sorted(files.values(), key=lambda group: group.name)


def _leads(question: Question) -> bool:
    return question.value is None or question.name in WAYS_OUT or _is_of_new_line(question)


def _is_of_new_line(question: Question) -> bool:
    return question.name.startswith("new.")


def _field_name(question: Question) -> str:
    """Keys hold file and line names, which make poor field names."""
    return "q" + hashlib.sha256(question.key.encode()).hexdigest()[:12]


def _field(question: Question) -> forms.Field:
    about = ", ".join(question.scope[1:])
    made: forms.Field
    if question.options:
        blank = [("", "Choose…")] if question.value is None else []
        made = forms.ChoiceField(choices=[*blank, *question.options.items()])
    else:
        made = forms.CharField(max_length=MAX_ANSWER_LENGTH)
    made.label = f"{question.label} ({about})" if about else question.label
    made.initial, made.required = question.value, False
    made.help_text = question.hint
    return made
