"""docker-compose.yml, checked as far as it can be with no Docker engine."""

import re
import socket
import subprocess

import pytest
import yaml

from tests.reference import ROOT
from tests.service.harness import FRAGILIS, Api, is_ready, wait_for
from tests.service.samples import numbers, small_job, undisturbed

TEXT = (ROOT / "docker-compose.yml").read_text()
COMPOSE = yaml.safe_load(TEXT)
SERVICES = COMPOSE["services"]


def test_no_secret_has_a_default():
    variables = re.findall(r"\$\{(?!FRAGILIS_MAP_\w+:-\})(\w+)(.{2})", TEXT)  # The map's may be left empty.
    assert {name for name, _ in variables} == {"POSTGRES_PASSWORD", "REDIS_PASSWORD", "FRAGILIS_ADMIN_KEY"}
    assert {operator for _, operator in variables} == {":?"}


def test_workers_can_be_scaled_and_only_the_api_is_published():
    assert "container_name" not in SERVICES["worker"]
    published = {name: service["ports"] for name, service in SERVICES.items() if "ports" in service}
    assert published == {"api": ["127.0.0.1:8000:8000"]}


@pytest.mark.parametrize("name", SERVICES)
def test_volumes_and_dependencies_are_declared(name):
    for mount in SERVICES[name].get("volumes", []):
        assert mount.split(":")[0] in COMPOSE["volumes"]
    for needed, how in SERVICES[name].get("depends_on", {}).items():
        assert ("healthcheck" in SERVICES[needed]) == (how["condition"] == "service_healthy")


@pytest.mark.slow
def test_its_own_commands_and_variables_run_a_job(cluster):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    here = {
        "FRAGILIS_DATABASE_URL": cluster.new_database(),
        "FRAGILIS_BROKER_URL": f"{cluster.stack.redis.url}?virtual_host=1",
        "FRAGILIS_ADMIN_KEY": "a key from the .env file, long enough",
    }

    def localised(words):
        return [word.replace("0.0.0.0", "127.0.0.1").replace("8000", port) for word in words]

    def launch(name):
        program, *arguments = localised(SERVICES[name]["command"])
        assert program == "fragilis"
        unset = dict.fromkeys(here, "")
        given = {
            key: here.get(key, re.sub(r"\$\{\w+:-(.*)\}", r"\1", value))  # As Compose fills in a default.
            for key, value in SERVICES[name]["environment"].items()
        }
        return cluster.start(f"compose-{name}", FRAGILIS + arguments, unset | given)

    assert launch("migrate").process.wait() == 0
    parts = [launch(name) for name in ("api", "worker", "worker")]
    url = f"http://127.0.0.1:{port}"
    wait_for(lambda: is_ready(url))
    _, _, *check = localised(SERVICES["api"]["healthcheck"]["test"])
    assert subprocess.run([FRAGILIS[0], *check], env={}).returncode == 0
    api = Api(url, here["FRAGILIS_ADMIN_KEY"])
    wait_for(lambda: api.get("/v1/workers").json()["total"] == 2)
    assert numbers(api.run(small_job())) == undisturbed(small_job())
    for part in parts:
        part.stop()
