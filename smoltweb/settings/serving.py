"""Settings for how the server is reached, and how it reaches people."""

import environ

_env = environ.Env()

ALLOWED_HOSTS = _env.list("SMOLTWEB_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])
