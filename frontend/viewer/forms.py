from typing import Any

from django import forms

from frontend.events.forms import SHORTEST_WINDOW_MS

VALUES = {"instant": "Instantaneous", "rms": "RMS", "sequence": "Sequence"}
ALIGNMENTS = {"fault": "Aligned", "clocks": "Own clocks"}
PANELS = {"overlaid": "Overlaid", "apart": "Apart"}
LOOPS = ("AG", "BG", "CG", "AB", "BC", "CA")
#: A century, so that two records whose clocks are years apart still fit on the axis.
FURTHEST_MS = 3e12


def _time_ms(**options: Any) -> forms.FloatField:
    return forms.FloatField(min_value=-FURTHEST_MS, max_value=FURTHEST_MS, **options)


class ViewForm(forms.Form):
    """The page's address. A part that is missing or makes no sense takes its default."""

    revision = forms.IntegerField(min_value=1, max_value=10**9)
    values = forms.ChoiceField(choices=VALUES)
    align = forms.ChoiceField(choices=ALIGNMENTS)
    panels = forms.ChoiceField(choices=PANELS)
    from_ms, to_ms, cursor_1_ms, cursor_2_ms = (_time_ms() for _ in range(4))
    loop = forms.ChoiceField(choices={loop: loop for loop in LOOPS})
    seen_from = forms.IntegerField()


class WindowForm(forms.Form):
    """The stretch to locate with, on the common axis. None leaves it to faultspan."""

    window_from_ms, window_to_ms = (_time_ms(required=False) for _ in range(2))

    def clean(self) -> None:
        first, last = (self.cleaned_data.get(name) for name in self.fields)
        self.cleaned_data["window_s"] = None
        if "automatic" in self.data or self.errors:
            return
        if first is None or last is None:
            raise forms.ValidationError("Give both ends of the window.")
        if last - first < SHORTEST_WINDOW_MS:
            raise forms.ValidationError(f"The window must last at least {SHORTEST_WINDOW_MS} ms.")
        self.cleaned_data["window_s"] = first / 1000, last / 1000
