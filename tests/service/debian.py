"""Servers from Debian's packages, as operators run them: PgBouncer, and PostgreSQL and Redis with TLS."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from sqlalchemy import make_url

from fragilis_cli.embedded.process import Server

PGBOUNCER = {"pool_mode": "transaction", "server_login_retry": 1, "query_wait_timeout": 5}
"""As docs/how-to/deployment.md advises."""


def installed(name):
    folders = [*os.get_exec_path(), "/usr/sbin", *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    return shutil.which(name, path=os.pathsep.join(folders))


def required(name):
    return installed(name) or pytest.skip(f"{name} is not installed")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def as_owner(folder):
    """None of these servers runs as root. Gives the folder to the user that they run as."""
    if os.geteuid() != 0:
        return {"cwd": folder}
    nobody = pwd.getpwnam("nobody")
    for path in (folder, *folder.iterdir()):
        os.chown(path, nobody.pw_uid, nobody.pw_gid)
    return {"cwd": folder, "user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


@contextmanager
def own_folder():
    with tempfile.TemporaryDirectory(prefix="fragilis-test-", dir="/tmp") as name:
        yield Path(name)


@contextmanager
def running(folder, command, ready, stop_signal=signal.SIGTERM):
    """Until the block ends. `ready` is what the server's log says once it listens."""
    name = Path(command[0]).name
    log = folder / f"{name}.log"
    server = Server(name, list(map(str, command)), log, stop_signal, options=as_owner(folder))
    server.start()
    try:
        server.wait_until(lambda: ready in log.read_text())
        yield server
    finally:
        server.stop()


@contextmanager
def pgbouncer(database_url):
    """The URL of a pooler in front of an embedded PostgreSQL, with fewer connections than it has clients."""
    with own_folder() as folder:
        settings = PGBOUNCER | {"unix_socket_dir": folder, "auth_type": "any", "default_pool_size": 4}
        lines = ["[databases]", f"postgres = host={make_url(database_url).query['host']} user=fragilis"]
        lines += ["[pgbouncer]", *(f"{name} = {value}" for name, value in settings.items())]
        (folder / "pgbouncer.ini").write_text("\n".join(lines) + "\n")
        with running(folder, [required("pgbouncer"), "pgbouncer.ini"], "process up"):
            yield f"postgresql://fragilis@/postgres?host={folder}&port=6432"


def make_certificate(folder):
    command = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=test"
    command += " -addext subjectAltName=IP:127.0.0.1 -keyout server.key -out server.crt"
    subprocess.run([required("openssl"), *command.split()], cwd=folder, check=True, capture_output=True)
    return folder / "server.crt"


@contextmanager
def postgres_with_tls():
    """The URL of a server that refuses any other connection, and whose certificate is checked."""
    programs = Path(required("initdb")).resolve().parent
    with own_folder() as folder:
        certificate, port = make_certificate(folder), free_port()
        (folder / "password").write_text("a-password")
        (folder / "rules").write_text("hostssl all all 127.0.0.1/32 scram-sha-256\n")
        making = [programs / "initdb", "data", "-U", "fragilis", "--pwfile=password", "--no-sync"]
        subprocess.run(
            [*making, "--locale=C", "-E", "UTF8"], check=True, capture_output=True, **as_owner(folder)
        )
        command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", port, "-k", "", "--ssl=on"]
        command += [f"--ssl_cert_file={certificate}", f"--ssl_key_file={folder}/server.key"]
        with running(folder, [*command, f"--hba_file={folder}/rules"], "ready to accept", signal.SIGINT):
            checked = f"sslmode=verify-full&sslrootcert={certificate}"
            yield f"postgresql://fragilis:a-password@127.0.0.1:{port}/postgres?{checked}"


@contextmanager
def redis_with_tls():
    with own_folder() as folder:
        certificate, port = make_certificate(folder), free_port()
        command = [
            required("redis-server"),
            "--bind",
            "127.0.0.1",
            "--port",
            0,
            "--tls-port",
            port,
            "--save",
            "",
        ]
        command += [
            "--tls-cert-file",
            certificate,
            "--tls-key-file",
            "server.key",
            "--tls-auth-clients",
            "no",
        ]
        with running(folder, [*command, "--requirepass", "a-password"], "Ready to accept"):
            yield f"rediss://:a-password@127.0.0.1:{port}/0?ssl_ca_certs={certificate}"


@contextmanager
def redis_in_cluster_mode():
    with own_folder() as folder:
        port = free_port()
        command = [required("redis-server"), "--bind", "127.0.0.1", "--port", port, "--save", ""]
        with running(
            folder, [*command, "--cluster-enabled", "yes", "--cluster-port", free_port()], "Ready to"
        ):
            yield f"redis://127.0.0.1:{port}"
