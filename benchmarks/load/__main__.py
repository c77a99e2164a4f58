"""Pages, crews and workers under load: simulated data, on loopback, with gunicorn, Celery and PostgreSQL.

    python -m benchmarks.load [pages] [crews] [workers] --postgres postgres://user@host/name --redis redis://host

It builds the databases smoltweb_load_usual and smoltweb_load_large once and keeps them. Each part works on
copies, which it drops. The exit status is 1 if a target is missed.
"""

import argparse
import os
import sys
from functools import partial

from benchmarks.load import crews, pages, throughput
from benchmarks.load.databases import copy_of, make_ready
from benchmarks.load.sizes import LARGE, USUAL

_PARTS = ("pages", "crews", "workers")


def _positive(text: str) -> int:
    if not text.isdecimal() or not int(text):
        raise argparse.ArgumentTypeError("give a whole number, from 1")
    return int(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(_PARTS)} (default: all)")
    parser.add_argument("--postgres", metavar="URL", required=True, help="as a user who may create databases")
    parser.add_argument("--redis", metavar="URL", required=True)
    parser.add_argument("--samples", type=_positive, default=30, help="of each page at each size (30)")
    parser.add_argument("--checks", type=_positive, default=3, help="that each crew sends (3)")
    parser.add_argument("--runs", type=_positive, default=20, help="in each of the four queues (20)")
    parser.add_argument("--rebuild", action="store_true", help="build the kept databases again")
    given = parser.parse_args()
    parts = given.parts or _PARTS
    if unknown := set(parts) - set(_PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}; choose from {', '.join(_PARTS)}")

    copy, met = partial(copy_of, postgres=given.postgres, redis=given.redis), True
    for size in (USUAL,) if set(parts) == {"workers"} else (USUAL, LARGE):
        make_ready(size, given.postgres, rebuild=given.rebuild)
        print(f"{size.name.capitalize()}: {size}.", flush=True)
    if "pages" in parts:
        print()
        with copy(USUAL) as usual, copy(LARGE) as large:
            met &= pages.measure(usual, large, given.samples)
    if "crews" in parts:
        print()
        crews.heading()
        for size in (USUAL, LARGE):
            with copy(size) as store:
                met &= crews.measure(store, given.checks)
    if "workers" in parts:
        print()
        with copy(USUAL) as store:
            met &= throughput.measure(store, given.runs)
    print(f"\nLoad average: {os.getloadavg()[1]:.1f} on {os.cpu_count()} cores.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
