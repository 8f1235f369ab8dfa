"""The manual's site, which Sphinx builds once, when it is first asked for, into the user's cache.

Building it with the wheel would need every dependency twice, since the reference is read from the running
code. `python -m fragilis_api.manual FOLDER` builds it, so that the API's own process never loads Sphinx.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from fragilis.errors import FragilisError

DESCRIBED = ("fragilis", "fragilis_db", "fragilis_worker", "fragilis_api", "fragilis_cli")
KEPT_SECONDS = 30 * 86_400
"""Other releases may share the cache, so their sites are not deleted at once."""
RETRY_SECONDS = 60.0


class ManualError(FragilisError):
    """The manual could not be built."""


def sources() -> Path:
    """The pages that a wheel installs, or else those of the checkout."""
    here = Path(__file__).resolve()
    installed = here.parents[1] / "fragilis_manual" / "docs"
    return installed if installed.is_dir() else here.parents[2] / "docs"


@cache
def site_folder() -> Path:
    """Named after the pages and the code, so that no upgrade or edit is ever shown an older manual."""
    digest = hashlib.sha256()
    files = [path for path in sources().rglob("*") if path.is_file() and path.suffix != ".pyc"]
    for spec in filter(None, map(find_spec, DESCRIBED)):
        files += Path(spec.origin or "").parent.rglob("*.py")
    for path in sorted(files):
        digest.update(path.name.encode() + path.read_bytes())
    name = digest.hexdigest()[:16]
    with suppress(OSError, RuntimeError):  # A user may have no home, or one that cannot be written.
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fragilis" / "manual"
        folder.mkdir(parents=True, exist_ok=True)
        if is_built(folder / name) or os.access(folder, os.W_OK):
            return folder / name
    return Path(tempfile.mkdtemp(prefix="fragilis-manual-")) / name


def is_built(site: Path) -> bool:
    return (site / "index.html").is_file()


def build(site: Path) -> None:
    """The folder appears whole or not at all, however many processes build it at once."""
    from sphinx.cmd.build import build_main

    with tempfile.TemporaryDirectory(dir=site.parent) as scratch:
        html = Path(scratch) / "html"
        if build_main(["--quiet", "--doctree-dir", f"{scratch}/trees", str(sources()), str(html)]):
            raise ManualError("Sphinx could not build the manual")
        if not is_built(site):
            shutil.rmtree(site, ignore_errors=True)
            with suppress(OSError):
                html.rename(site)
    if not is_built(site):
        raise ManualError(f"cannot write the manual to {site}")
    for other in site.parent.iterdir():
        with suppress(OSError):
            if other.stat().st_mtime < time.time() - KEPT_SECONDS and other != site:
                shutil.rmtree(other)


class Builder:
    """Runs one build at a time, however many readers wait for it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._started = 0.0

    def site(self) -> Path | None:
        """The built site, or None while it is being built. A failed build is tried again after a minute."""
        with self._lock:
            site = site_folder()
            code = self._process.poll() if self._process else 0
            if is_built(site):
                return site
            if code and time.monotonic() < self._started + RETRY_SECONDS:
                raise ManualError("the manual could not be built; the API's log gives the cause")
            if code is not None:
                command = [sys.executable, "-P", "-m", __name__, str(site)]
                self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL)
                self._started = time.monotonic()
                threading.Thread(target=self._process.wait, daemon=True).start()
            return None


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.parent.mkdir(parents=True, exist_ok=True)
    build(folder)
