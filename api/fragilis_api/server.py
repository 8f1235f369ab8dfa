"""Serving the application."""

import gc
import logging
import socket

import uvicorn
from fastapi import FastAPI
from sqlalchemy.orm import configure_mappers

from fragilis.jobs.runner import single_threaded
from fragilis_api.app import create_app
from fragilis_worker import logs
from fragilis_worker.broker import refuse_cluster
from fragilis_worker.settings import Settings

SOUND_KEY_LENGTH = 24

log = logging.getLogger(__name__)


def run_api(settings: Settings, listener: socket.socket) -> None:
    """Answer on a bound socket until told to stop, then finish the requests in hand."""
    logs.configure(settings)
    if len(settings.admin_key) < SOUND_KEY_LENGTH:
        log.warning(
            "FRAGILIS_ADMIN_KEY is short enough to guess; use %d or more characters", SOUND_KEY_LENGTH
        )
    refuse_cluster(settings.broker_url)
    app = create_app(settings)
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=20,
    )
    _prepare(app)
    gc.freeze()  # Spares each full collection a walk through everything that was imported.
    log.info("listening on %s port %d", *listener.getsockname()[:2])
    with single_threaded():
        if settings.start_method == "fork":
            app.state.service.admission.processes.fork_template(app, listener)
        uvicorn.Server(config).run(sockets=[listener])


def _prepare(app: FastAPI) -> None:
    """Do once what the first request of every forked process would otherwise pay for.

    FastAPI builds a router's routes when it first tries a path against them.
    """
    configure_mappers()
    for route in app.routes:
        route.matches({"type": "http", "method": "GET", "path": "/v1/", "root_path": "", "headers": []})
