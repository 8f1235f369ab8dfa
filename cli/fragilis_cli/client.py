"""A typed client of the HTTP API."""

from __future__ import annotations

import hashlib
import json
import os
import random
import stat
import time
import uuid
import warnings
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

import httpx

from fragilis.errors import FragilisError, FragilisWarning, InputError
from fragilis.formats.origins import Remembered
from fragilis.formats.source import files_of
from fragilis.jobs.progress import Progress, following
from fragilis.version import __version__
from fragilis_cli.routes import route_of

if TYPE_CHECKING:
    from fragilis.curves.vulnerability import Model
    from fragilis.jobs.job_file import JobFile
    from fragilis.loss.answers import LossAnswer
    from fragilis.loss.expected.comparison import LossComparison
    from fragilis.schema import Request

Uploadable = Literal["record-sets", "surveys", "inventories", "hazards", "mappings", "region-sets", "models"]

POLL_SECONDS = 0.2
LAST_POLL_SECONDS = 0.04
"""The pause shrinks to this as a job nears its end."""
PATIENCE_SECONDS = 120
"""How long a wait or a submission carries on while the service is out of reach."""
BUSY_SECONDS = 600
"""How long a request goes on trying while the service answers 429."""
_PAGE = 1000


class ApiError(FragilisError):
    """The service refused a request or, where `status` is None, could not be reached."""

    def __init__(self, message: str, status: int | None = None, problems: list[str] | None = None) -> None:
        super().__init__(message)
        self.status, self.problems = status, problems or []


class JobError(FragilisError):
    """A job failed or was cancelled."""


@dataclass(frozen=True)
class Job:
    """A job as the service last reported it."""

    id: str
    name: str
    kind: str
    status: Literal["queued", "running", "succeeded", "failed", "cancelled"]
    progress: float
    error: str | None
    request: dict[str, Any] = field(repr=False)

    @classmethod
    def of(cls, answer: dict[str, Any]) -> Self:
        return cls(**{one.name: answer[one.name] for one in fields(cls)})


@dataclass(frozen=True)
class Upload:
    """What an upload stored, with its warnings."""

    ids: list[str]
    """One id, or one for each imported model; none after a dry run."""
    warnings: list[str]
    answer: dict[str, Any] = field(repr=False)
    """All that the service said, with what it detected."""

    @property
    def id(self) -> str:
        if len(self.ids) != 1:
            raise InputError(f"the upload stored {len(self.ids)} things, where one is needed")
        return self.ids[0]


