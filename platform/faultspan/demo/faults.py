"""What has happened on the demo's lines, and the files that their relays wrote."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Literal

from faultspan.demo import grid
from ingest.records.comtrade import write_comtrade
from locators.line import Line
from locators.route import section_routes
from locators.study import (
    Conditions,
    Fault,
    Recording,
    Timeline,
    WaveRecording,
    simulate_records,
    simulate_waves,
)

NOISE, WAVE_NOISE_A = 0.0004, 2.0
FREE_CLOCK_OFFSET_S = 1.37


@dataclass(frozen=True)
class Incident:
    """A fault in the middle of the span that starts at ``structure``."""

    line: str
    structure: str
    fault_type: str
    resistance_ohm: float
    age: timedelta
    reclose: Literal["none", "held", "failed"] = "held"
    load_angle_deg: float = 9.0
    #: The crew that is on its way or, with a cause, that found it.
    crew: str = ""
    cause: str = ""
    #: Its relays also wrote travelling-wave records.
    has_waves: bool = False

    @property
    def place(self) -> tuple[str, float]:
        """The section, and the distance along it."""
        for section, route in section_routes(self.true_line).items():
            for index, tower in enumerate(route.towers[:-1]):
                if tower.structure == self.structure:
                    return section, float(route.towers_km[index : index + 2].mean())
        raise LookupError(f"no span of {self.line} starts at {self.structure}")

    @property
    def span(self) -> tuple[str, str]:
        section, section_km = self.place
        return section_routes(self.true_line)[section].span(section_km)

    @property
    def true_line(self) -> Line:
        return grid.true_lines()[self.line]

    def files(self, now: datetime) -> dict[str, bytes]:
        """Return the COMTRADE files of every terminal that has a recorder."""
        section, section_km = self.place
        recorders = {t.name: t.recorders[0] for t in self.true_line.terminals if t.recorders}
        offsets = {name: FREE_CLOCK_OFFSET_S for name, r in recorders.items() if r.clock == "free"}
        start = now - self.age
        fault = Fault(self.fault_type, section_km, section, self.resistance_ohm, 3.0)
        timeline = Timeline(reclose=self.reclose)
        records = simulate_records(
            self.true_line,
            fault,
            Conditions(load_angle_deg=self.load_angle_deg),
            timeline,
            Recording(start, clock_offset_s=offsets, noise=NOISE, seed=round(section_km * 1000)),
        )
        kinds = {"": records}
        if self.has_waves:
            inception = start + timedelta(seconds=timeline.inception_s)
            recording = WaveRecording(inception, clock_offset_s=offsets, noise_a=WAVE_NOISE_A)
            kinds["_TW"] = simulate_waves(self.true_line, fault, recording)
        return {
            f"{recorder.station}_{recorder.device}_{start:%y%m%d_%H%M%S}{kind}{suffix}": data
            for kind, of_kind in kinds.items()
            for name, recorder in recorders.items()
            for suffix, data in write_comtrade(of_kind[name]).items()
        }


def _past(structure: str, fault_type: str, days: float, load_deg: float, cause: str) -> Incident:
    ohm = 9.0 if cause == "vegetation" else 2.5
    age = timedelta(days=days)
    return Incident(
        grid.MISFILED, structure, fault_type, ohm, age, "held", load_deg, "Crew South", cause
    )


#: Newest first, which is the order in which they are located.
INCIDENTS = (
    Incident(grid.PLAIN, "T118", "BG", 4.0, timedelta(minutes=9), "failed"),
    # The same line was hit twelve seconds earlier, and that reclose held.
    Incident(grid.PLAIN, "T34", "AG", 3.0, timedelta(minutes=9, seconds=12)),
    Incident(grid.TEED, "C41", "CA", 1.5, timedelta(minutes=38), "none", 6, crew="Crew East"),
    Incident(grid.ONE_ENDED, "P52", "BC", 0.8, timedelta(minutes=74), load_angle_deg=4),
    Incident(grid.FIRST_CIRCUIT, "D97", "AG", 2.0, timedelta(hours=3, minutes=12), has_waves=True),
    _past("K71", "AG", 23.4, 12, "lightning"),
    _past("K163", "CG", 71.2, -7, "vegetation"),
    _past("K72", "BG", 148.9, 15, "lightning"),
    _past("K28", "AG", 230.6, 4, "wildlife"),
    _past("K70", "CAG", 391.1, -11, "lightning"),
)
#: Its files are left for the user to upload.
SPARE = Incident(grid.PLAIN, "T61", "AG", 6.0, timedelta(hours=1, minutes=47))
