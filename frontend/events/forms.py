from typing import Any

from django import forms

from frontend.events.ends import End

#: Less than half a cycle holds no phasor.
SHORTEST_WINDOW_MS = 8


class RecordForm(forms.Form):
    """How to use one record. The window is typed in plot time, and cleaned to record time."""

    use = forms.BooleanField(label="Use this record", required=False)
    from_ms = forms.FloatField(label="Window from", required=False)
    to_ms = forms.FloatField(label="Window to", required=False)
    #: The plot's zero when the page was drawn: a newer location may put it elsewhere.
    origin_s = forms.FloatField(widget=forms.HiddenInput)

    def __init__(self, end: End, data: Any = None) -> None:
        names = ("from_ms", "to_ms")
        initial = {"use": not end.record.left_out, "origin_s": end.origin_s}
        initial |= zip(names, end.from_origin_ms(end.record.window_s), strict=False)
        super().__init__(data, prefix=f"record-{end.record.pk}", initial=initial)
        self.end = end
        for name, automatic in zip(names, end.window_ms, strict=False):
            self.fields[name].widget.attrs["placeholder"] = "" if end.record.window_s else automatic

    def clean(self) -> None:
        data = self.cleaned_data
        edges_ms = data.get("from_ms"), data.get("to_ms")
        data["window_s"] = None
        if self.errors or edges_ms == (None, None):
            return
        if None in edges_ms:
            raise forms.ValidationError("Give both ends of the window, or neither.")
        if data["to_ms"] - data["from_ms"] < SHORTEST_WINDOW_MS:
            raise forms.ValidationError(f"The window must last at least {SHORTEST_WINDOW_MS} ms.")
        origin_s, duration_s = data["origin_s"], self.end.record.duration_s
        from_s, to_s = origin_s + data["from_ms"] / 1000, origin_s + data["to_ms"] / 1000
        if from_s < 0 or to_s > duration_s:
            first_ms, last_ms = -1000 * origin_s, 1000 * (duration_s - origin_s)
            raise forms.ValidationError(
                f"The record runs from {first_ms:z.0f} to {last_ms:.0f} ms."
            )
        data["window_s"] = from_s, to_s


class MergeForm(forms.Form):
    other = forms.IntegerField(min_value=1, max_value=2**62)


class SplitForm(forms.Form):
    records = forms.TypedMultipleChoiceField(coerce=int)

    def __init__(self, record_ids: list[int], data: Any) -> None:
        super().__init__(data)
        self.fields["records"].choices = [(pk, pk) for pk in record_ids]  # type: ignore[attr-defined]
