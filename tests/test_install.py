"""Installed outside the checkout by an ordinary user, Fragilis runs the main example, serves its page and
its manual, and opens a data folder that the first release made."""

import json
import os
import pwd
import re
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
import pytest

from tests.reference import ROOT
from tests.releases.test_backups import CONTENTS, assert_holds

pytestmark = [pytest.mark.install, pytest.mark.timeout(1800)]

RELEASE = "a3358fc"
RELEASES_COMMANDS = [
    *(f"run examples/{name}.toml" for name in ("northridge", "response", "loss", "risk", "fit-survey")),
    "region-sets upload examples/invented-districts.geojson",
    "mappings import mapping.csv",
]


class User:
    """Runs commands in a new home folder: as `nobody` under root, and otherwise as oneself."""

    def __init__(self, home):
        self.home = home
        environment = {
            name: value for name, value in os.environ.items() if not re.match("FRAGILIS|XDG|PYTHONPATH", name)
        }
        self.options = {"cwd": home, "env": environment | {"HOME": str(home)}, "text": True}
        self.python = shutil.which("python3")
        subprocess.run(["git", "clone", "--quiet", "--no-hardlinks", ROOT, home / "clone"], check=True)
        if os.geteuid() == 0:
            nobody = pwd.getpwnam("nobody")
            subprocess.run(["chown", "-R", f"{nobody.pw_uid}:{nobody.pw_gid}", home], check=True)
            self.options |= {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            self.options["env"]["PATH"] = os.defpath
            self.python = shutil.which("python3", path=os.defpath)

    def run(self, *command, **options):
        done = subprocess.run(command, capture_output=True, **self.options | options)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    @contextmanager
    def serving(self, *fragilis, **options):
        """Gives a client with no key."""
        command = [*fragilis, "serve", "--port", "0", "--workers", "1"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, **self.options | options) as serve:
            try:
                url = serve.stdout.readline().split()[-1]
                with httpx.Client(
                    base_url=url, trust_env=False, follow_redirects=True, timeout=120
                ) as client:
                    yield client
            finally:
                serve.terminate()
        assert serve.returncode == 0


@pytest.fixture
def user():
    with tempfile.TemporaryDirectory() as home:
        yield User(Path(home))


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    """The release's data folder is made once, by the first installation, and copied for the second."""
    return {"folder": tmp_path_factory.mktemp("released") / "data"}


def numbered(value):
    """With each list as its length and all its items, which is the form that `assert_holds` compares."""
    if isinstance(value, list):
        value = {"length": len(value)} | dict(enumerate(value))
    return {name: numbered(item) for name, item in value.items()} if isinstance(value, dict) else value


def everything_stored(client, key):
    """Each thing with its contents, and a loss query on stored things."""
    client.headers["Authorization"] = f"Bearer {key}"
    answers, ids = {}, {}
    for resource, content in CONTENTS.items():
        ids[resource] = [
            item["id"] for item in client.get(f"/v1/{resource}").raise_for_status().json()["items"]
        ]
        assert ids[resource], resource
        for route in (f"/v1/{resource}/{id}{ending}" for id in ids[resource] for ending in {"", content}):
            answers[route] = client.get(route, params={"limit": 1000}).raise_for_status().json()
    query = {"inventory": ids["inventories"][0], "mapping": ids["mappings"][0], "shaking": {"PGA": 0.4}}
    answers["loss"] = client.post("/v1/loss", json=query).raise_for_status().json()["total"]
    assert answers["loss"]["loss"] > 0
    return numbered(answers | {"ids": ids})


def fill_with_the_release(user, folder):
    """The release's own code, from the clone's history, runs on the packages that were just installed."""
    source = user.home / "release"
    user.run("git", "clone", "--quiet", "clone", source)
    user.run("git", "-C", source, "checkout", "--quiet", RELEASE)
    user.run("sh", "-c", "printf 'class,model\\nrc-special-low,hazus-c1l-low-code\\n' > release/mapping.csv")
    path = os.pathsep.join(str(source / part) for part in ("services", "db", "worker", "api", "cli"))
    environment = user.options["env"] | {"PYTHONPATH": path, "FRAGILIS_DATA_DIR": str(folder)}
    fragilis, options = (
        (user.home / "venv/bin/python", "-m", "fragilis_cli"),
        {"cwd": source, "env": environment},
    )
    with user.serving(*fragilis, **options) as client:
        assert client.get("/manual").status_code == 404, "the installed code is running, not the release's"
        for command in RELEASES_COMMANDS:
            user.run(*fragilis, *command.split(), **options)
        created = user.run(*fragilis, "keys", "create", "old", "--role", "reader", "--json", **options)
        key = json.loads(created)["key"]
        return {"key": key, "answers": everything_stored(client, key)}


def check_the_pages(browser):
    deadline = time.monotonic() + 600
    while browser.get("/manual").status_code == 202 and time.monotonic() < deadline:
        time.sleep(1)
    pages = ("/", "/docs", "/manual", "/manual/search.html", "/manual/how-to/buildings.html")
    for page in map(browser.get, (*pages, "/manual/methods/monte-carlo.html")):
        assets = re.findall(r'(?:src|href)="([^"#]+\.(?:js|css|svg|toml)\b[^"]*)"', page.text)
        assert assets
        assert all(browser.get(page.url.join(asset)).is_success for asset in assets)
    assert browser.get("/static/vendor/natural-earth/world.json").json()["towns"]
    assert "own-frame-us-units.toml" in browser.get("/manual/how-to/buildings.html").text
    assert "benefit_uncertainty" in browser.get("/manual/reference/jobs.html").text


@pytest.mark.parametrize("source", ["wheel", "git URL"])
def test_an_installed_copy_works_and_opens_the_releases_data(user, source, released):
    user.run(user.python, "-m", "venv", "venv")
    pip, fragilis = user.home / "venv/bin/pip", user.home / "venv/bin/fragilis"
    if source == "wheel":
        user.run(pip, "wheel", "--no-deps", "--wheel-dir", "dist", "./clone")
        user.run(pip, "install", *user.home.glob("dist/*.whl"))
    else:
        user.run(pip, "install", f"git+file://{user.home}/clone")
    old_data = user.home / "old-data"
    if "answers" in released:
        subprocess.run(["cp", "-a", released["folder"], old_data], check=True)
    else:
        made = fill_with_the_release(user, old_data)
        subprocess.run(["cp", "-a", old_data, released["folder"]], check=True)
        released |= made
    user.run("mv", "clone/examples", "examples")
    user.run("rm", "-rf", "clone", "release")
    user.run("chmod", "-R", "a-w", "venv")

    printed = user.run(fragilis, "run", "examples/northridge.toml", "--out", "out")
    assert "collapse" in printed
    assert any(user.home.glob("out/*.png"))
    with user.serving(fragilis) as browser:
        check_the_pages(browser)
        assert "northridge" in user.run(fragilis, "models", "list", "--json").lower()

    upgraded = {"env": user.options["env"] | {"FRAGILIS_DATA_DIR": str(old_data)}}
    with user.serving(fragilis, **upgraded) as client:
        assert_holds(everything_stored(client, released["key"]), released["answers"], "the release's data")
        printed = user.run(fragilis, "run", "examples/loss.toml", "--json", **upgraded)
        assert json.loads(printed)["loss"]["mean"] > 0
