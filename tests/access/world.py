"""Two programs with one of everything, and the people who visit them.

Each name in a program holds that program's word, so a leak shows in any answer.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from uuid import UUID, uuid4

from django.contrib.auth.models import User
from django.contrib.auth.tokens import default_token_generator
from django.test import Client
from django.utils import timezone
from django.utils.http import urlsafe_base64_encode

from fieldlog import writes
from fieldlog.entries import AdultSampleEntry, ReadingEntry, ReleaseEntry, SetEntry
from fieldlog.models import Program
from smoltweb.accounts import membership, tokens
from smoltweb.accounts.models import FirstAdminLink, Token, digest_of
from smoltweb.analyses import runs, tables
from smoltweb.analyses.models import PublicPage, Run
from smoltweb.analyses.overview import RECOMMENDED
from smoltweb.imports import previewing, storing, undoing
from smoltweb.imports.models import Import
from smoltweb.jobs import running
from smoltweb.jobs.models import Job
from smoltweb.mappings.models import Mapping
from smoltweb.publishing import signing
from tests.conftest import PASSWORD

OURS, THEIRS = "alder", "zephyr"
ROLES = ("manager", "crew", "biologist", "admin")
ZONE = "America/Anchorage"
TOTALS = ["season", "marked", "examined", "recaptured"], [["2003", "500", "400", "50"]]


@dataclass(frozen=True)
class Visitor:
    name: str
    user: User | None = None
    session: str = ""
    token: str = ""


@dataclass(frozen=True)
class World:
    """`ours`, `theirs` and `missing` give an id for each of the same placeholders. `others` are no program's ids."""

    ours: dict
    theirs: dict
    missing: dict
    others: dict
    visitors: dict


def make_world():
    people = {role: _person(f"{OURS}-{role}") for role in ROLES}
    people |= {
        "server_admin": _person("keeper", is_superuser=True),
        "outsider": _person(f"{THEIRS}-admin"),
        "in_both": _person("in-both"),
    }
    staff = {people[role]: role for role in ROLES}
    ours = _furnish(OURS, staff | {people["in_both"]: "admin"}, people["admin"])
    theirs = _furnish(THEIRS, {people["outsider"]: "admin", people["in_both"]: "admin"}, people["outsider"])
    # A right held in one program must give nothing in another.
    _found("side", dict.fromkeys(staff, "admin"))
    PublicPage.objects.create(program=Program.objects.get(slug=ours["program"]), opened_by=people["admin"])

    # An id that a client chooses is new in our program, and taken in theirs.
    for kind in ("check", "release", "reading", "adult_sample", "table"):
        ours[f"new_{kind}"], theirs[f"new_{kind}"] = uuid4(), theirs[kind]
    missing = {name: _unused_like(value) for name, value in ours.items()}

    visitors = {name: _signed_in(name, user) for name, user in people.items()}
    read_only = tokens.issue(people["admin"], "Reader", read_only=True)
    visitors |= {"read_only": Visitor("read_only", token=read_only), "nobody": Visitor("nobody")}
    _open_the_season(people["admin"], ours)
    # Otherwise a token's first use is noted, even in a request that is refused.
    Token.objects.update(last_used_at=timezone.now() + timedelta(days=1))

    newcomer = _person("newcomer")
    FirstAdminLink.objects.create(digest=digest_of("first-secret"))
    link = membership.invite(Program.objects.get(slug=ours["program"]), "A guest", "crew", by=people["admin"])
    done, waiting = (Import.objects.get(pk=ours[name]) for name in ("import", "upload"))
    others = {
        "consent": waiting.report["consent"],
        "seen": undoing.token_of(undoing.foresee(done)),
        "account": newcomer.pk,
        "managers_token": people["manager"].tokens.get().pk,
        "invitation_link": link,
        "reset_account": urlsafe_base64_encode(str(newcomer.pk).encode()),
        "reset_secret": default_token_generator.make_token(newcomer),
    }
    return World(ours, theirs, missing, others, visitors)


def work():
    """Do the waiting jobs. The daily model is slow, and no right depends on it, so it stays queued."""
    slow = Run.objects.filter(analysis__method=RECOMMENDED).values("job")
    for job in Job.objects.filter(status="queued").exclude(pk__in=slow):
        running.run(job.pk)


def _person(username, **flags):
    return User.objects.create_user(username, password=PASSWORD, **flags)


