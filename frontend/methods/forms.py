from collections.abc import Iterable
from typing import Any

from django import forms

from frontend.methods.axis import group_title
from locators.signals.filters import FILTERS


class ViewChoices(forms.Form):
    """Selects that choose what a figure shows. Each falls back to its first choice."""

    def __init__(self, query: Any, **choices: Iterable[tuple[str, str]]) -> None:
        offered = {name: dict(options) for name, options in choices.items()}
        self.chosen: dict[str, str] = {
            name: query[name] if query.get(name) in options else next(iter(options))
            for name, options in offered.items()
        }
        super().__init__(initial=self.chosen, auto_id="view-%s")
        for name, options in offered.items():
            self.fields[name] = forms.ChoiceField(choices=options.items(), required=False)


def filter_choices() -> list[tuple[str, str]]:
    return [(key, phasor_filter.title) for key, phasor_filter in FILTERS.items()]


def method_choices(terminals: Iterable[str | None]) -> list[tuple[str, str]]:
    """Offer each group of methods; the two-ended ones, which have no terminal, come first."""
    ordered = sorted(dict.fromkeys(terminals), key=bool)
    return [(terminal or "", group_title(terminal)) for terminal in ordered]
