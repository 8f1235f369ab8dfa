"""The cache of compiled code: never stale, not renewed without cause, and never a reason to fail."""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pytest

from tests.reference import ROOT

FILES = {
    "__init__.py": "",
    "constants.py": "SCALE = 2.0\nUNUSED = 1\n",
    "offsets.py": "OFFSET = 100.0\n",
    "shapes.py": "from collections import namedtuple\nPair = namedtuple('Pair', 'first second')\n",
    "helper.py": """
from fragilis.compiled import njit
from sample.constants import SCALE

@njit
def scaled(x):
    return SCALE * x
""",
    "entry.py": """
from fragilis.compiled import njit
from sample import offsets
from sample.helper import scaled

@njit(cache=True)
def total(pair):
    return scaled(pair.first) + offsets.OFFSET
""",
}
PROGRAM = """
from sample.entry import total
from sample.shapes import Pair
print(total(Pair(first=3.0, second=5.0)), "cached" if total.stats.cache_hits else "compiled")
"""


@pytest.fixture
def package(tmp_path):
    (folder := tmp_path / "sample").mkdir()
    for name, text in FILES.items():
        (folder / name).write_text(text)
    return folder


def run(package, before="", **variables):
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    command = [sys.executable, "-B", "-c", before + PROGRAM]
    done = subprocess.run(
        command, cwd=package.parent, env=environment | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def edit(file, old, new):
    file.write_text(file.read_text().replace(old, new))


def test_all_compiled_code_goes_through_the_one_cache():
    direct = re.compile(r"^\s*(from numba import .*\b(n?jit|vectorize|guvectorize)\b|@numba\.)", re.MULTILINE)
    files = (ROOT / "services" / "fragilis").rglob("*.py")
    assert [file.name for file in files if direct.search(file.read_text())] == [], (
        "use fragilis.compiled.njit"
    )


@pytest.mark.slow
def test_a_change_in_another_file_renews_only_what_it_reaches(package):
    assert run(package) == "106.0 compiled"
    edit(package / "constants.py", "UNUSED = 1", "UNUSED = 2")
    assert run(package) == "106.0 cached"
    edit(package / "constants.py", "2.0", "4.0")
    assert run(package) == "112.0 compiled"
    edit(package / "helper.py", "SCALE * x", "SCALE + x")
    assert run(package) == "107.0 compiled"
    edit(package / "offsets.py", "100", "200")
    assert run(package) == "207.0 compiled"
    edit(package / "shapes.py", "first second", "second first")
    assert run(package) == "207.0 compiled"


@pytest.mark.slow
def test_of_processes_that_start_together_one_compiles_and_each_says_why_it_waits(package):
    """The compiler is held up until all have asked for it."""
    before = """
import os, pathlib, time
from fragilis import compiled
def announce(is_kept, say=compiled._announce):
    say(is_kept)
    pathlib.Path(f"{os.getpid()}.asked").touch()
    while len(list(pathlib.Path().glob("*.asked"))) < 3:
        time.sleep(0.01)
compiled._announce = announce
"""
    environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    start = partial(
        subprocess.run, cwd=package.parent, env=environment, capture_output=True, text=True, timeout=100
    )
    with ThreadPoolExecutor(3) as pool:
        done = list(pool.map(start, 3 * [[sys.executable, "-B", "-c", before + PROGRAM]]))
    assert sorted(one.stdout.strip() for one in done) == ["106.0 cached", "106.0 cached", "106.0 compiled"]
    assert [one.stderr.count("is compiling") for one in done] == [1, 1, 1]
    assert start([sys.executable, "-B", "-c", PROGRAM]).stderr == ""


@pytest.mark.slow
def test_an_install_that_cannot_be_written_needs_no_home(package, tmp_path):
    """A file stands where each folder would go, which stops root too."""
    (blocked := package / "__pycache__").touch()
    (temporary := tmp_path / "tmp").mkdir()
    homeless = {"HOME": str(blocked), "XDG_CACHE_HOME": str(blocked), "TMPDIR": str(temporary)}
    assert [run(package, **homeless) for _ in range(2)] == ["106.0 compiled", "106.0 cached"]

    (folder,) = temporary.iterdir()
    folder.chmod(0o777)  # Anyone could now have put code there.
    assert run(package, **homeless) == "106.0 compiled"
    assert (
        run(package, f"import tempfile; tempfile.tempdir = {str(blocked)!r}", **homeless) == "106.0 compiled"
    )
