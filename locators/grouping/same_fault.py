"""Whether a later shot is a reclose or a test onto the same fault."""

from collections.abc import Sequence

from locators.grouping.signature import Signature
from locators.line import Line
from locators.model.priors import grouping as priors

#: A terminal's name, and what was recorded there.
Seen = tuple[str, Signature]


def is_same_fault(line: Line, earlier: Sequence[Seen], later: Sequence[Seen]) -> bool:
    """Whether the phases and the place agree. What cannot be compared does not.

    A fault may take in a further phase or let one go. The end with the most current is believed,
    since the others' infeed disturbs it least.
    """
    strongest = [max(seen, key=lambda each: each[1].added_a) for seen in (earlier, later)]
    phases = [set(signature.phases) for _, signature in strongest]
    if not all(phases) or not (phases[0] <= phases[1] or phases[1] <= phases[0]):
        return False
    terminal, again = strongest[1]
    if again.reach is None:
        return False
    reaches = [
        signature.reach if end == terminal else 1 - signature.reach
        for end, signature in earlier
        if signature.reach is not None
        and (end == terminal or (len(line.terminals) == 2 and end == strongest[0][0]))
    ]
    return any(abs(reach - again.reach) < priors.SAME_PLACE_SHARE for reach in reaches)
