import re
import socket
import stat
import subprocess
import sys
import tomllib

from psycopg import pq

from tests.deploy import compose
from tests.processes import ROOT

SERVICES = compose.read()["services"]


def test_the_compose_file_fits_the_compose_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*command, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_only_the_proxy_is_published_and_it_cannot_reach_the_stores():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]
    for store in ("database", "redis"):
        assert not set(SERVICES["proxy"]["networks"]) & set(SERVICES[store]["networks"])
        assert (
            set(SERVICES["web"]["networks"])
            & set(SERVICES["worker"]["networks"])
            & set(SERVICES[store]["networks"])
        )


def test_every_lasting_service_is_checked_restarted_and_free_to_be_scaled():
    for name in set(SERVICES) - {"password"}:
        assert SERVICES[name]["healthcheck"]["test"]
        assert SERVICES[name]["restart"] == "unless-stopped"
        assert "container_name" not in SERVICES[name]


def test_the_image_runs_as_the_user_that_it_makes_and_not_as_root():
    (user,) = compose.image("USER")
    assert int(user) > 0
    assert f"useradd --uid {user} " in compose.image("RUN")[0]


def test_the_build_sees_what_the_wheel_needs_and_nothing_unnamed():
    first, *rules = re.findall(r"^[^#\n].*", (ROOT / ".dockerignore").read_text(), re.MULTILINE)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wheel = project["tool"]["hatch"]["build"]["targets"]["wheel"]
    needed = {"pyproject.toml", project["project"]["readme"], *wheel["packages"], *wheel["force-include"]}
    needed |= {path.name for path in ROOT.glob("requirements*.txt")} | {compose.image("COPY")[-1].split()[-2]}
    assert (first, {rule[1:] for rule in rules if rule[0] == "!"}) == ("*", needed)


def test_a_dotenv_file_can_change_every_setting_that_suits_a_container():
    source = "".join(path.read_text() for path in (ROOT / "smoltweb" / "settings").glob("*.py"))
    unsuited = {"SMOLTWEB_DATA", "SMOLTWEB_DEBUG", "SMOLTWEB_HOSTS"}
    missing = set(re.findall(r'"(SMOLTWEB_\w+)"', source)) - unsuited - set(SERVICES["web"]["environment"])
    assert missing == set(), "Add these to the environment in docker-compose.yml."


def test_the_databases_password_is_made_once_and_reaches_both_sides(tmp_path):
    def made_in(folder):
        folder.mkdir(exist_ok=True)
        maker = compose.Container(SERVICES["password"], folder)
        assert maker.execute(*maker.command).returncode == 0
        return folder / compose.Container(SERVICES["database"], folder).environment["POSTGRES_PASSWORD_FILE"]

    file = made_in(tmp_path)
    password = file.read_text()
    assert (len(password), stat.S_IMODE(file.stat().st_mode)) == (64, 0o600)
    assert made_in(tmp_path).read_text() == password != made_in(tmp_path / "another").read_text()

    web = compose.Container(SERVICES["web"], tmp_path).environment
    with socket.create_server(("127.0.0.1", 0)) as listener:
        here = f"hostaddr=127.0.0.1&port={listener.getsockname()[1]}&passfile={web['PGPASSFILE']}"
        client = pq.PGconn.connect_start(f"{web['DATABASE_URL']}?{here}".encode())
        assert client.password.decode() == password
        assert (
            client.user.decode() == client.db.decode() == SERVICES["database"]["environment"]["POSTGRES_USER"]
        )
        client.finish()


def test_djangos_deployment_checks_find_nothing(tmp_path):
    web = compose.Container(SERVICES["web"], tmp_path)
    done = web.execute("python", str(ROOT / "manage.py"), "check", "--deploy", "--fail-level", "WARNING")
    # The one that is silenced asks for HSTS preloading: smoltweb/settings/serving.py says why.
    assert (done.stderr, done.stdout) == ("", "System check identified no issues (1 silenced).\n")
