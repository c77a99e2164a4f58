"""Settings for how the server is reached, and how it reaches people."""

import environ

from smoltweb.settings import parsing as _parsing

_env = environ.Env()

ALLOWED_HOSTS = _env.list("SMOLTWEB_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

# Links in mail start with this, and never with a request's Host header, which its sender chooses.
PUBLIC_URL = _parsing.public_url(_env.str("SMOLTWEB_URL", ""))
if PUBLIC_URL:
    ALLOWED_HOSTS = [*ALLOWED_HOSTS, _parsing.host_of(PUBLIC_URL)]
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]

# Smoltweb has no TLS of its own, so an https address means that a proxy stands in front.
_HTTPS = PUBLIC_URL.startswith("https://")
TRUSTED_PROXIES = _parsing.networks(_env.str("SMOLTWEB_PROXY", "") or ("127.0.0.1,::1" if _HTTPS else ""))
if _HTTPS:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = PUBLIC_URL.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    # Browsers' preload list binds a whole domain and is slow to leave: that is for its owner to choose.
    SILENCED_SYSTEM_CHECKS = ["security.W021"]

SENDS_MAIL = bool(_env.str("SMOLTWEB_EMAIL_URL", ""))
if SENDS_MAIL:
    EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD, EMAIL_USE_TLS, EMAIL_USE_SSL = (
        _parsing.mail_server(_env.str("SMOLTWEB_EMAIL_URL"))
    )
    DEFAULT_FROM_EMAIL = _parsing.sender(_env.str("SMOLTWEB_EMAIL_FROM", ""))
    if not PUBLIC_URL:
        raise ValueError("SMOLTWEB_EMAIL_URL needs SMOLTWEB_URL, the address that links in mail lead to")
# An admin waits for the mail server's answer.
EMAIL_TIMEOUT = 10
