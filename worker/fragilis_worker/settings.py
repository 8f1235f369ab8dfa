"""The servers' settings, from `FRAGILIS_*` environment variables."""

import os
import sys
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self

import psutil

from fragilis.errors import InputError

MEBIBYTE = 2**20
START_METHODS = ("fork", "spawn")
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _default_api_memory() -> int:
    """Half that of the machine or the container, and enough for the largest inputs in any case."""
    limits = [Path(name).read_text().strip() for name in _CONTAINER_LIMITS if os.access(name, os.R_OK)]
    memory = min([psutil.virtual_memory().total, *(int(text) for text in limits if text.isdigit())])
    return max(memory // 2, 4096 * MEBIBYTE)


@dataclass(frozen=True)
class Settings:
    """Each field is read from the variable of its name, such as FRAGILIS_LEASE_SECONDS."""

    database_url: str = field(default="", repr=False)
    """PostgreSQL's address, such as `postgresql://fragilis:PASSWORD@host/fragilis`. `serve` needs none."""
    broker_url: str = field(default="", repr=False)
    """Redis's address, such as `redis://:PASSWORD@host:6379/0`. `serve` needs none."""
    admin_key: str = field(default="", repr=False)
    """The operator's key, which only the API needs. Without it, `serve` keeps one in its data folder."""
    lease_seconds: float = 20.0
    """How long a silent worker keeps its chunk before another takes it. Set it alike on every worker."""
    max_chunk_seconds: float = 1800.0
    """A chunk that runs for longer fails its job."""
    max_job_seconds: float = 36_000.0
    """A job that is estimated at more core-seconds is refused with 422."""
    max_queued_jobs: int = 500
    """The unfinished jobs that a project may have. One more is refused with 429."""
    max_upload_bytes: int = 512 * MEBIBYTE
    """A larger upload is refused with 413."""
    max_json_bytes: int = 16 * MEBIBYTE
    """A larger JSON body is refused with 413."""
    requests_per_minute: int = 12_000
    """For each key and API process. Further requests get 429, with `Retry-After`."""
    api_memory_bytes: int = _default_api_memory()
    """The resident memory of one API and its processes together. Below 1 GiB little will fit."""
    heavy_processes: int = min(max((os.cpu_count() or 1) // 2, 2), 4)
    """How many heavy requests run at once. One more process is kept for those of under 0.25 s."""
    heavy_wait_seconds: float = 15.0
    """How long a heavy request waits to start before it gets 429. A project may have 64 waiting."""
    max_request_seconds: float = 600.0
    """How long a heavy request may run, and how long a key's only heavy request may wait."""
    max_project_bytes: int = 0
    """The quota of each project that has none of its own. There is no quota unless it is set."""
    database_folder: str = ""
    """Where PostgreSQL keeps its files, if that is on this machine. The API can then report a full disk."""
    map_tiles: str = field(default="", repr=False)
    """A tile server for the page's maps, such as `https://tiles.example.org/{z}/{x}/{y}.png`."""
    map_attribution: str = ""
    """The credit that those tiles ask for, as plain text."""
    start_method: str = "fork" if sys.platform == "linux" else "spawn"
    """`fork` or `spawn`: how processes start. macOS's own libraries do not survive a fork."""

    def __post_init__(self) -> None:
        if self.start_method not in START_METHODS:
            raise InputError(f"FRAGILIS_START_METHOD must be fork or spawn, not {self.start_method!r}")

    @classmethod
    def from_environment(cls, *required: str) -> Self:
        values: dict[str, Any] = {}
        for setting in fields(cls):
            variable = f"FRAGILIS_{setting.name.upper()}"
            if text := os.environ.get(variable, "").strip():
                kind = type(setting.default)
                values[setting.name] = text if kind is str else _positive(variable, text, kind)
            elif setting.name in required:
                raise InputError(f"{variable} is not set")
        return cls(**values)


def _positive(variable: str, text: str, kind: type) -> float:
    try:
        number: float = kind(text)
    except ValueError:
        number = 0
    if not 0 < number < 1e15:
        raise InputError(
            f"{variable} must be a positive {'whole ' if kind is int else ''}number, not {text!r}"
        )
    return number
