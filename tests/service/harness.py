"""Real servers for tests and benchmarks: PostgreSQL, Redis, the API and workers, each its own process."""

import json
import os
import sys
import time
import uuid
from contextlib import ExitStack, contextmanager, nullcontext, suppress

import httpx
from sqlalchemy import text

from fragilis_cli.embedded.process import Server
from fragilis_cli.embedded.stack import Stack
from fragilis_cli.listener import listen
from fragilis_db.connection import make_engine

FRAGILIS = [sys.executable, "-m", "fragilis_cli"]


def wait_for(condition, seconds=120, what="the condition"):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.05)
    return value


class Api(httpx.Client):
    """An HTTP client with one key."""

    def __init__(self, url, key):
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        super().__init__(base_url=url, headers=headers, timeout=300, trust_env=False, verify=False)
        self.key = key

    def upload(self, route, *files, **options):
        """POST paths, or (name, content) pairs, to `/v1/ROUTE`. Gives the response."""
        parts = [
            ("file", file if isinstance(file, tuple) else (file.name, file.read_bytes())) for file in files
        ]
        return self.post(f"/v1/{route}", files=parts, data={"options": json.dumps(options)})

    def stored(self, route, *files, **options):
        """Upload, and give the new id."""
        response = self.upload(route, *files, **options)
        assert response.status_code == 201, response.text
        return response.json()["id"]

    def submit(self, job):
        response = self.post("/v1/jobs", json=job)
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def job(self, job_id):
        return self.get(f"/v1/jobs/{job_id}").json()

    def wait(self, job_id, seconds=400):
        """The job, once it has ended."""
        return wait_for(
            lambda: (job := self.job(job_id)).get("finished_at") and job, seconds, f"job {job_id}"
        )

    def result(self, job_id):
        job = self.wait(job_id)
        assert job["status"] == "succeeded", job["error"]
        return self.get(f"/v1/jobs/{job_id}/result").json()

    def run(self, job):
        """Submit, wait, and give the result."""
        return self.result(self.submit(job))


class Cluster:
    """A migrated database and an API. Workers are added one by one."""

    def __init__(self, stack, exits, settings, environment=os.environ):
        self.stack, self._exits = stack, exits
        self.environment = environment | stack.environment
        self.environment |= {f"FRAGILIS_{name.upper()}": str(value) for name, value in settings.items()}
        self.engine = make_engine(stack.postgres.url)
        exits.callback(self.engine.dispose)
        self.api, self.url = self.start_api()
        self.operator = self.client(stack.admin_key)

    def client(self, key):
        return self._exits.enter_context(Api(self.url, key))

    def new_project(self, role="admin"):
        """A client in a project of its own."""
        project = self.operator.post("/v1/projects", json={"name": uuid.uuid4().hex}).json()
        key = self.operator.post("/v1/keys", json={"name": "test", "role": role, "project": project["id"]})
        return self.client(key.json()["key"])

    def start(self, name, command, environment=None, **options):
        log = self.stack.folder.path / "logs" / f"{name}.log"
        server = Server(
            name, command, log, options={"env": self.environment | (environment or {}), **options}
        )
        self._exits.callback(server.stop)
        server.start()
        return server

    def start_api(self, environment=None, command=FRAGILIS):
        listener = self._exits.enter_context(listen("127.0.0.1", 0))
        command = [*command, "api", "--fd", str(listener.fileno())]
        server = self.start("api", command, environment, pass_fds=[listener.fileno()])
        url = f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.wait_until(lambda: is_ready(url))
        return server, url

    def start_worker(self, processes=1, command=FRAGILIS, environment=None):
        return self.start("worker", [*command, "worker", "--processes", str(processes)], environment)

    def live_workers(self):
        return self.operator.get("/v1/workers").json().get("items", [])

    def sql(self, query, **values):
        with self.engine.begin() as connection:
            result = connection.execute(text(query), values)
            return result.all() if result.returns_rows else None

    def new_database(self):
        """The URL of a new, empty database on the same server."""
        name = f"test_{uuid.uuid4().hex}"
        with self.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
            connection.execute(text(f"CREATE DATABASE {name}"))
        return self.stack.postgres.url.replace("@/postgres?", f"@/{name}?")

    def log(self, name):
        return (self.stack.folder.path / "logs" / f"{name}.log").read_text()


def is_ready(url):
    with suppress(httpx.HTTPError):
        return httpx.get(f"{url}/readyz", timeout=2, trust_env=False, verify=False).is_success
    return False


@contextmanager
def running_cluster(folder, through=nullcontext, **settings):
    """`settings` are the FRAGILIS_* variables in lower case, such as `lease_seconds=3`.

    `through` is a context that takes PostgreSQL's URL, and gives the one for the API and the workers.
    """
    with Stack(folder) as stack, ExitStack() as exits:
        stack.migrate()
        url = exits.enter_context(through(stack.postgres.url))
        yield Cluster(stack, exits, settings | {"database_url": url})
