"""What waits for the same reason from the same device, taken together."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Count, F, Func, Max, Min, QuerySet, TextField, Value

from faultspan.events.models import Record, StoredFile

Item = Record | StoredFile
MOST_SHOWN = 25


@dataclass(frozen=True)
class Pile:
    items: QuerySet[Any]
    count: int
    #: Its id stands for the pile in a form, which so cannot act on anything that came later.
    newest: Item
    #: The oldest one's id, which stays the same as the pile grows.
    first: int

    @property
    def kind(self) -> str:
        return "record" if isinstance(self.newest, Record) else "file"

    @cached_property
    def shown(self) -> list[Item]:
        return list(self.items.order_by("-pk")[:MOST_SHOWN])

    @property
    def unshown(self) -> int:
        return max(self.count - MOST_SHOWN, 0)


def _keyed(items: QuerySet[Any]) -> tuple[QuerySet[Any], tuple[str, ...]]:
    """Return the items with the values that make them alike, and those values' names."""
    if items.model is StoredFile:
        return items.annotate(sender=F("upload__source")), ("sender", "state", "cause")
    # A recorder's unused circuits have one cause, though each names its own circuit.
    reason = Func("cause", "circuit", Value(""), function="REPLACE", output_field=TextField())
    return items.annotate(reason=reason), ("station", "device", "state", "reason")


def alike(items: QuerySet[Any], pk: int) -> QuerySet[Any]:
    """Return those of these items that are in one pile with this one."""
    keyed, names = _keyed(items)
    key = keyed.filter(pk=pk).values(*names).first()
    return keyed.filter(**key) if key else keyed.none()


def pile_of(items: QuerySet[Any], pk: int) -> Pile | None:
    own = alike(items, pk).order_by("pk")
    oldest, newest = own.first(), own.last()
    return Pile(own, own.count(), newest, oldest.pk) if oldest and newest else None


class Piles:
    """The piles of records, then of files, as one list that can be paged."""

    def __init__(self, records: QuerySet[Record], files: QuerySet[StoredFile]) -> None:
        self.found = []
        for keyed, names in map(_keyed, (records, files)):
            piles = (
                keyed.order_by()
                .values(*names)
                .annotate(size=Count("pk"), first=Min("pk"), last=Max("pk"))
            )
            self.found += [(keyed, pile) for pile in piles.order_by("-last")]

    @property
    def summary(self) -> list[dict[str, Any]]:
        return [pile for _, pile in self.found]

    def __len__(self) -> int:
        return len(self.found)

    def __getitem__(self, rows: slice) -> list[Pile]:
        wanted = self.found[rows]
        newest = {
            keyed: keyed.in_bulk([pile["last"] for own, pile in wanted if own is keyed])
            for keyed in {keyed for keyed, _ in wanted}
        }
        return [
            Pile(
                keyed.filter(**_key(pile)), pile["size"], newest[keyed][pile["last"]], pile["first"]
            )
            for keyed, pile in wanted
            if pile["last"] in newest[keyed]
        ]


def _key(pile: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in pile.items() if name not in ("size", "first", "last")}
