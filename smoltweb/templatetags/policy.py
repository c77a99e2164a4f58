from django import template

from smoltweb.guards.policy import INLINE_STYLES

register = template.Library()


@register.simple_tag(takes_context=True)
def allow_inline_styles(context: template.RequestContext) -> str:
    """For a page that loads Plotly, which writes style elements and attributes as it draws."""
    if request := getattr(context, "request", None):
        request.META[INLINE_STYLES] = True
    return ""
