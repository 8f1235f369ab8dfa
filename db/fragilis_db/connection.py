"""Connecting to PostgreSQL."""

from functools import lru_cache

import psycopg2
from psycopg2 import errorcodes
from sqlalchemy import URL, Connection, Engine, create_engine, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, InterfaceError, OperationalError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.orm import Session, sessionmaker

from fragilis.errors import InputError

Sessions = sessionmaker[Session]

# A connection that the network has cut must fail within seconds, not after TCP's quarter of an hour.
_CONNECT = {
    "connect_timeout": 5,
    "keepalives_idle": 5,
    "keepalives_interval": 2,
    "keepalives_count": 3,
    "tcp_user_timeout": 15_000,
    "client_encoding": "utf8",
}


def parse_url(text: str) -> URL:
    """Any spelling of a PostgreSQL URL, with psycopg2 as its driver. Errors never repeat the URL."""
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError("FRAGILIS_DATABASE_URL must look like postgresql://USER:PASSWORD@HOST/DATABASE")
    return url.set(drivername="postgresql+psycopg2")


def make_engine(url: str, pool_size: int = 2, overflow: int = 2) -> Engine:
    """A lazy engine. Make a new one after each fork."""
    parsed = parse_url(url)
    return create_engine(
        parsed,
        pool_size=pool_size,
        max_overflow=overflow,
        pool_pre_ping=True,
        hide_parameters=True,
        connect_args={name: value for name, value in _CONNECT.items() if name not in parsed.query},
    )


def make_sessions(engine: Engine) -> Sessions:
    return sessionmaker(engine, expire_on_commit=False)


def without_transaction(sessions: Sessions) -> Session:
    """A session in which each message is a transaction of its own. In between it pins nothing."""
    return sessions(bind=_autocommitting(sessions.kw["bind"]))


@lru_cache(maxsize=1)
def _autocommitting(engine: Engine) -> Engine:
    return engine.execution_options(isolation_level="AUTOCOMMIT")


def limit_waits(connection: Connection, idle_seconds: float, lock_seconds: float) -> None:
    """For this transaction alone, as a pooler requires, and in place of the server's own. 0 is no limit."""
    idle, lock = (min(round(1000 * seconds), 2**31 - 1) for seconds in (idle_seconds, lock_seconds))
    connection.exec_driver_sql(
        f"SET LOCAL idle_in_transaction_session_timeout = {idle}; SET LOCAL lock_timeout = {lock}"
    )


def stop_with_client(connection: Connection) -> None:
    """Have a long statement notice that this process has gone. Servers before 14, or on Windows, cannot."""
    connection.exec_driver_sql(
        "SELECT set_config('client_connection_check_interval', '500', true) "
        "WHERE current_setting('server_version_num')::int >= 140000 "
        "AND version() !~* 'windows|visual c|msvc|mingw'"
    )


def has_room(engine: Engine) -> bool:
    """Whether the server can write a megabyte. That is a temporary file, which leaves no row and no log."""
    try:
        with engine.begin() as connection:
            connection.exec_driver_sql(
                "SET LOCAL work_mem = '64kB'; SET LOCAL temp_tablespaces = ''; "
                "SELECT count(*) FROM unnest(array_fill(repeat('x', 1000), ARRAY[1000]))"
            )
    except DBAPIError as error:
        if is_disk_full(error):
            return False
        if _code(error) != errorcodes.CONFIGURATION_LIMIT_EXCEEDED:  # `temp_file_limit` forbids the trial.
            raise
    return True


def is_disk_full(error: BaseException) -> bool:
    """A server whose log has no room drops the connection, and only its last words say why."""
    if _code(error):
        return _code(error) == errorcodes.DISK_FULL
    return is_outage(error) and "No space left on device" in str(getattr(error, "orig", error))


def is_locked_out(error: BaseException) -> bool:
    return _code(error) == errorcodes.LOCK_NOT_AVAILABLE


def _code(error: BaseException) -> str | None:
    return getattr(getattr(error, "orig", error), "pgcode", None)


def is_outage(error: BaseException) -> bool:
    """Whether the error says that PostgreSQL is out of reach, so that the same call may work later."""
    if isinstance(error, DBAPIError) and error.connection_invalidated:
        return True
    if isinstance(error, OperationalError | InterfaceError):
        error = error.orig or error
    if isinstance(error, psycopg2.OperationalError):
        exceeds_a_limit = (error.pgcode or "").startswith("54")
        return not exceeds_a_limit
    if type(error) is psycopg2.DatabaseError:  # How libpq reports a connection lost in mid-statement.
        return error.pgcode is None
    return isinstance(error, psycopg2.InterfaceError | PoolTimeoutError)
