"""A form for each part of a line file."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from django import forms

from frontend.lines.part_form import MatrixField, PartForm, Path, choice, hidden, number, pair, text
from frontend.units import Units
from locators.line import Tolerances
from locators.record import ROLES


class RecorderForm(PartForm):
    OPTIONAL = True
    PATHS = {role: ("channels", role) for role in ROLES}
    DETAILS = ("time_zone", "ct_ratio", "vt_ratio", *ROLES)

    station = text("Station in its files")
    device = text("Device in its files")
    clock = choice("Clock", unknown="Unknown", gps="GPS", free="Free-running")
    time_zone = text("Time zone", placeholder="e.g. Asia/Tokyo")
    ct_ratio = text("CT ratio", placeholder="e.g. 1200/5")
    vt_ratio = text("VT ratio", placeholder="e.g. 2000")
    va, vb, vc = (text(f"V{phase} channel") for phase in "abc")
    ia, ib, ic = (text(f"I{phase} channel") for phase in "abc")
    parallel_3i0 = text("Parallel circuit’s 3I0")
    v1 = text("V1 channel (PMU)")
    i1 = text("I1 channel (PMU)")
    vab, vbc, vca = (text(f"V{pair} channel") for pair in ("ab", "bc", "ca"))
    residual_3v0 = text("Residual voltage (3V0) channel")
    residual_3i0 = text("Residual current (3I0) channel")


class TerminalForm(PartForm):
    LISTS = {"recorders": RecorderForm}
    PATHS = {
        **pair("source_{}1", "source", "z1_ohm"),
        **pair("source_{}0", "source", "z0_ohm"),
        "xc_ohm": ("series_capacitor", "xc_ohm"),
        "voltage_measured": ("series_capacitor", "voltage_measured"),
        "mvar": ("shunt_reactor", "mvar"),
        **{
            f"{kind}_{key}": (f"{kind}_error", key)
            for kind in ("vt", "ct")
            for key in ("ratio_percent", "angle_degrees")
        },
    }
    DETAILS = (*PATHS, "wave_delay_us")

    origin = hidden()
    name = text("Terminal name", required=True)
    source_r1 = number("Source R1, Ω")
    source_x1 = number("Source X1, Ω")
    source_r0 = number("Source R0, Ω")
    source_x0 = number("Source X0, Ω")
    xc_ohm = number("Series capacitor, Ω")
    voltage_measured = choice("VTs on its", bus_side="Bus side", line_side="Line side")
    mvar = number("Shunt reactor, Mvar")
    vt_ratio_percent = number("VTs read high by, %")
    vt_angle_degrees = number("VTs lead by, °")
    ct_ratio_percent = number("CTs read high by, %")
    ct_angle_degrees = number("CTs lead by, °")
    wave_delay_us = number("Wave delay, µs")
    inverter = forms.BooleanField(label="Fed by a wind, solar or battery plant", required=False)

    def to_dict(self) -> dict[str, Any]:
        part = super().to_dict()
        if self.cleaned_data["xc_ohm"] is None:
            part.pop("series_capacitor", None)
        return part


class MutualForm(PartForm):
    OPTIONAL = True
    PATHS = {**pair("{}0m", "z0m_ohm_per_{u}"), "start": ("from_{u}",), "end": ("to_{u}",)}

    line = text("Coupled line", required=True)
    r0m = number("R0m, Ω/{u}", required=True)
    x0m = number("X0m, Ω/{u}", required=True)
    start = number("Coupled from, {u}", placeholder="0")
    end = number("Coupled to, {u}", placeholder="the end")
    same_buses = forms.BooleanField(label="Same conductors and same buses", required=False)


class SectionForm(PartForm):
    LISTS = {"mutuals": MutualForm}
    DETAILS = ("r_abc", "x_abc", "b_abc")
    PATHS = {
        "start": ("from",),
        "end": ("to",),
        "length": ("length_{u}",),
        **pair("{}1", "z1_ohm_per_{u}"),
        **pair("{}0", "z0_ohm_per_{u}"),
        **{name: (f"{name}_us_per_{{u}}",) for name in ("b1", "b0", "b_abc")},
        **{name: (f"{name}_ohm_per_{{u}}",) for name in ("r_abc", "x_abc")},
        "basis": (),
        "notation": (),
    }

    origin = hidden()
    mrid = hidden()
    name = text("Section name", required=True)
    start = text("From", required=True)
    end = text("To", required=True)
    kind = choice("Kind", overhead="Overhead", cable="Cable")
    length = number("Length, {u}", required=True)
    basis = choice("Z1 and Z0 are in")
    notation = choice("Written as", rectangular="R and X", polar="Magnitude and angle")
    r1 = number("R1", required=True)
    x1 = number("X1", required=True)
    r0 = number("R0", required=True)
    x0 = number("X0", required=True)
    ct_ratio = text("CT ratio", placeholder="e.g. 1200/5")
    vt_ratio = text("VT ratio", placeholder="e.g. 2000")
    b1 = number("B1, µS/{u}", placeholder="optional")
    b0 = number("B0, µS/{u}", placeholder="optional")
    travel_time_us = number("Travel time, µs", placeholder="optional")
    r_abc = MatrixField(label="R matrix, Ω/{u}", required=False)
    x_abc = MatrixField(label="X matrix, Ω/{u}", required=False)
    b_abc = MatrixField(label="B matrix, µS/{u}", required=False)

    def __init__(self, values: Mapping[str, str], prefix: str, units: Units, bound: bool) -> None:
        super().__init__(values, prefix, units, bound)
        self.fields["basis"] = choice(
            str(self.fields["basis"].label),
            per_length=f"Ω per {units.label}",
            ohm="Ω, whole section",
            secondary_ohm="Secondary Ω",
        )

    def paths(self) -> dict[str, Path]:
        paths, basis = super().paths(), self.cleaned_data.get("basis")
        polar = self.cleaned_data.get("notation") == "polar"
        for name in ("r1", "x1", "r0", "x0"):
            key, index = paths[name]
            if basis in ("ohm", "secondary_ohm"):
                key = f"z{name[1]}_{basis}"
            paths[name] = (key, ("magnitude", "angle_deg")[int(index)] if polar else index)
        return paths


class TapForm(PartForm):
    OPTIONAL = True

    node = text("At node", required=True)
    rating_mva = number("Rating, MVA", required=True)
    winding = choice("Line-side winding", delta="Delta", wye="Wye", grounded_wye="Grounded wye")


def _tolerance(name: str, label: str) -> forms.FloatField:
    return number(label, placeholder=f"{getattr(Tolerances, name):g}")


class LineForm(PartForm):
    LISTS = {"terminals": TerminalForm, "sections": SectionForm, "taps": TapForm}
    PATHS = {each.name: ("tolerances", each.name) for each in fields(Tolerances)}
    DETAILS = tuple(PATHS)

    mrid = hidden()
    name = text("Line name", required=True)
    nominal_kv = number("Voltage, kV", required=True)
    frequency_hz = number("Frequency, Hz", required=True)
    rotation = choice("Phase rotation", ABC="ABC", ACB="ACB")
    z1_percent = _tolerance("z1_percent", "Z1, %")
    z0_percent = _tolerance("z0_percent", "Z0, %")
    vt_percent = _tolerance("vt_percent", "VT ratio, %")
    vt_degrees = _tolerance("vt_degrees", "VT angle, °")
    ct_percent = _tolerance("ct_percent", "CT ratio, %")
    ct_degrees = _tolerance("ct_degrees", "CT angle, °")
