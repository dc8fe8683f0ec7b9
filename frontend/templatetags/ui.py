"""The small parts that pages are made of."""

from datetime import datetime
from functools import cache
from importlib.resources import files
from typing import Any

from django import forms, template
from django.core.paginator import Page
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from faultspan.events import wording
from frontend.units import MISSING, current_units, format_time

register = template.Library()

TONE_ICONS = {
    "success": "circle-check",
    "warning": "alert-triangle",
    "danger": "alert-octagon",
    "info": "info-circle",
    "neutral": "circle-dashed",
}
AGES = ((2 * 86400, 86400, "days"), (3600, 3600, "h"), (60, 60, "min"))


@register.simple_tag(name="icon")
@cache
def svg_icon(name: str) -> str:
    source = (files("frontend") / "icons" / f"{name}.svg").read_text(encoding="utf-8").strip()
    namespace = 'xmlns="http://www.w3.org/2000/svg"'
    return mark_safe(source.replace(namespace, 'class="icon" aria-hidden="true"'))


@register.simple_tag
def badge(text: str, tone: str = "neutral", icon: str = "") -> str:
    shape = svg_icon(icon or TONE_ICONS[tone])
    return format_html('<span class="badge tone-{}">{}{}</span>', tone, shape, text)


@register.inclusion_tag("partials/empty.html")
def empty(
    title: str, text: str = "", icon: str = "inbox", url: str = "", action: str = ""
) -> dict[str, str]:
    return {"title": title, "text": text, "icon_name": icon, "url": url, "action": action}


@register.inclusion_tag("partials/pagination.html", takes_context=True)
def pagination(context: template.RequestContext, page: Page) -> dict[str, Any]:
    numbers = page.paginator.get_elided_page_range(page.number, on_each_side=1, on_ends=1)
    return {"page": page, "numbers": numbers, "query": context.request.GET}


def _number(value: Any) -> float | None:
    """Templates give an empty string for a value that is absent."""
    return None if value is None or value == "" else float(value)


@register.filter
def distance(km: Any, digits: int = 1) -> str:
    return current_units().format(_number(km), digits)


@register.filter
def in_units(km: Any, digits: int = 1) -> str:
    return current_units().number(_number(km), digits)


@register.filter
def restated(text: str | None) -> str:
    return wording.restated(text or "", current_units().label)


@register.simple_tag
def distance_unit() -> str:
    return current_units().label


@register.filter
def when(moment: datetime | None, precision: str = "second") -> str:
    if not moment:
        return MISSING
    text = format_time(moment, precision)
    return format_html('<time datetime="{}">{}</time>', moment.isoformat(), text)


@register.filter
def ago(moment: datetime | None) -> str:
    if not moment:
        return MISSING
    age_s = (timezone.now() - moment).total_seconds()
    if not -60 < age_s < 30 * 86400:
        return when(moment, "minute")
    ages = (f"{age_s // unit_s:.0f} {unit} ago" for least, unit_s, unit in AGES if age_s >= least)
    return format_html(
        '<time datetime="{}" title="{}">{}</time>',
        moment.isoformat(),
        format_time(moment),
        next(ages, "just now"),
    )


@register.filter
def spelt_out(value: Any) -> str:
    """Return JSON as plain words, without its empty parts."""
    if isinstance(value, dict):
        parts = ((name.replace("_", " "), spelt_out(item)) for name, item in value.items())
        return "; ".join(f"{name}: {words}" for name, words in parts if words)
    if isinstance(value, list):
        return ", ".join(map(spelt_out, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


@register.inclusion_tag("partials/form_fields.html")
def form_fields(form: forms.BaseForm) -> dict[str, Any]:
    return {"form": form}


@register.inclusion_tag("partials/form_errors.html")
def form_errors(form: forms.BaseForm) -> dict[str, Any]:
    hidden = [error for item in form.hidden_fields() for error in item.errors]
    return {"errors": [*form.non_field_errors(), *hidden]}


@register.inclusion_tag("partials/field.html")
def field(bound: forms.BoundField, classes: str = "") -> dict[str, Any]:
    return {"bound": bound, "classes": classes, "control": _styled(bound)}


@register.simple_tag
def control(bound: forms.BoundField) -> str:
    """A field without its label, for tables and filter bars."""
    return _styled(bound, {"aria-label": str(bound.label)})


def _styled(bound: forms.BoundField, attrs: dict[str, Any] | None = None) -> str:
    widget = bound.field.widget
    if isinstance(widget, forms.RadioSelect):
        style = "choices"
    elif isinstance(widget, forms.CheckboxInput):
        style = "form-check-input"
    else:
        style = "form-select" if isinstance(widget, forms.Select) else "form-control"
    classes = [style, widget.attrs.get("class"), "is-invalid" if bound.errors else None]
    return bound.as_widget(attrs={"class": " ".join(filter(None, classes)), **(attrs or {})})
