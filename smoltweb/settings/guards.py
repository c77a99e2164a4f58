"""Settings for the lock-out, the content security policy and the limits on requests."""

from datetime import timedelta

import environ
from django.core.exceptions import ImproperlyConfigured

_env = environ.Env()


def _whole_number(name: str, default: int, *, least: int) -> int:
    text = _env.str(name, "").strip() or str(default)
    if not (text.isascii() and text.isdigit() and least <= int(text) <= 10**8):
        raise ImproperlyConfigured(f"{name} must be a whole number from {least} to 100000000, not “{text}”")
    return int(text)


AUTHENTICATION_BACKENDS = ["smoltweb.guards.lockout.Backend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = _whole_number("SMOLTWEB_LOGIN_TRIES", 10, least=1)
AXES_COOLOFF_TIME = timedelta(minutes=_whole_number("SMOLTWEB_LOCKOUT_MINUTES", 15, least=1))
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_HANDLER = "smoltweb.guards.lockout.Handler"
AXES_USERNAME_CALLABLE = "smoltweb.guards.lockout.name_tried"
AXES_CLIENT_IP_CALLABLE = "smoltweb.guards.addresses.address_of"
AXES_LOCKOUT_CALLABLE = "smoltweb.guards.lockout.locked_out"
AXES_RESET_ON_SUCCESS = True
# Tries during a lock are not counted: the time on the page stays true, and one person cannot lock their camp.
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_ENABLE_ADMIN = False

# Requests a minute. 0 is no limit.
API_RATE = _whole_number("SMOLTWEB_API_RATE", 6000, least=0)
ANONYMOUS_RATE = _whole_number("SMOLTWEB_ANONYMOUS_RATE", 300, least=0)

# A check of a few hundred measured fish is corrected in one form.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 50_000
DATA_UPLOAD_MAX_MEMORY_SIZE = 20 * 2**20

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        # Plotly makes a PNG from a blob, and the API's docs draw their icons from data.
        "img-src": ["'self'", "blob:", "data:"],
        "connect-src": ["'self'"],
        "manifest-src": ["'self'"],
        "worker-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}
