"""How numbers, days and forms are shown. Every template has these filters."""

from datetime import date, datetime

from django import template
from django.forms.renderers import TemplatesSetting
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import mark_safe

from fieldlog.models import Site

register = template.Library()

BLANK = "–"
_CURRENT = mark_safe(' aria-current="page"')


class FormRenderer(TemplatesSetting):
    field_template_name = "forms/field.html"
    form_template_name = "forms/form.html"


@register.filter
def whole(number: float | None) -> str:
    return BLANK if number is None or number == "" else f"{round(number):,}"


@register.filter
def decimal(number: float | None, places: int = 2) -> str:
    """At most so many places, with no trailing zeros."""
    if number is None or number == "":
        return BLANK
    text = f"{number:,.{places}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


@register.filter
def percent(share: float | None, places: int = 1) -> str:
    return BLANK if share is None or share == "" else f"{share:.{places}%}"


@register.filter
def day(value: date | str | None) -> str:
    if not value:
        return BLANK
    value = date.fromisoformat(value) if isinstance(value, str) else value
    return f"{value.day} {value:%b %Y}"


@register.filter
def at_site(moment: datetime | None, site: Site) -> str:
    """A moment by the site's clock."""
    if moment is None:
        return BLANK
    local = site.clock.local(moment)
    return f"{day(local)}, {local:%H:%M}"


@register.filter
def time_at_site(moment: datetime, site: Site) -> str:
    return f"{site.clock.local(moment):%H:%M}"


@register.simple_tag(takes_context=True)
def section_link(context: template.Context, url_name: str, label: str, *folders: str) -> str:
    """A tab of a program, marked as current on every page under /p/PROGRAM/FOLDER/, for each folder."""
    address = reverse(url_name, args=[context["program"].slug])
    path = context["request"].path
    current = path == address or any(folder in folders for folder in path.split("/")[3:4])
    return format_html('<a href="{}"{}>{}</a>', address, _CURRENT if current else "", label)
