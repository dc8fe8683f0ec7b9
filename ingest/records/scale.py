"""Values that a file scales wrongly, where the error is plain from their size."""

from collections.abc import Mapping
from dataclasses import replace

from ingest.records.channels import VOLTAGES, first_cycle_rms, swing
from ingest.records.recorder import looks_secondary
from locators.line import Recorder
from locators.model.priors.instruments import POSSIBLE_KV
from locators.record import AnalogChannel, Notice, Record

#: A line runs within this range of its nominal voltage.
_LOWEST_PU, _HIGHEST_PU = 0.88, 1.15
#: VTs give 57 to 69 V from phase to ground, and up to 120 V between phases.
_SECONDARY_VOLTS = (45.0, 135.0)
#: A smaller ratio may be a low-voltage meter's, whose primary volts look like a VT's secondary.
_LEAST_VT_RATIO = 20
#: No fault reaches this peak, so a current that a ratio would take past it needs none.
_LARGEST_PEAK_A = 200e3
_LINE_TO_LINE = ("vab", "vbc", "vca")


def with_flags_mended(
    record: Record, unapplied: Mapping[int, float], applied: Mapping[int, float]
) -> Record:
    """Mend a file whose primary or secondary flags are the wrong way round.

    The ratios are by channel: ``unapplied`` if it is flagged primary, ``applied`` if secondary.
    """
    amps = {index for index, channel in enumerate(record.analog) if channel.unit == "A"}
    if _SECONDARY_VOLTS[0] < _rated_volts(record, unapplied) < _SECONDARY_VOLTS[1]:
        vts = {
            i: r for i, r in unapplied.items() if i not in amps and swing(record.analog[i]) < 1e3
        }
        factors = vts | _if_secondary(record, {i: r for i, r in unapplied.items() if i in amps})
        cause = "flags its values as primary, but they are secondary, so its ratios were applied"
    # Volts alone may only have been called kilovolts, which the line's voltage will show.
    elif _rated_volts(record, applied) > 1e3 * POSSIBLE_KV[1] and any(
        swing(record.analog[index]) > _LARGEST_PEAK_A for index in amps
    ):
        factors = {index: 1 / ratio for index, ratio in applied.items()}
        cause = "flags its values as secondary, but they are primary, so its ratios were ignored"
    else:
        return record
    return _scaled(record, factors, f"{record.filename} {cause}. Correct the device's export.")


def at_line_voltage(record: Record, nominal_kv: float, recorder: Recorder) -> Record:
    """Mend voltages that are out by the recorder's VT ratio, or by a thousand."""
    shares = {"v1": 3**-0.5} | dict.fromkeys(VOLTAGES, 3**-0.5) | dict.fromkeys(_LINE_TO_LINE, 1.0)
    levels = {role: _level(record, role) / shares[role] for role in shares if role in record.roles}
    level_pu = max(levels.values(), default=0.0) / (1e3 * nominal_kv)
    volts = [index for index, channel in enumerate(record.analog) if channel.unit == "V"]
    if level_pu < 0.1 and recorder.vt_ratio and _is_nominal(level_pu * recorder.vt_ratio):
        factors = dict.fromkeys(volts, recorder.vt_ratio)
        amps = [index for index, channel in enumerate(record.analog) if channel.unit == "A"]
        factors |= _if_secondary(record, dict.fromkeys(amps, recorder.ct_ratio or 1.0))
        cause = "holds secondary values, whatever it says, so the recorder's ratios were applied"
        return _scaled(record, factors, f"{record.filename} {cause}. Correct the device's export.")
    # A 115 kV line's secondary volts pass for kilovolts, but its currents would still be wrong.
    if looks_secondary(record, "V") and looks_secondary(record, "A"):
        return record
    for factor, way in ((1e3, "low"), (1e-3, "high")):
        if _is_nominal(level_pu * factor):
            message = (
                f"The voltages of {record.filename} are 1,000 times too {way} for a "
                f"{nominal_kv:g} kV line, and were corrected. Check their unit and the VT ratio."
            )
            return _scaled(record, dict.fromkeys(volts, factor), message)
    return record


def _rated_volts(record: Record, ratios: Mapping[int, float]) -> float:
    vts = {index for index, ratio in ratios.items() if ratio > _LEAST_VT_RATIO}
    rated = [role for role in (*VOLTAGES, *_LINE_TO_LINE) if record.roles.get(role) in vts]
    return max((_level(record, role) for role in rated), default=0.0)


def _is_nominal(level_pu: float) -> bool:
    return _LOWEST_PU < level_pu < _HIGHEST_PU


def _level(record: Record, role: str) -> float:
    """Return the RMS before the fault, or the largest if the record starts with the line dead."""
    largest = swing(record.analog[record.roles[role]]) / 2**0.5
    first = first_cycle_rms(record, role) or 0.0
    return first if first > 0.4 * largest else largest


def _if_secondary(record: Record, ct_ratios: dict[int, float]) -> dict[int, float]:
    """The currents are judged together, since a sound phase is small either way."""
    peaks_a = (swing(record.analog[index]) * ratio for index, ratio in ct_ratios.items())
    return ct_ratios if max(peaks_a, default=0.0) < _LARGEST_PEAK_A else {}


def _scaled(record: Record, factors: Mapping[int, float], message: str) -> Record:
    analog = tuple(
        AnalogChannel(c.name, c.unit, c.values * factors[n], c.phase, c.circuit, c.skew_s)
        if n in factors
        else c
        for n, c in enumerate(record.analog)
    )
    return replace(record, analog=analog, warnings=(*record.warnings, Notice("rescaled", message)))
