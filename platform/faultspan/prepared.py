"""Queries whose SQL is built once.

Django takes five times as long to build a small query as to run it and make its rows, and each
record costs dozens, most under a lock. This is for those; elsewhere write an ordinary query.
"""

from collections.abc import Callable, Iterator
from copy import copy
from datetime import datetime
from functools import lru_cache, wraps
from itertools import count
from typing import Any, Generic, ParamSpec, TypeVar

from django.core.exceptions import EmptyResultSet
from django.db import connections, models

Arguments = ParamSpec("Arguments")
Row = TypeVar("Row")

_FIELDS: dict[type, "models.Field[Any, Any]"] = {
    int: models.BigIntegerField(),
    str: models.TextField(),
    datetime: models.DateTimeField(),
}
#: Each length of a list is a query of its own.
MAX_SHAPES = 64


def prepared(
    build: Callable[Arguments, "models.QuerySet[Any, Row]"],
) -> Callable[Arguments, list[Row]]:
    """Turn a function that returns a query into one that returns its rows.

    It takes ids, texts and times by position, alone or in lists, and is called with placeholders
    for them. So it may only hand them to lookups, and must depend on nothing else. ``None``,
    ``True`` and ``False`` reach it as they are. Write ``event__id__in``, not ``event__in``, which
    wants real ids.
    """

    @lru_cache(MAX_SHAPES)
    def compiled(shape: tuple[Any, ...]) -> _Compiled[Row]:
        unchecked: Callable[..., Any] = build
        return _Compiled(unchecked(*_placeholders(shape, count())))

    @wraps(build)
    def run(*arguments: Any) -> list[Row]:
        values: list[Any] = []
        return compiled(_shape(arguments, values)).rows(values)

    return run  # type: ignore[return-value]


class _Placeholder(models.Expression):
    def __init__(self, position: int, kind: type) -> None:
        super().__init__(_FIELDS[kind])
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]

    def filled(self, values: list[Any], connection: Any) -> Any:
        return self.output_field.get_db_prep_value(values[self.position], connection)


class _Compiled(Generic[Row]):
    """Django's own compiler still runs the SQL and makes the rows."""

    def __init__(self, query: "models.QuerySet[Any, Row]") -> None:
        self.query = query
        self.compiler: Any = query.query.get_compiler(query.db)
        try:
            self.sql, self.parameters = self.compiler.as_sql()
        except EmptyResultSet:
            self.sql, self.parameters = "", ()

    def rows(self, values: list[Any]) -> list[Row]:
        if not self.sql:
            return []
        compiler = copy(self.compiler)
        connection = compiler.connection = connections[compiler.using]  # Each thread has its own.
        parameters = [
            each.filled(values, connection) if isinstance(each, _Placeholder) else each
            for each in self.parameters
        ]
        compiler.as_sql = lambda: (self.sql, parameters)
        query: Any = self.query.all()
        query.query.get_compiler = lambda *_, **__: compiler
        return list(query)


def _shape(argument: Any, values: list[Any]) -> Any:
    """Return the argument with each value's type in its place, and add the values to a list."""
    if argument is None or isinstance(argument, bool):
        return argument
    if isinstance(argument, list | tuple | set):
        return tuple([_shape(each, values) for each in argument])
    for kind in _FIELDS:
        if isinstance(argument, kind):
            values.append(argument)
            return kind
    raise TypeError(f"a prepared query takes ids, texts and times, not {argument!r}")


def _placeholders(shape: Any, positions: Iterator[int]) -> Any:
    if isinstance(shape, tuple):
        return tuple(_placeholders(each, positions) for each in shape)
    return _Placeholder(next(positions), shape) if isinstance(shape, type) else shape