def _signed_in(name, user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    return Visitor(name, user, client.session.session_key, tokens.issue(user, "Script"))


def _open_the_season(user, ids):
    """The first visit starts the season's own runs, which each later one would otherwise do again."""
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    for page in ("seasons/{season}/", "years/", "seasons/{season}/summary/"):
        assert client.get(f"/p/{{program}}/{page}".format_map(ids)).status_code == 200
        work()


def _unused_like(value):
    if isinstance(value, UUID):
        return uuid4()
    return 987_654 if isinstance(value, int) else "no-such-creek"


def _found(word, roles):
    program = Program.objects.create(slug=f"{word}-creek", name=f"{word} Creek", credit=f"{word} agency")
    for user, role in roles.items():
        program.memberships.create(user=user, role=role)
    return program


def _furnish(word, roles, admin):
    program = _found(word, roles)
    things = _set_up(program, word, admin)
    things |= _records(program, word, admin, things["trap"], things["season"])
    things |= _imports(program, word, admin)
    things |= _results(program, word, admin, things["season"])
    ids = {name: thing.pk for name, thing in things.items()}
    return ids | {
        "program": program.slug,
        "empty_program": _found(f"{word}-empty", roles).slug,
        "site_name": things["site"].name,
        "trap_name": things["trap"].name,
        "release_name": things["release"].name,
    }


def _set_up(program, word, admin):
    site = program.sites.create(name=f"{word} bridge", timezone=ZONE)
    season = program.seasons.create(name=f"{word} 2024", start=date(2024, 5, 1), end=date(2024, 5, 10))
    membership.invite(program, f"{word} guest", "crew", by=admin)
    columns = [{"heading": word, "means": "date"}, {"heading": "value", "means": "gauge", "unit": "cm"}]
    table = {"holds": "readings", "columns": columns, "constants": {"trap": f"{word} trap"}}
    document = {"format": "smoltweb-mapping", "version": 1, "tables": [table]}
    return {
        "site": site,
        "trap": program.traps.create(site=site, name=f"{word} trap"),
        "season": season,
        "variable": program.variables.create(name=f"{word} oxygen"),
        "allowance": season.allowances.create(species=f"{word} char", handled=10),
        "unused_site": program.sites.create(name=f"{word} mouth", timezone=ZONE),
        "unused_trap": program.traps.create(site=site, name=f"{word} spare", in_use=False),
        "unused_season": program.seasons.create(name=word, start=date(2020, 5, 1), end=date(2020, 5, 2)),
        "locked_season": program.seasons.create(
            name=f"{word} 2019", start=date(2019, 5, 1), end=date(2019, 5, 2), locked_at=timezone.now()
        ),
        "member": program.memberships.create(user=_person(f"{word}-hand"), role="crew"),
        "invitation": program.invitations.get(),
        "mapping": Mapping.objects.create(program=program, name=f"{word} logger", document=document),
    }


def _records(program, word, admin, trap, season):
    author = writes.Author(admin, "web")

    def enter(shape, **fields):
        place = {"season": season.pk} if shape is AdultSampleEntry else {"trap": trap.pk}
        return writes.save(program, shape.parse({"notes": word, **place, **fields}), author).record

    def check(day, *recaptures):
        catch = [{"species": "coho", "count": 80, "notes": word}, *recaptures]
        return enter(SetEntry, date=day, catch=catch, readings=[{"variable": "turbidity", "value": 4}])

    def release(day, mark="RV"):
        return enter(ReleaseEntry, date=day, name=f"{word} {day}", species="coho", mark=mark, released=50)

    def reading(day):
        return enter(ReadingEntry, date=day, variable="gauge", value=30)

    def adult_sample(day):
        return enter(AdultSampleEntry, date=day, species="coho", marked=5, unmarked=50)

    found = {"trial": release("2024-05-01", "UC")}
    check("2024-05-01", {"species": "coho", "count": 10, "mark": "UC", "release": found["trial"].pk})
    # The field app holds only what is recent.
    check(timezone.now().date() - timedelta(days=3))
    release(timezone.now().date() - timedelta(days=3))
    for make in (check, release, reading, adult_sample):
        found[make.__name__] = make("2024-05-02")
        found[f"deleted_{make.__name__}"] = writes.delete(make("2024-05-09"), author)
    return found


def _imports(program, word, admin):
    def upload(day):
        text = f"trap,date,species,count\n{word} trap,{day},coho,90\n{word} trap,2024-05-08,coho,{word}\n"
        import_ = Import.objects.create(program=program, created_by=admin, name=word, timezone=ZONE)
        import_.files.create(name="catch.csv", size=len(text), content=text.encode())
        previewing.restart(import_, {})
        work()
        return Import.objects.get(pk=import_.pk)

    done = upload("2024-05-03")
    assert storing.start(done, admin, done.report["consent"])
    work()
    return {"import": done, "upload": upload("2024-05-04")}


def _results(program, word, admin, season):
    author = writes.Author(admin, "web")

    def table():
        return tables.save(program, tables.sheet_of(*TOTALS), author, name=word, credit=word).record

    def ask(source, method="ratio"):
        options = {"interval": "normal"} if method == "ratio" else {}
        return runs.ask(source, method, options, admin, name=f"{word} analysis", seed=1)

    found = {"table": table(), "deleted_table": writes.delete(table(), author)}
    found |= {"run": ask(season), "published_run": ask(season), "table_run": ask(found["table"], "petersen")}
    work()
    return found | {
        "analysis": found["run"].analysis,
        "publication": signing.publish(Run.objects.get(pk=found["published_run"].pk), admin, word),
        "queued_run": ask(season, RECOMMENDED),
    }
