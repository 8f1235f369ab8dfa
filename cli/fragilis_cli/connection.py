"""Finding the service: a URL, this user's `fragilis serve`, or else a stack for this command alone."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from fragilis.errors import ConflictError, InputError
from fragilis_cli import interrupts, terminal

if TYPE_CHECKING:
    from fragilis_cli.client import Client
    from fragilis_cli.embedded.compiler import Compiler
    from fragilis_cli.embedded.stack import Stack

WORKER_STOP_SECONDS = 3
"""The command's own job has ended or is cancelled by then, so a chunk in hand is not worth a longer wait."""


@dataclass(frozen=True)
class Connection:
    client: Client
    stack: Stack | None = None
    """The servers, where they run for this command alone."""
    compiler: Compiler | None = None


def is_named(url: str | None) -> bool:
    return bool(url or os.environ.get("FRAGILIS_URL"))


def is_served(url: str | None) -> bool:
    """Whether a service is named, or runs from the data folder."""
    if is_named(url):
        return True
    if os.name != "posix":
        raise InputError("the embedded servers need Linux, macOS or WSL; set FRAGILIS_URL to use a service")
    from fragilis_cli.embedded.folder import DataFolder, default_data_dir

    return bool(DataFolder(default_data_dir()).live_state().get("url"))


def compiling_for(url: str | None) -> AbstractContextManager[Compiler | None]:
    """Compile ahead, if this command will start workers of its own."""
    if is_served(url):
        return nullcontext()
    from fragilis_cli.embedded.compiler import compiler_if_due

    return compiler_if_due()


@contextmanager
def connect(url: str | None) -> Iterator[Client]:
    """A client, for a command that runs no job."""
    with open_connection(url) as connection:
        yield connection.client


@contextmanager
def open_connection(url: str | None, workers: int = 0, any_folder: bool = False) -> Iterator[Connection]:
    """`any_folder` lets a command that needs nothing stored go on while another holds the data folder."""
    from fragilis_cli.client import Client

    with interrupts.raising(), ExitStack() as exits:
        if is_served(url):
            yield Connection(exits.enter_context(Client(url)))
            return
        from fragilis_cli.listener import LOOPBACK, listen

        stack = _enter_stack(exits, any_folder)
        try:
            stack.start_service(exits.enter_context(listen(LOOPBACK, 0)), workers, shared=False)
            yield Connection(exits.enter_context(Client(stack.url, _key_for(stack))), stack)
        finally:
            for server in stack.servers:
                if server.name in ("worker", "api"):
                    server.stop_seconds = WORKER_STOP_SECONDS
            with interrupts.deferred():
                exits.close()


def _enter_stack(exits: ExitStack, any_folder: bool) -> Stack:
    from fragilis_cli.embedded.folder import default_data_dir
    from fragilis_cli.embedded.stack import Stack
    from fragilis_worker.settings import Settings

    Settings.from_environment()
    terminal.notice(f"Starting the servers on {default_data_dir()} (`fragilis serve` keeps them running)")
    try:
        return exits.enter_context(Stack(default_data_dir()))
    except ConflictError as error:
        if not any_folder:
            raise ConflictError(
                f"{error}; wait for it, or share the folder through `fragilis serve`"
            ) from None
        terminal.warn(f"{error}, so this command uses a temporary one, and what it stores will not be kept")
    return exits.enter_context(
        Stack(Path(exits.enter_context(tempfile.TemporaryDirectory(prefix="fragilis-"))))
    )


def _key_for(stack: Stack) -> str:
    """FRAGILIS_API_KEY chooses the project, as it would with `fragilis serve`."""
    from fragilis_cli.client import ApiError, Client

    if key := os.environ.get("FRAGILIS_API_KEY"):
        try:
            with Client(stack.url, key) as client:
                client.request("GET", "/v1/me")
            return key
        except ApiError as error:
            if error.status != 401:
                raise
            terminal.warn("FRAGILIS_API_KEY is no key of this data folder, so its default project is used")
    return stack.admin_key
