"""Which worker processes are alive, and how much work waits for them."""

from datetime import timedelta

from sqlalchemy import ScalarSelect, delete, func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from fragilis_db.tables.jobs import UNFINISHED, Chunk, Job, Worker

FORGET_AFTER = timedelta(hours=1)


def announce(session: Session, name: str, build: str, life: timedelta) -> None:
    until = func.clock_timestamp() + life
    row = insert(Worker).values(name=name, build=build, live_until=until)
    session.execute(
        row.on_conflict_do_update(index_elements=[Worker.name], set_={"live_until": until, "build": build})
    )


def retire(session: Session, name: str) -> None:
    session.execute(delete(Worker).where(Worker.name == name))


def forget_dead(session: Session) -> None:
    dead = (
        select(Worker.name)
        .where(Worker.live_until < func.now() - FORGET_AFTER)
        .with_for_update(skip_locked=True)
    )
    session.execute(delete(Worker).where(Worker.name.in_(dead)))


def live_count() -> ScalarSelect[int]:
    return select(func.count()).select_from(Worker).where(Worker.live_until > func.now()).scalar_subquery()


def live(session: Session) -> list[tuple[Worker, bool]]:
    """Each live worker, and whether it is running a chunk."""
    busy = select(Chunk.number).where(Chunk.state == "running", Chunk.worker == Worker.name).exists()
    query = select(Worker, busy).where(Worker.live_until > func.now()).order_by(Worker.name)
    return [(worker, is_busy) for worker, is_busy in session.execute(query)]


def jobs_by_status(session: Session) -> dict[str, int]:
    return dict(session.execute(select(Job.status, func.count()).group_by(Job.status)).all())


def chunks_by_state(session: Session) -> dict[str, int]:
    query = select(Chunk.state, func.count()).where(Chunk.state != "done").group_by(Chunk.state)
    return dict(session.execute(query).all())


def backlog_seconds(session: Session) -> float:
    """The estimated core-seconds left in all unfinished jobs."""
    left = Job.estimated_seconds * (1 - Job.progress)
    return float(session.scalar(select(func.sum(left)).where(Job.status.in_(UNFINISHED))) or 0)
