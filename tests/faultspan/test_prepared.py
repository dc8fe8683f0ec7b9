from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from django.db import connection

from faultspan.events.models import Change
from faultspan.prepared import prepared

NOON = datetime(2024, 5, 1, 12, tzinfo=UTC)
KINDS = ["event", "file", "100% 'odd'"]


def matching(kinds, since, position):
    return Change.objects.filter(kind__in=kinds, at__gte=since, position=position).order_by("id")


def add_changes():
    for number in range(12):
        at = NOON + timedelta(minutes=number)
        Change.objects.create(
            kind=KINDS[number % 3], at=at, position=number if number % 2 else None
        )


@pytest.mark.django_db
def test_it_gives_the_plain_querys_rows_whatever_it_was_asked_before():
    add_changes()
    rows_of, found = prepared(matching), 0

    for kinds in ([], KINDS[:1], KINDS[2:], KINDS[1:], set(KINDS)):
        for since in (NOON, NOON + timedelta(minutes=5)):
            for position in (None, 3, 5):
                rows = rows_of(kinds, since, position)
                plain = matching(kinds, since, position)
                assert [(row.pk, row.at) for row in rows] == [(row.pk, row.at) for row in plain]
                found += len(rows)

    assert found > 20


@pytest.mark.django_db
def test_the_query_is_built_once_for_each_shape_of_arguments():
    built = []

    @prepared
    def of_kinds(kinds):
        built.append(len(kinds))
        return Change.objects.filter(kind__in=kinds)

    for kinds in (["a"], ["b"], ["a", "b"], ["c"]):
        of_kinds(kinds)

    assert built == [1, 2]


@pytest.mark.django_db(transaction=True)
def test_threads_share_a_query_and_not_its_values():
    add_changes()
    rows_of = prepared(matching)

    def positions(position):
        try:
            return {row.position for _ in range(30) for row in rows_of(KINDS, NOON, position)}
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(positions, [1, 3, 5, 7])) == [{1}, {3}, {5}, {7}]


def test_an_argument_that_it_cannot_stand_in_for_is_refused():
    with pytest.raises(TypeError, match="ids, texts and times"):
        prepared(matching)(KINDS, NOON, 1.5)
