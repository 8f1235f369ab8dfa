"""A job's progress, which its count of chunks no longer gives once it can add rounds."""

from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.execute("""
        ALTER TABLE jobs
            ADD COLUMN progress double precision NOT NULL DEFAULT 0,
            ADD COLUMN chunk_share double precision NOT NULL DEFAULT 0;
        UPDATE jobs SET
            progress = chunks_done::double precision / (chunks + 1),
            chunk_share = 1::double precision / (chunks + 1);
    """)
