"""Release 0.1.0, unpacked from git, to be timed beside the present code."""

import os
import subprocess
from contextlib import ExitStack, contextmanager
from pathlib import Path

from fragilis_cli.embedded.stack import Stack
from tests.reference import ROOT
from tests.service.harness import FRAGILIS, Cluster

RELEASE = "a3358fc"
PACKAGES = ("services", "db", "worker", "api", "cli")


def unpack_release(folder: Path) -> dict[str, str]:
    """The environment in which a Python started in `folder` imports the release, and its tests' harness."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This needs a clone that has the commit {RELEASE}.")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(folder / name) for name in PACKAGES)}


@contextmanager
def released_cluster(folder: Path, environment: dict[str, str]):
    """As `running_cluster`, with the release's schema, API and workers. `environment` is from above."""
    with Stack(folder) as stack, ExitStack() as exits:
        subprocess.run(
            [*FRAGILIS, "migrate"], env=environment | stack.environment, check=True, capture_output=True
        )
        cluster = Cluster(stack, exits, {}, environment)
        assert cluster.sql("SELECT version_num FROM alembic_version") == [("0003",)], "this is today's code"
        yield cluster
