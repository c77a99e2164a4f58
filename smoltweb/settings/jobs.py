"""Settings for jobs and their queue."""

import environ

_env = environ.Env()

REDIS_URL = _env.str("REDIS_URL", "")
JOB_QUEUE = _env.str("SMOLTWEB_QUEUE", "smoltweb")