class Client:
    """By default it reads FRAGILIS_URL and FRAGILIS_API_KEY, or else finds this user's `fragilis serve`."""

    def __init__(self, url: str | None = None, key: str | None = None) -> None:
        self.url, key = _locate(url, key)
        if not (key.isascii() and key.isprintable()):
            raise InputError("the key holds characters that no key has")
        self.stored_ids = Remembered[str]()
        """The service's id of each object that this client has stored, and the job's id of each result."""
        self._http = httpx.Client(
            base_url=self.url,
            headers={"Authorization": f"Bearer {key}"},
            timeout=httpx.Timeout(600, connect=10),
            trust_env=httpx.URL(self.url).host not in ("127.0.0.1", "::1", "localhost"),
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. A `with` block does this itself."""
        self._http.close()

    def request(self, method: str, route: str, **arguments: Any) -> httpx.Response:
        """Any route, such as `request("GET", "/v1/workers")`. Raises ApiError unless 2xx.

        While the service is busy, it waits as it is told and tries again.
        """
        deadline = time.monotonic() + BUSY_SECONDS
        response = self._send(method, route, arguments)
        while (pause := _pause_asked(response, arguments)) and time.monotonic() + pause < deadline:
            time.sleep(pause * random.uniform(1, 1.25))
            response = self._send(method, route, arguments)
        if response.is_success:
            return response
        if response.headers.get("content-type") != "application/problem+json":
            raise ApiError(
                f"the server answered {response.status_code} {response.reason_phrase}", response.status_code
            )
        problem = response.json()
        detail = f"there is nothing at {route}" if problem["detail"] == "Not Found" else problem["detail"]
        raise ApiError(detail, response.status_code, problem["problems"])

    def _send(self, method: str, route: str, arguments: dict[str, Any]) -> httpx.Response:
        try:
            return self._http.request(method, route, **arguments)
        except ValueError as error:
            raise InputError(f"the request cannot be sent: {error}") from None
        except httpx.HTTPError as error:
            raise ApiError(f"cannot reach {self._http.base_url.netloc.decode()}: {error}") from None

    def get(self, resource: str, id: str) -> dict[str, Any]:
        """One stored thing as plain JSON, such as `get("inventories", id)`."""
        answer: dict[str, Any] = self.request("GET", route_of(resource, id)).json()
        return answer

    def items(self, resource: str, **filters: Any) -> Iterator[dict[str, Any]]:
        """Everything in a list, a page at a time."""
        offset, total = 0, 1
        while offset < total:
            page = self.request(
                "GET", f"/v1/{resource}", params=filters | {"limit": _PAGE, "offset": offset}
            ).json()
            yield from page["items"]
            offset, total = offset + _PAGE, page["total"]

    def delete(self, resource: str, id: str) -> None:
        """Delete one stored thing. It is refused while another depends on it."""
        self.request("DELETE", route_of(resource, id))

    def upload(
        self, resource: Uploadable, /, *paths: str | Path, dry_run: bool = False, **options: Any
    ) -> Upload:
        """Send files, or the files of folders, as one upload."""
        route = f"/v1/{resource}/import" if resource in ("models", "mappings") else f"/v1/{resource}"
        answer = self.send_files("POST", route, paths, options | {"dry_run": dry_run})
        stored = [] if dry_run else answer["models"] if resource == "models" else [answer]
        return Upload([item["id"] for item in stored], answer["warnings"], answer)

    def upload_once(self, resource: Uploadable, paths: Sequence[Path], options: dict[str, Any]) -> Upload:
        """Upload, unless the same files are stored with the same options.

        A job file that is run twice would otherwise put its survey in the catalog twice. What depends on
        other stored things, which may have changed, is always sent anew.
        """
        if resource in ("models", "mappings") or "inventory" in options:
            return self.upload(resource, *paths, **options)
        files = files_of(paths)
        fingerprint = _fingerprint(files, options)
        for stored in self.items(resource):
            if stored.get("fingerprint") == fingerprint and stored.get("revision", 1) == 1:
                return Upload([stored["id"]], stored["warnings"], stored)
        return self.upload(resource, *files, **options | {"fingerprint": fingerprint})

    def send_files(self, method: str, route: str, paths: Any, options: Mapping[str, Any]) -> Any:
        with ExitStack() as opened:
            try:
                files = files_of(paths)
                parts = [("file", (file.name, opened.enter_context(file.open("rb")))) for file in files]
            except OSError as error:
                raise InputError(f"cannot read {error.filename}: {error.strerror}") from None
            return self.request(
                method, route, files=parts, data={"options": json.dumps(dict(options))}
            ).json()

    def submit(
        self,
        job: Mapping[str, Any] | str | Path | JobFile,
        idempotency_key: str | None = None,
        **objects: object,
    ) -> Job:
        """Submit a job or a job file. Its paths and objects, as in `fragilis.run`, are uploaded first."""
        from fragilis.jobs.job_file import JobFile
        from fragilis.jobs.registry import parse_request

        file = job if isinstance(job, JobFile) else JobFile.of(job)
        file.objects |= objects
        request = self.upload_paths(file, file.job, parse_request(file.job))
        if file.loss is None:
            file.refuse_unused_uploads()
        return self.post_job(request, idempotency_key)

    def post_job(self, request: Mapping[str, Any], idempotency_key: str | None = None) -> Job:
        """Submit a job that names only ids."""
        headers = {"Idempotency-Key": idempotency_key or str(uuid.uuid4())}
        try:
            return Job.of(self.request("POST", "/v1/jobs", json=request, headers=headers).json())
        except ApiError as error:
            if error.status not in (None, 502, 503, 504):
                raise
        time.sleep(2)  # The key makes one more try safe, whether or not the first was stored.
        return Job.of(self.request("POST", "/v1/jobs", json=request, headers=headers).json())

    def upload_paths(
        self, file: JobFile, data: dict[str, Any], parsed: Request, given: Container[str] = ()
    ) -> dict[str, Any]:
        """`data` with each path and object uploaded and replaced by its id. An upload may raise warnings."""

        def load(resource: Any, paths: list[Path], options: dict[str, Any]) -> str:
            upload = self.upload_once(resource, paths, options)
            for message in upload.warnings:
                warnings.warn(message, FragilisWarning, stacklevel=2)
            return upload.id

        def store(resource: str, value: object) -> str:
            from fragilis_cli import objects

            return objects.store(self, file, resource, value)

        return file.resolve(data, parsed, load, given, store)

    def job(self, id: str) -> Job:
        """The job's present `status`, `progress` and `error`."""
        return Job.of(self.get("jobs", id))

    def cancel(self, id: str) -> Job:
        """Stop a job that has not ended."""
        return Job.of(self.request("POST", route_of("jobs", id, "cancel")).json())

    def wait(self, id: str, progress: Progress | bool | None = None) -> Job:
        """Follow a job, through restarts of the service. Raises JobError unless it succeeds.

        `progress` is True for a bar, or a function that is called with the share done.
        """
        with following(progress) as follow:
            return self._wait(id, follow)

    def _wait(self, id: str, progress: Progress | None) -> Job:
        job, heard = self.job(id), time.monotonic()
        began = heard
        while job.status in ("queued", "running"):
            if progress:
                progress(job.progress)
            left = (time.monotonic() - began) * (1 / job.progress - 1) if job.progress else POLL_SECONDS * 2
            time.sleep(min(max(left / 2, LAST_POLL_SECONDS), POLL_SECONDS))
            try:
                job, heard = self.job(id), time.monotonic()
            except ApiError as error:
                if (
                    error.status not in (None, 429, 502, 503, 504)
                    or time.monotonic() > heard + PATIENCE_SECONDS
                ):
                    raise
        if job.status != "succeeded":
            raise JobError(f"job {id} failed: {job.error}" if job.error else f"job {id} was cancelled")
        if progress:
            progress(1.0)
        return job

    def result(self, id: str) -> Any:
        """A finished job's result, of the same class that `fragilis.run` gives."""
        from fragilis.jobs.registry import KINDS

        answer = self.request("GET", route_of("jobs", id, "result"))
        result = KINDS[self.job(id).kind].result.model_validate(answer.json(), extra="ignore")
        self.stored_ids.put(result, id)
        if isinstance(mapping := getattr(result, "mapping", None), str):
            self.stored_ids.put(getattr(result, "rules", result), mapping)
        return result

    def run(
        self, job: Mapping[str, Any] | str | Path, progress: Progress | bool | None = None, **objects: object
    ) -> Any:
        """Submit, wait, and give the result."""
        return self.result(self.wait(self.submit(job, None, **objects).id, progress).id)

    def model(self, id: str) -> Model:
        """A stored or built-in model."""
        from fragilis.curves.vulnerability import parse_model

        return parse_model(self.get("models", id), extra="ignore")

    def create_model(self, model: Model | Mapping[str, Any]) -> Model:
        """Store a model, and give it with its new id."""
        body = dict(model) if isinstance(model, Mapping) else model.model_dump(mode="json")
        return self.model(self.request("POST", "/v1/models", json=body).json()["id"])

    def loss(self, query: Mapping[str, Any], **objects: object) -> LossAnswer:
        """Expected damage and loss. Paths and objects in the query are uploaded first."""
        from fragilis.jobs.origins import QUERIES
        from fragilis.loss.answers import LossAnswer
        from fragilis.loss.queries import LossQuery

        body = self._with_ids(LossQuery, query, objects)
        answer = LossAnswer.model_validate(self.request("POST", "/v1/loss", json=body).json())
        QUERIES.put(answer, LossQuery.model_validate(body))
        return answer

    def compare_loss(self, query: Mapping[str, Any], **objects: object) -> LossComparison:
        """The same earthquake before and after a change of models."""
        from fragilis.loss.expected.comparison import LossComparison
        from fragilis.loss.queries import ComparisonQuery

        body = self._with_ids(ComparisonQuery, query, objects)
        return LossComparison.model_validate(self.request("POST", "/v1/loss/compare", json=body).json())

    def write_report(self, subject: Any, path: str | Path, **objects: object) -> None:
        """Save the HTML report of a loss query, a comparison or a job.

        A job is given by its id, its `Job`, or the result that this client fetched.
        """
        from fragilis.formats.by_path import write_file
        from fragilis.loss.queries import ComparisonQuery, LossQuery

        if isinstance(subject, Mapping) and "kind" not in subject:
            body = self._with_ids(ComparisonQuery if "after" in subject else LossQuery, subject, objects)
            return write_file(path, self.request("POST", "/v1/loss/report", json=body).content)
        id = subject if isinstance(subject, str) else subject.id if isinstance(subject, Job) else None
        if not (id := id or self.stored_ids.get(subject)):
            raise InputError(
                "write_report takes a loss query, a job's id, or a result that this client fetched"
            )
        write_file(path, self.request("GET", route_of("jobs", id, "report")).content)

    def _with_ids(self, kind: type[Request], query: Mapping[str, Any], objects: dict[str, object]) -> Any:
        from fragilis.jobs.job_file import JobFile
        from fragilis.schema import parse

        file = JobFile.of(query)
        file.objects |= objects
        body = self.upload_paths(file, file.job, parse(kind, file.job, "the query"))
        file.refuse_unused_uploads()
        return body

    def sign_in_link(self, role: str = "writer") -> str:
        """A link that signs a browser in to the web page, once."""
        key = self.request(
            "POST", "/v1/keys", json={"name": "web page", "role": role, "sign_in": True}
        ).json()
        return f"{self.url}/#sign-in={key['key']}"


def _pause_asked(response: httpx.Response, arguments: Mapping[str, Any]) -> int:
    """The seconds to wait before sending a request again; 0 if it is not to be, or cannot be, repeated."""
    seconds = response.headers.get("retry-after", "")
    is_busy = response.status_code == 429 and seconds.isdecimal()
    files = arguments.get("files") or {}
    parts = files.values() if isinstance(files, Mapping) else [part for _, part in files]
    bodies = [part[1] if isinstance(part, tuple) else part for part in parts]
    is_repeatable = isinstance(arguments.get("content") or b"", bytes | str) and all(
        isinstance(body, bytes | str) or body.seekable() for body in bodies
    )
    return max(int(seconds), 1) if is_busy and is_repeatable else 0


def _fingerprint(files: Sequence[Path], options: Mapping[str, Any]) -> str:
    digests = []
    for file in files:
        try:
            if not stat.S_ISREG(file.stat().st_mode):  # A pipe can be read only once.
                return uuid.uuid4().hex
            with file.open("rb") as opened:
                digests.append((file.name, hashlib.file_digest(opened, "sha256").hexdigest()))
        except OSError as error:
            raise InputError(f"cannot read {file}: {error.strerror}") from None
    return hashlib.sha256(json.dumps([__version__, digests, options]).encode()).hexdigest()


def _locate(url: str | None, key: str | None) -> tuple[str, str]:
    """The key of a local `fragilis serve` is sent to that server alone."""
    url, key = url or os.environ.get("FRAGILIS_URL"), key or os.environ.get("FRAGILIS_API_KEY")
    if not (url and key) and os.name == "posix":
        from fragilis_cli.embedded.folder import DataFolder, default_data_dir

        folder = DataFolder(default_data_dir())
        local_url = folder.live_state().get("url")
        if local_url and (url or local_url).rstrip("/").replace("//localhost:", "//127.0.0.1:") == local_url:
            url, key = local_url, key or folder.admin_key()
    if not url:
        raise InputError("no service to talk to: set FRAGILIS_URL, or start `fragilis serve`")
    try:
        is_web_address = httpx.URL(url).scheme in ("http", "https")
    except httpx.InvalidURL:
        is_web_address = False
    if not is_web_address:
        raise InputError("the service's URL must look like http://HOST:PORT")
    if not key:
        raise InputError("no key: set FRAGILIS_API_KEY")
    return url.rstrip("/"), key.strip()
