"""What the fit says about the recorders' clocks."""

from locators.record import Notice
from locators.signals.ends import End

#: Input filters and CVTs delay a record by up to this much, whatever its clock.
DEVICE_DELAY_S = 150e-6
#: Any clock that is this far out is worth setting, whether or not it claims GPS.
FAR_OUT_S = 60.0


def clock_notice(end: End, first: End, ahead_s: float, sigma_s: float) -> Notice | None:
    size_s, way = abs(ahead_s), "ahead of" if ahead_s > 0 else "behind"
    if size_s > FAR_OUT_S:
        size = f"{size_s / 3600:.2f} h" if size_s > 1500 else f"{size_s / 60:.1f} min"
        advice = "Check both time zones, and that the records are of one event."
    elif end.claims_gps and first.claims_gps and size_s > DEVICE_DELAY_S + 3 * sigma_s:
        size = f"{size_s:.2f} s" if size_s > 0.5 else f"{size_s * 1e3:.1f} ms"
        advice = "Both claim GPS: check their antennas and time inputs."
    else:
        return None
    return Notice(
        "clock_offset",
        f"{end.terminal}'s clock is {size} {way} {first.terminal}'s; the records were aligned by "
        f"their waveforms. {advice}",
    )
