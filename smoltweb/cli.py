"""The `smoltweb` command. Imports wait until they are needed, so that it starts quickly."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack
from importlib import import_module

from smoltweb import __version__
from smoltweb.management.console import Stop

_HELP = """\
Smoltweb: from a smolt trap check to a season's estimate.

usage: smoltweb COMMAND [...]

  serve      Run the web application. Try: smoltweb serve --demo
  estimate   Estimate passage from files, with no server
  methods    List the methods, or show one method's options
  repeat     Run a downloaded run again, and say whether its result is the same
  import     Store a season's files in a program
  export     Write a program's records as CSV, a workbook or a data package
  backup     Write everything to one file, even while the server is in use
  restore    Restore a backup, into SQLite or PostgreSQL, or only check it
  token      Make an API token for a user
  unlock     Let someone who is locked out sign in again
  worker     Run jobs from Redis, for a server on PostgreSQL

`smoltweb COMMAND --help` says more. Django's commands, such as migrate and changepassword, work too.
Settings come from the environment: SMOLTWEB_DATA (the data folder), DATABASE_URL and REDIS_URL.\
"""
# These never open the user's store, so they are not Django commands.
_STANDALONE = ("estimate", "methods", "repeat")
_NEED_NOTHING = ("check", "diffsettings", "findstatic", "spectacular")
_OPEN_THE_STORE_THEMSELVES = ("backup", "restore")
_MANAGE_THE_SCHEMA = ("migrate", "makemigrations", "showmigrations", "sqlmigrate", "dbshell")


def main(arguments: Sequence[str] | None = None) -> None:
    words = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        # Redirected output on Windows has a narrow encoding, and users' names can hold any letter.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        _run(words)
    except Stop as stop:
        print(stop, file=sys.stderr)
        sys.exit(stop.status)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)


def _run(words: list[str]) -> None:
    if len(words) == 2 and words[0] == "help":
        words = [words[1], "--help"]
    if not words or words[0] in ("help", "-h", "--help"):
        print(_HELP)
    elif words[0] in ("version", "--version"):
        print(f"smoltweb {__version__}")
    elif words[0] in _STANDALONE:
        import_module(f"smoltweb.management.{words[0]}").main(words[1:])
    else:
        _run_with_django(words)


def _run_with_django(words: list[str]) -> None:
    from difflib import get_close_matches

    from django.core.management import execute_from_command_line, get_commands

    from smoltweb import store

    command = words[0]
    store.start_django()
    if command not in get_commands():
        close = get_close_matches(command, [*_STANDALONE, *get_commands()], n=1)
        hint = f"Did you mean {close[0]}?" if close else "`smoltweb --help` lists them."
        raise Stop(f"There is no command “{command}”. {hint}")
    with ExitStack() as held:
        if command not in (*_NEED_NOTHING, *_OPEN_THE_STORE_THEMSELVES) and not {"-h", "--help"} & set(words):
            store.make_data_folder()
            if command != "makemigrations":
                store.hold_open()
                store.connect()
            if command == "migrate":
                store.refuse_if_newer()
                held.enter_context(store.migrating())
            elif command not in _MANAGE_THE_SCHEMA:
                store.bring_up_to_date(even_a_server=command == "serve")
        execute_from_command_line(["smoltweb", *words])
