"""A process that answers heavy requests, one at a time, with the same application as its API.

It is sent an ASGI scope and then leads: it asks for each piece of the body, sends each piece of the answer,
and asks before it commits. It ends the moment that its API hangs up, however that came about.
"""

import asyncio
import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, NoReturn

import numpy as np
from fastapi import FastAPI
from starlette.types import Message

RECEIVE, COMMIT, DONE = "fragilis.receive", "fragilis.commit", "fragilis.done"
PIECE_BYTES = 2**20
REUSED_BYTES = 31 * 2**20
"""Once glibc has freed a block this large, it reuses smaller ones and does not map fresh pages for each."""


class _Link:
    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self.inbox: SimpleQueue[Any] = SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def ask(self, question: str) -> Any:
        self.connection.send({"type": question})
        return self.inbox.get()

    async def receive(self) -> Message:
        message: Message = self.ask(RECEIVE)
        return message

    async def send(self, message: Message) -> None:
        if message["type"] == "http.response.start":
            return self.connection.send(message)
        body = message.get("body", b"")
        for start in range(0, len(body), PIECE_BYTES):
            self.connection.send({"type": message["type"], "body": bytes(body[start : start + PIECE_BYTES])})

    def _listen(self) -> None:
        with suppress(EOFError, OSError):
            while True:
                self.inbox.put(self.connection.recv())
        os.killpg(os.getpid(), signal.SIGKILL)


def leave_signals_to_the_api() -> None:
    """A signal to the whole service must not cut short the requests that the API is still finishing."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: None)


def answer_requests(app: FastAPI, connection: Connection) -> NoReturn:
    os.setpgid(0, 0)  # A reader's own processes then end with this one.
    leave_signals_to_the_api()
    connection.send(os.getpid())
    np.empty(REUSED_BYTES, np.uint8)
    link = _Link(connection)
    app.state.service.ask_to_commit = lambda: link.ask(COMMIT)
    with asyncio.Runner() as loop:
        while True:
            loop.run(app(link.inbox.get(), link.receive, link.send))
            connection.send({"type": DONE})


def _spawned() -> NoReturn:
    from fragilis.jobs.runner import single_threaded
    from fragilis_api.app import create_app
    from fragilis_worker import logs

    connection = Connection(int(sys.argv[1]))
    settings = connection.recv()
    logs.configure(settings)
    with single_threaded():
        answer_requests(create_app(settings), connection)


if __name__ == "__main__":
    _spawned()
