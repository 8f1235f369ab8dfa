"""The schema: migrations agree with the tables, may race, and carry stored data forward."""

import json
import pkgutil
import subprocess
import uuid
from datetime import timedelta
from importlib import import_module

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text

from fragilis_db import migrate, tables
from fragilis_db.connection import make_engine, make_sessions
from fragilis_db.queries import chunks, jobs, models, recovery
from fragilis_db.tables.access import DEFAULT_PROJECT
from fragilis_db.tables.base import Base
from tests.service.harness import FRAGILIS, wait_for
from tests.service.samples import MODEL


def run_migrate(cluster, url):
    environment = cluster.environment | {"FRAGILIS_DATABASE_URL": url}
    return subprocess.Popen([*FRAGILIS, "migrate"], env=environment, stderr=subprocess.PIPE, text=True)


def test_the_migrations_build_the_tables_that_the_code_declares(cluster):
    for module in pkgutil.iter_modules(tables.__path__):
        import_module(f"{tables.__name__}.{module.name}")
    with cluster.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []


def test_two_processes_may_migrate_at_once(cluster):
    url = cluster.new_database()
    engine = make_engine(url)
    with engine.begin() as starter:  # Holds both at the line, so that they truly race.
        starter.execute(text("SELECT pg_advisory_xact_lock(:lock)"), {"lock": migrate.MIGRATION_LOCK})
        racers = [run_migrate(cluster, url) for _ in range(2)]
        waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
        wait_for(lambda: cluster.sql(waiting) == [(2,)])
    assert [(racer.communicate()[1], racer.returncode) for racer in racers] == [("", 0), ("", 0)]
    with engine.connect() as connection:
        assert migrate.current_revision(connection) == migrate.revisions()[-1]
        assert connection.scalar(text("SELECT count(*) FROM projects")) == 1


@pytest.mark.parametrize("revision", migrate.revisions()[:-1])
def test_a_model_stored_under_an_earlier_schema_survives_the_upgrade(cluster, revision):
    engine, model_id = make_engine(cluster.new_database()), uuid.uuid4()
    migrate.upgrade(engine, revision)
    with engine.begin() as connection:
        connection.execute(
            text("""INSERT INTO resources VALUES (:id, :project, 'models', 'old', 1, '[]', '{}');
                    INSERT INTO models VALUES (:id, :document)"""),
            {"id": model_id, "project": DEFAULT_PROJECT, "document": json.dumps(MODEL)},
        )
    migrate.upgrade(engine)
    with make_sessions(engine)() as session:
        assert list(models.load(session, DEFAULT_PROJECT, str(model_id)).medians) == [0.3, 0.9]


def test_the_jobs_that_a_release_left_unfinished_are_taken_up(cluster):
    engine, waiting, begun = make_engine(cluster.new_database()), uuid.uuid4(), uuid.uuid4()
    migrate.upgrade(engine, "0003")
    insert = """
        INSERT INTO resources VALUES (:id, :project, 'jobs', 'old', 1, '[]', '{}');
        INSERT INTO jobs (id, project_id, kind, request, status, estimated_seconds, core_seconds, build,
                          chunks, chunks_done)
        VALUES (:id, :project, 'fragility', '{}', :status, 1, 0, :build, 2 * :number, :number);
        INSERT INTO chunks (job_id, number, stage, state, attempts)
        VALUES (:id, :number, :stage, 'queued', 0)"""
    with engine.begin() as connection:
        for row in ((waiting, "queued", None, 0, "plan"), (begun, "running", "0.1.0", 2, "run")):
            values = dict(zip(("id", "status", "build", "number", "stage"), row, strict=True))
            connection.execute(text(insert), values | {"project": DEFAULT_PROJECT})
    migrate.upgrade(engine)
    with make_sessions(engine)() as session:
        assert [jobs.lock(session, job).progress for job in (waiting, begun)] == [0, 2 / 5]
        life = timedelta(minutes=1)
        assert chunks.claim(session, begun, 2, "worker", "new", life) is None
        assert [notice.job_id for notice in recovery.restart_orphans(session, "new", life)] == [begun]
        for job in (waiting, begun):
            assert chunks.claim(session, job, 0, "worker", "new", life).stage == "plan"
            assert (jobs.lock(session, job).status, jobs.lock(session, job).progress) == ("running", 0)


def test_a_database_from_a_newer_release_is_refused(cluster):
    url = cluster.new_database()
    engine = make_engine(url)
    migrate.upgrade(engine)
    with engine.begin() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    process = run_migrate(cluster, url)
    assert "newer Fragilis" in process.communicate()[1]
    assert process.returncode == 1
