"""What each end's record showed, and what that says about its clock."""

from dataclasses import replace

from locators.arrays import PHASES
from locators.model.priors import phasors as priors
from locators.record import Notice
from locators.result import EndReport
from locators.signals.ends import EndRecord


def with_times(report: EndReport, end: EndRecord) -> EndReport:
    timeline, relay = end.timeline, end.trace.record.relay
    return replace(
        report,
        inception_s=None if timeline.already_burning else timeline.inception_s,
        opened_s={PHASES[phase]: time_s for phase, time_s in timeline.opened_s.items()},
        reclosed_s=timeline.reclosed_s,
        relay_distance_km=relay.distance_km if relay else None,
    )


def clock_notices(end: EndRecord, first: EndRecord, ahead_s: float, sigma_s: float) -> list[Notice]:
    size_s, way = abs(ahead_s), "ahead of" if ahead_s > 0 else "behind"
    rounding_s = end.trace.record.start_step_s + first.trace.record.start_step_s
    doubt_s = priors.DEVICE_DELAY_S + priors.CLOCK_SIGMAS * sigma_s + rounding_s
    if size_s > priors.FAR_OUT_S:
        size = f"{size_s / 3600:.2f} h" if size_s > 1500 else f"{size_s / 60:.1f} min"
        advice = "Check both time zones, and that the records are of one event."
    elif end.claims_gps and first.claims_gps and size_s > doubt_s:
        size = f"{size_s:.2f} s" if size_s > 0.5 else f"{size_s * 1e3:.1f} ms"
        advice = "Both claim GPS: check their antennas and time inputs."
    else:
        return []
    message = (
        f"{end.terminal}'s clock is {size} {way} {first.terminal}'s; the records were aligned by "
        f"their waveforms. {advice}"
    )
    return [Notice("clock_offset", message)]


def frequency_notices(frequency_hz: float, rated_hz: float) -> list[Notice]:
    if abs(frequency_hz / rated_hz - 1) < priors.ODD_FREQUENCY:
        return []
    message = (
        f"The frequency was {frequency_hz:.2f} Hz, which was allowed for. If the system was not "
        "that far off, check the recorders' sample rates."
    )
    return [Notice("off_nominal_frequency", message)]
