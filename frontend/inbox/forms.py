from collections import Counter
from typing import Any, cast

from django import forms
from django.utils import timezone

from faultspan.events.models import Record, StoredFile
from faultspan.grid.models import Terminal
from frontend.forms import DistanceField, SearchForm, TimeZoneField
from frontend.units import current_units
from ingest.matching import name_key
from ingest.records.channels import CURRENTS
from ingest.records.relay_settings import draft_line
from locators import record as physics
from locators.line import Recorder

ROLE_LABELS = {
    **{role: role.upper() for role in physics.PHASE_ROLES},
    **{role: f"{role.upper()}, line to line" for role in ("vab", "vbc", "vca")},
    "residual_3v0": "Residual voltage, 3V0",
    "residual_3i0": "Residual current, 3I0",
    "parallel_3i0": "Parallel circuit's 3I0",
    "v1": "V1, if there are no phases",
    "i1": "I1, if there are no phases",
}
TERMINALS = (
    Terminal.objects.filter(line__deleted_at=None).select_related("line").defer("line__route")
)


class SelectionForm(SearchForm):
    """Single items, or piles by their newest in the list that ``q`` and ``dismissed`` gave."""

    action = forms.ChoiceField(choices=[("retry", "Try again"), ("dismiss", "Dismiss")])
    record = forms.ModelMultipleChoiceField(Record.objects, required=False)
    file = forms.ModelMultipleChoiceField(StoredFile.objects, required=False)
    records_like = forms.ModelMultipleChoiceField(Record.objects, required=False)
    files_like = forms.ModelMultipleChoiceField(StoredFile.objects, required=False)
    dismissed = forms.BooleanField(required=False)


def channel_keys(record: physics.Record) -> list[str]:
    """Return what a recorder calls each channel: its name, or its number if that is ambiguous."""
    uses = Counter(name_key(channel.name) for channel in record.analog)
    return [
        channel.name if channel.name.strip() and uses[name_key(channel.name)] == 1 else f"#{number}"
        for number, channel in enumerate(record.analog, start=1)
    ]


class ChannelsForm(forms.Form):
    """A field for each role, filled in with the ``recorder``'s channel or else the guess."""

    def __init__(self, record: physics.Record, recorder: Recorder, data: Any = None) -> None:
        super().__init__(data)
        keys = channel_keys(record)
        choices = [("", "None")] + [
            (key, f"{key} {channel.name}" if key != channel.name else key)
            for key, channel in zip(keys, record.analog, strict=True)
        ]
        # A recorder may name a sum, such as "IAW + IAX".
        choices += [(name, name) for name in recorder.channels.values() if name not in ("", *keys)]
        self.present = {role: keys[i] for role, i in record.roles.items()} | dict(recorder.channels)
        self.is_wave = record.is_wave
        self.roles = [r for r in ROLE_LABELS if record.kind == "phasor" or r not in ("v1", "i1")]
        for role in self.roles:
            self.fields[role] = forms.ChoiceField(
                label=ROLE_LABELS[role],
                choices=choices,
                required=False,
                initial=self.present.get(role),
            )
        for role in CURRENTS:
            self.fields[f"{role}_plus"] = forms.ChoiceField(
                label=f"Add to {role.upper()}", choices=choices, required=False
            )

    def phase_fields(self) -> list[forms.BoundField]:
        return [self[role] for role in physics.PHASE_ROLES]

    def rare_fields(self) -> list[forms.BoundField]:
        others = [role for role in self.roles if role not in physics.PHASE_ROLES]
        return [self[name] for name in (*(f"{role}_plus" for role in CURRENTS), *others)]

    def channels(self) -> dict[str, str]:
        """Return each role's channel; an empty name takes back a guess."""
        data = self.cleaned_data
        chosen = {
            role: " + ".join(filter(None, [data.get(role), data.get(f"{role}_plus")]))
            for role in self.roles
        }
        if self.is_wave:
            # Its device may write ordinary records too, which these names would not fit.
            return {
                role: name for role, name in chosen.items() if name != self.present.get(role, "")
            }
        return {role: name for role, name in chosen.items() if name or role in self.present}


class AssignForm(ChannelsForm):
    terminal = forms.ModelChoiceField(TERMINALS, widget=forms.Select({"size": 5}))
    time_zone = TimeZoneField(
        label="The recorder's time zone",
        blank="As already set, or else UTC",
        help_text="Used when the file states none. Daylight saving is allowed for.",
    )
    ct_ratio = forms.FloatField(label="CT ratio", required=False, min_value=0.001, max_value=1e6)
    vt_ratio = forms.FloatField(label="VT ratio", required=False, min_value=0.001, max_value=1e6)
    remember = forms.BooleanField(
        label="Remember this for the device",
        required=False,
        initial=True,
        help_text="Its other waiting files are run again, and its next ones go straight through.",
    )

    def __init__(self, record: physics.Record, recorder: Recorder, data: Any = None) -> None:
        super().__init__(record, recorder, data)
        for name in ("time_zone", "ct_ratio", "vt_ratio"):
            self.initial[name] = getattr(recorder, name)
        field = cast(forms.ModelChoiceField, self.fields["terminal"])
        self.terminals = list(TERMINALS.order_by("line__name", "position"))
        field.choices = [(end.pk, f"{end.name}, on {end.line.name}") for end in self.terminals]

    def clean(self) -> None:
        used = [
            self.cleaned_data.get(name) for name in self.fields if name.split("_")[0] in ROLE_LABELS
        ]
        if twice := [name for name, count in Counter(filter(None, used)).items() if count > 1]:
            raise forms.ValidationError(f"{twice[0]} is chosen twice.")


class RelayLineForm(forms.Form):
    local = forms.CharField(label="This end's name", max_length=100, required=False)
    remote = forms.CharField(label="Far end's name", max_length=100, initial="REMOTE")
    nominal_kv = forms.FloatField(label="Voltage (kV)", min_value=1, max_value=1500)
    length_km = DistanceField(min_value=0.01, max_value=5000)
    name = forms.CharField(
        label="Line's name",
        max_length=100,
        required=False,
        widget=forms.TextInput({"placeholder": "Named after its ends"}),
    )
    time_zone = TimeZoneField(label="The relay's time zone")

    def __init__(self, record: physics.Record, data: Any = None) -> None:
        units, initial = current_units(), {"time_zone": timezone.get_current_timezone_name()}
        # Any length serves to learn the name and the voltage.
        if draft := draft_line(record, length_km=1.0):
            initial |= {"local": draft.terminals[0].name, "nominal_kv": f"{draft.nominal_kv:g}"}
        if record.relay and record.relay.line_length_km:
            initial["length_km"] = units.number(record.relay.line_length_km, 2)
        # The page's other form has a time zone too.
        super().__init__(data, initial=initial, auto_id="line_%s")
        self.fields["length_km"].label = f"Length ({units.label})"
        self.fields["length_km"].help_text = "Check it: many relays do not say what unit they use."
        zone = self.fields["time_zone"]
        zone.required, zone.help_text = False, f"Its clock read {record.start:%Y-%m-%d %H:%M}."
        if record.start.tzinfo:
            del self.fields["time_zone"]
