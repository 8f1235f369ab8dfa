"""Release 0.1.0, unpacked from git, to be timed beside the present code."""

import os
import subprocess
from pathlib import Path

from tests.reference import ROOT

RELEASE = "a3358fc"
PACKAGES = ("services", "db", "worker", "api", "cli")


def unpack_release(folder: Path) -> dict[str, str]:
    """The environment in which a Python started in `folder` imports the release, and its tests' harness."""
    archive = subprocess.run(["git", "-C", ROOT, "archive", RELEASE], capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This needs a clone that has the commit {RELEASE}.")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return os.environ | {"PYTHONPATH": os.pathsep.join(str(folder / name) for name in PACKAGES)}
