"""What one API process holds for its whole life."""

import asyncio
from collections.abc import Callable

from sqlalchemy import Connection, event
from sqlalchemy.orm import Session

from fragilis.build import running_build
from fragilis_api.disk import Disk
from fragilis_api.heavy.admission import Admission
from fragilis_api.metrics import Metrics
from fragilis_api.tiles import tiles_of
from fragilis_db import connection
from fragilis_db.queries import storage
from fragilis_worker.broker import Broker
from fragilis_worker.settings import Settings

OPEN_TRANSACTIONS = 12
"""Requests past this wait their turn before they take a thread, so none can starve for a connection."""
LOCK_SECONDS = 0.1
"""How long a light request waits for a lock before it lets go of its connection."""


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.tiles = tiles_of(settings)
        self.engine = connection.make_engine(settings.database_url, pool_size=OPEN_TRANSACTIONS, overflow=8)
        self.sessions = connection.make_sessions(self.engine)
        self.transactions = connection.make_sessions(self.engine)
        """The routes' sessions, with their time limits and the project's quota."""
        event.listen(self.transactions, "after_begin", self._limit_waits)
        event.listen(self.transactions, "before_commit", self._before_commit)
        self.broker = Broker(settings.broker_url)
        self.build = running_build()
        self.turns = asyncio.Semaphore(OPEN_TRANSACTIONS)
        self.admission = Admission(settings)
        self.disk = Disk(self.engine, settings.database_folder)
        self.metrics = Metrics(self.admission.queue)
        self.ask_to_commit: Callable[[], object] | None = None
        """Set in a process that answers heavy requests."""

    @property
    def is_child(self) -> bool:
        return self.ask_to_commit is not None

    def _limit_waits(self, session: Session, _: object, opened: Connection) -> None:
        connection.limit_waits(
            opened, self.settings.max_request_seconds, 0 if self.is_child else LOCK_SECONDS
        )
        if self.is_child:
            connection.stop_with_client(opened)

    def _before_commit(self, session: Session) -> None:
        storage.enforce_quota(session, self.settings.max_project_bytes)
        if self.ask_to_commit:
            self.ask_to_commit()
