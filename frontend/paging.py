"""Long lists, a page at a time."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest


def paginate(request: HttpRequest, items: Any, per_page: int = 50) -> Page:
    """Return the page that ``?page=`` asks for, or the nearest that exists."""
    return Paginator(items, per_page).get_page(request.GET.get("page"))
