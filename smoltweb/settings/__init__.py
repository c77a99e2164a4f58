"""Settings, read from the environment. With nothing set, Smoltweb runs embedded.

Importing this makes no file or folder: `smoltweb.store` does that, for the commands that need them.
"""

import secrets
from pathlib import Path
from typing import Any

import environ
import platformdirs

from smoltweb.settings.guards import *  # noqa: F403
from smoltweb.settings.jobs import *  # noqa: F403
from smoltweb.settings.serving import *  # noqa: F403

env = environ.Env()

_PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries templates/ and static/ inside the package; a checkout keeps them beside it.
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent

DATA_DIR = Path(env.str("SMOLTWEB_DATA", "") or platformdirs.user_data_dir("smoltweb", appauthor=False))
DATA_DIR = DATA_DIR.expanduser().resolve()
SECRET_KEY_FILE = DATA_DIR / "secret-key"
SECRET_KEY = env.str("SMOLTWEB_SECRET_KEY", "") or (
    SECRET_KEY_FILE.read_text().strip() if SECRET_KEY_FILE.is_file() else secrets.token_urlsafe(50)
)
DEBUG = env.bool("SMOLTWEB_DEBUG", False)

DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db_url_config(env.str("DATABASE_URL"))
    if env.str("DATABASE_URL", "")
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "smoltweb.sqlite3"}
}
EMBEDDED = DATABASES["default"]["ENGINE"].endswith("sqlite3")
if EMBEDDED:
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        # FULL, so that a check that was acknowledged survives a dead laptop battery.
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL",
    }
else:
    DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Says why no estimator could read an imported summary table. Named here, as fieldlog knows no statistics.
SUMMARY_TABLE_FAULT = "smoltweb.exports.summary_tables.fault_of"

INSTALLED_APPS = [
    "smoltweb",
    "smoltweb.accounts",
    "smoltweb.analyses",
    "smoltweb.imports",
    "smoltweb.jobs",
    "smoltweb.mappings",
    "fieldlog",
    "axes",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "smoltweb.guards.policy.Policy",
    "smoltweb.guards.headers.add_headers",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django.middleware.gzip.GZipMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "smoltweb.guards.outage.explain_outage",
    "smoltweb.guards.rates.AddressRate",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "smoltweb.guards.sizes.limit_size",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "fieldlog.field.person.tell_device",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "smoltweb.urls"
WSGI_APPLICATION = "smoltweb.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "fieldlog.access.page_context",
            ],
            "builtins": ["django.templatetags.static", "fieldlog.display"],
        },
    }
]
FORM_RENDERER = "fieldlog.display.FormRenderer"

STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static"]
# Served from where they are installed, so there is no collectstatic step to forget.
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "login"
# Crews can be out of reach for weeks.
SESSION_COOKIE_AGE = 60 * 24 * 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]

USE_I18N = False
TIME_ZONE = "UTC"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "smoltweb.accounts.tokens.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_THROTTLE_CLASSES": ["smoltweb.guards.rates.UserRate"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["fieldlog.api.parsing.Json"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "fieldlog.api.paging.Pages",
    "DEFAULT_SCHEMA_CLASS": "fieldlog.api.schema.Schema",
    "EXCEPTION_HANDLER": "fieldlog.api.errors.handle",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Smoltweb API",
    "VERSION": "1",
    "OAS_VERSION": "3.1.0",
    "SERVE_INCLUDE_SCHEMA": False,
    "ENUM_NAME_OVERRIDES": {
        "SetStatus": "fieldlog.vocabulary.SetStatus",
        "JobStatus": "smoltweb.jobs.models.Job.Status",
        "LengthUnit": [("cm", "cm"), ("m", "m"), ("ft", "ft"), ("in", "in")],
    },
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "REDOC_DIST": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "axes": {"level": "ERROR"},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
