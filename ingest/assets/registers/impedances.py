"""A register's electrical values, however it writes them, as primary values per kilometre."""

import cmath
import math
import re
from dataclasses import dataclass

from ingest.assets.fields import Field
from ingest.assets.line_keys import read_ratio
from ingest.assets.registers import electrical_units as units
from ingest.assets.registers.complex_cells import read_complex
from ingest.assets.registers.layout import IMPEDANCES
from ingest.assets.registers.segment import Segment
from ingest.assets.registers.vocabulary import ROLES
from ingest.assets.review import Review
from ingest.assets.table import BLANKS
from ingest.assets.units import Measures
from ingest.errors import InputError


@dataclass
class RowValues:
    """One section's row. ``first_row`` is its line's, which may state a ratio for all of them."""

    measures: Measures
    row: int
    first_row: int
    segment: Segment
    base_mva: float | None
    review: Review

    def __post_init__(self) -> None:
        self.columns = self.measures.columns

    def per_km(self, role: str, over_km: float | None = None) -> float | None:
        """Return a cell as primary ohms or microsiemens per kilometre."""
        number, unit = self.measures.number(self.row, role)
        if number is None:
            return None
        if number < 0 and not role.endswith("m"):
            raise self._error(f"must not be negative, found {number:g}", role)
        return number * self._scale(role, unit, over_km)

    def z1(self) -> complex:
        if (z1 := self._impedance("1")) is None:
            raise self._error("Z1 is missing", "x1" if "x1" in self.columns else "z1")
        return z1

    def z0(self, z1: complex) -> complex | None:
        """Return Z0 as stated, or else from the factor that a distance relay is set with."""
        if (z0 := self._impedance("0")) is not None:
            return z0
        if (k0 := self._factor("k0")) is not None:
            return self._inductive(z1 * (1 + 3 * k0), "k0")
        if (ratio := self._factor("z0_over_z1")) is not None:
            return self._inductive(z1 * ratio, "z0_over_z1")
        if earth := self._pair("re_over_rl", "xe_over_xl"):
            return complex(z1.real * (1 + 3 * earth[0]), z1.imag * (1 + 3 * earth[1]))
        if ratios := self._pair("r0_over_r1", "x0_over_x1"):
            return complex(z1.real * ratios[0], z1.imag * ratios[1])
        return None

    def mutual(self, over_km: float) -> complex | None:
        text, unit = self.measures.cell(self.row, "z0m")
        if text and (whole := read_complex(self.columns, self.row, "z0m", text)) is not None:
            return whole * self._scale("z0m", unit, over_km)
        r, x = self.per_km("r0m", over_km), self.per_km("x0m", over_km)
        return None if x is None else complex(r or 0, x)

    def _impedance(self, sequence: str) -> complex | None:
        r, x = self.per_km(f"r{sequence}"), self.per_km(f"x{sequence}")
        text, unit = self.measures.cell(self.row, role := f"z{sequence}")
        if x is None and text:
            if (whole := read_complex(self.columns, self.row, role, text)) is not None:
                return self._inductive(whole, role) * self._scale(role, unit) if whole else None
            if magnitude := self.per_km(role):
                angle = self._angle(f"{role}_angle")
                if angle is None or not 0 < angle <= 90:
                    raise self._error("the angle must be 0 to 90 degrees", f"{role}_angle")
                return cmath.rect(magnitude, math.radians(angle))
        if not r and not x:
            return None
        if r is None or not x:
            role = ("r" if x else "x") + sequence
            raise self._error(f"{role.upper()} is missing", role)
        return complex(r, x)

    def _inductive(self, ohm: complex, role: str) -> complex:
        if ohm.real < 0 or ohm.imag <= 0:
            raise self._error("this gives a negative resistance or reactance", role)
        return ohm

    def _angle(self, role: str) -> float | None:
        text = self.columns.text(self.row, role)
        bare = text.rstrip("°º ")
        angle = self.columns.number(self.row, role, None if bare == text else bare)
        in_radians = angle and re.search(r"\brad(ians?)?\b", self.columns.heading(role))
        return math.degrees(angle) if angle and in_radians else angle

    def _factor(self, role: str) -> complex | None:
        if (text := self.columns.text(self.row, role)).lower() in BLANKS:
            return None
        scale = 0.01 if "percent" in self.columns.heading(role) else 1
        if (whole := read_complex(self.columns, self.row, role, text)) is not None:
            return whole * scale
        if not (number := self.columns.number(self.row, role)):
            return None
        if (imaginary := self.columns.number(self.row, f"{role}_imaginary")) is not None:
            return complex(number, imaginary) * scale
        if (angle := self._angle(f"{role}_angle")) is None:
            cause = f"{ROLES[role].label} has no angle, so Z0 is given the angle of Z1"
            self.review.warn(self.segment.filename, cause, self.segment.place, self.segment.line)
        return cmath.rect(number * scale, math.radians(angle or 0))

    def _pair(self, r_role: str, x_role: str) -> tuple[float, float] | None:
        r, x = (self.columns.number(self.row, role) for role in (r_role, x_role))
        if not r and not x:
            return None
        if r is None or x is None:
            role = r_role if r is None else x_role
            raise self._error(f"{ROLES[role].label} is missing", role)
        return r, x

    def _scale(self, role: str, unit: str, over_km: float | None = None) -> float:
        for_km = units.given_for_km(unit, self.measures.cell(self.row, "length")[1])
        return self._primary(role, units.stem_of(unit)) / (
            for_km or over_km or self.segment.scale_km
        )

    def _primary(self, role: str, stem: str) -> float:
        def needed(value: float | None, other: str) -> float:
            if not value:
                raise self._error(f"this unit needs a value for {ROLES[other].label}", role)
            return value

        if stem in units.PLAIN:
            return units.PLAIN[stem]
        if stem == "secondary_ohm":
            vt, ct = (needed(self._ratio(each), each) for each in ("vt_ratio", "ct_ratio"))
            return vt / ct
        if stem in units.REACTIVE:
            if role.startswith(("r", "z")):
                raise self._error("only a reactance can be given in henries", role)
            return (
                units.REACTIVE[stem] * math.tau * needed(self.segment.frequency_hz, "frequency_hz")
            )
        kv = needed(self.segment.nominal_kv, "nominal_kv")
        if stem in units.MVAR:
            return units.MVAR[stem] * 1e6 / kv**2
        base_ohm = kv**2 / needed(self.base_mva, "base_mva")
        return (base_ohm if role in IMPEDANCES else 1e6 / base_ohm) / (1 if stem == "pu" else 100)

    def _ratio(self, role: str) -> float | None:
        row = self.row if self.columns.text(self.row, role) else self.first_row
        text = self.columns.text(row, role)
        written = text if re.search("[/:]", text) else self.columns.number(row, role)
        try:
            return read_ratio(Field(written, ""))
        except InputError as error:
            raise self.columns.error(error.cause, row, role) from error

    def _error(self, cause: str, role: str) -> InputError:
        return self.columns.error(cause, self.row, role)
