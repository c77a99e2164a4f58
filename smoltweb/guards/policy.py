"""The content security policy, which is in the settings, and the one way in which a page may loosen it."""

from csp.middleware import CSPMiddleware, PolicyParts
from django.http import HttpRequest, HttpResponseBase

INLINE_STYLES = "smoltweb.inline_styles"


class Policy(CSPMiddleware):
    def get_policy_parts(
        self, request: HttpRequest, response: HttpResponseBase, report_only: bool = False
    ) -> PolicyParts:
        parts = super().get_policy_parts(request, response, report_only)
        if INLINE_STYLES in request.META and not report_only:
            parts.update = {"style-src": ["'unsafe-inline'"]}
        return parts
