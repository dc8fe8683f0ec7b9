"""What the events show of the instrument transformers, and the terminals that carry it."""

from dataclasses import dataclass, replace
from math import degrees, expm1, log1p

from locators.learning.event import Key
from locators.learning.posterior import Posterior
from locators.line import Line, Terminal, TransformerError
from locators.spread import NORMAL_95

CHANNELS_OF = {"vt": ("va", "vb", "vc"), "ct": ("ia", "ib", "ic")}
RATIO, ANGLE = 0, 1


@dataclass(frozen=True)
class InstrumentError:
    """How much more a terminal's ``vt`` or ``ct`` reads than the reference terminal's.

    This is beyond any errors that the line's data already state.
    """

    terminal: str
    reference: str
    instrument: str
    ratio_percent: float
    ratio_margin_percent: float
    angle_degrees: float
    angle_margin_degrees: float

    @property
    def is_proposed(self) -> bool:
        """Only a difference that the events prove is carried into the line's data."""
        in_ratio = abs(self.ratio_percent) > self.ratio_margin_percent
        return in_ratio or abs(self.angle_degrees) > self.angle_margin_degrees


def instrument_errors(line: Line, posterior: Posterior) -> tuple[InstrumentError, ...]:
    names, errors = _compared(line, posterior), []
    for name in names[1:]:
        for instrument in CHANNELS_OF:
            (ratio, ratio_sigma, _), (angle, angle_sigma, _) = (
                posterior.of(_mean(instrument, name, part) | _mean(instrument, names[0], part, -1))
                for part in (RATIO, ANGLE)
            )
            sizes = 100 * ratio, 100 * NORMAL_95 * ratio_sigma
            angles = degrees(angle), degrees(NORMAL_95 * angle_sigma)
            errors.append(InstrumentError(name, names[0], instrument, *sizes, *angles))
    return tuple(errors)


def with_errors(
    line: Line, posterior: Posterior, errors: tuple[InstrumentError, ...]
) -> tuple[Terminal, ...]:
    """Return the terminals with each proven difference shared between them, as the fit shared it.

    Free clocks hide the angle of each set alone, but not that between a terminal's VTs and CTs,
    which needs both. So one proven difference revises both.
    """
    proven = {n for e in errors if e.is_proposed for n in (e.terminal, e.reference)}

    def revised(
        terminal: Terminal, instrument: str, stated: TransformerError | None
    ) -> TransformerError:
        stated = stated or TransformerError()
        ratio, angle = (
            posterior.of(_mean(instrument, terminal.name, p))[0] for p in (RATIO, ANGLE)
        )
        ratio_percent = 100 * expm1(log1p(stated.ratio_percent / 100) + ratio)
        return TransformerError(
            round(ratio_percent, 3), round(stated.angle_degrees + degrees(angle), 3)
        )

    return tuple(
        replace(t, vt_error=revised(t, "vt", t.vt_error), ct_error=revised(t, "ct", t.ct_error))
        if t.name in proven
        else t
        for t in line.terminals
    )


def _compared(line: Line, posterior: Posterior) -> list[str]:
    """Return the terminals that recorded some event together with another."""
    together = [e.observation.ends for e in posterior.events if len(e.observation.ends) > 1]
    return [t.name for t in line.terminals if any(t.name in ends for ends in together)]


def _mean(instrument: str, terminal: str, part: int, sign: float = 1.0) -> dict[Key, float]:
    """Return the weights that give the mean error of a terminal's three transformers."""
    each: dict[Key, float] = {((c, terminal), part): sign / 3 for c in CHANNELS_OF[instrument]}
    return each | {((instrument, terminal), part): sign}
