"""The `serve`, `api`, `worker`, `migrate` and `compile` commands."""

import os
import signal
import socket
import threading
from pathlib import Path
from typing import Annotated

import typer

from fragilis.errors import InputError
from fragilis_cli import terminal
from fragilis_cli.embedded.wheels import require_servers
from fragilis_cli.listener import LOOPBACK, listen

app = typer.Typer()
PANEL = "Servers"
DEFAULT_PORT = 8000

DataDir = Annotated[
    Path | None,
    typer.Option(help="Where the embedded database lives.", show_default="~/.local/share/fragilis"),
]
Host = Annotated[str, typer.Option(help="The address to listen on; 0.0.0.0 admits other machines.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")]


def default_workers() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, 8)


@app.command(rich_help_panel=PANEL)
def serve(
    data_dir: DataDir = None,
    port: Port = DEFAULT_PORT,
    workers: Annotated[
        int | None,
        typer.Option(min=0, max=48, help="Worker processes.", show_default="one per core, up to 8"),
    ] = None,
    host: Host = LOOPBACK,
) -> None:
    """Run PostgreSQL, Redis, the API with its web page, and the workers, until Ctrl-C."""
    require_servers()
    from fragilis_api.tiles import tiles_of
    from fragilis_cli.client import Client
    from fragilis_cli.embedded.compiler import compiler_process
    from fragilis_cli.embedded.folder import default_data_dir
    from fragilis_cli.embedded.stack import Stack
    from fragilis_worker.settings import Settings

    tiles_of(Settings.from_environment())
    stopping = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is not signal.SIG_IGN or number != signal.SIGHUP:  # Respect nohup.
            signal.signal(number, lambda *_: stopping.set())
    with (
        compiler_process(is_heard=True) as compiler,
        Stack(data_dir or default_data_dir()) as stack,
        listen(host, port) as listener,
    ):
        stack.start_service(listener, default_workers() if workers is None else workers, shared=True)
        with Client(stack.url, stack.admin_key) as client:
            link = client.sign_in_link()
        key_source = (
            "FRAGILIS_ADMIN_KEY" if os.environ.get("FRAGILIS_ADMIN_KEY") else stack.folder.path / "admin-key"
        )
        typer.echo(f"Fragilis is ready at {stack.url}")
        typer.echo(f"  Sign in (once): {link}")
        typer.echo(f"  Data and logs:  {stack.folder.path}")
        typer.echo(f"  Admin key:      in {key_source}")
        while not stopping.wait(0.25):
            stack.revive(lambda message: typer.echo(message, err=True))
            compiler.poll()  # Or it would linger once it has ended.


@app.command(rich_help_panel=PANEL)
def api(
    port: Port = DEFAULT_PORT,
    host: Host = LOOPBACK,
    fd: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run the API on your own PostgreSQL and Redis."""
    from fragilis_worker.settings import Settings

    settings = Settings.from_environment("database_url", "broker_url", "admin_key")
    listener = listen(host, port) if fd is None else socket.socket(fileno=fd)
    _one_blas_thread()
    from fragilis_api.server import run_api

    run_api(settings, listener)


@app.command(rich_help_panel=PANEL)
def worker(processes: Annotated[int, typer.Option(min=1, max=512, help="Each uses one core.")] = 1) -> None:
    """Run chunks of jobs from your own PostgreSQL and Redis. SIGTERM lets those in hand finish."""
    from fragilis_worker.settings import Settings

    settings = Settings.from_environment("database_url", "broker_url")
    _one_blas_thread()
    from fragilis_worker.app import run_worker

    raise typer.Exit(run_worker(settings, processes))


@app.command(rich_help_panel=PANEL)
def migrate() -> None:
    """Bring your own PostgreSQL database to this release's schema."""
    from fragilis_db.connection import make_engine
    from fragilis_db.migrate import revisions, upgrade
    from fragilis_worker.settings import Settings

    upgrade(make_engine(Settings.from_environment("database_url").database_url))
    typer.echo(f"The database is at revision {revisions()[-1]}.")


@app.command("compile", rich_help_panel=PANEL)
def compile_ahead(
    quiet: Annotated[bool, typer.Option("--quiet", help="Say nothing if there is nothing to do.")] = False,
) -> None:
    """Compile the numerical code for this machine now, so that no job waits for the compiler."""
    _one_blas_thread()
    from fragilis.jobs import warm_up
    from fragilis_cli.embedded.compiler import announced

    if warm_up.is_due():
        with announced():
            warm_up.compile_all()
    elif quiet:
        return
    if not warm_up.is_complete():
        raise InputError(
            "the compiled code cannot be kept; set NUMBA_CACHE_DIR to a writable folder with room"
        )
    terminal.notice("The code is compiled.")


def _one_blas_thread() -> None:
    """Set before NumPy loads, which spares each process its idle threads."""
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")
