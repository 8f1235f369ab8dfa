"""Where the manual's site is kept, and what happens when it cannot be built."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from fragilis_api import manual
from tests.reference import ROOT


@pytest.fixture
def pages(tmp_path, monkeypatch):
    """One page stands for the manual's, with a cache of its own."""
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs" / "conf.py").write_text("")
    (tmp_path / "docs" / "index.rst").write_text("Title\n=====\n")
    monkeypatch.setattr(manual, "sources", lambda: tmp_path / "docs")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    manual.site_folder.cache_clear()
    yield tmp_path / "docs"
    manual.site_folder.cache_clear()


def test_an_edited_page_gets_a_new_site(pages):
    first = manual.site_folder()
    assert first.is_relative_to(pages.parent / "cache")
    assert manual.site_folder.__wrapped__() == first
    (pages / "index.rst").write_text("Other\n=====\n")
    assert manual.site_folder.__wrapped__() != first


def test_without_a_cache_the_site_goes_in_a_private_temporary_folder(pages, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(pages / "conf.py"))
    monkeypatch.setattr(tempfile, "tempdir", str(pages.parent))
    folder = manual.site_folder().parent
    assert (folder.parent, folder.stat().st_mode & 0o777) == (pages.parent, 0o700)


def test_a_failed_build_is_reported_and_is_not_repeated_for_each_reader(pages, monkeypatch):
    monkeypatch.setattr(sys, "executable", shutil.which("false"))
    builder = manual.Builder()
    assert builder.site() is None
    with pytest.raises(manual.ManualError, match="could not be built"):
        for _ in range(3000):
            builder.site()
            time.sleep(0.01)
    monkeypatch.setattr(manual, "RETRY_SECONDS", 0)
    assert builder.site() is None


@pytest.mark.slow
def test_the_command_builds_once_and_clears_away_only_old_sites(pages, capsys):
    from fragilis_cli.main import execute

    old, recent = (manual.site_folder().with_name(name) for name in ("old", "recent"))
    old.mkdir(), recent.mkdir()
    os.utime(old, (0, 0))
    assert execute(["manual"]) == execute(["manual"]) == 0
    printed = capsys.readouterr()
    assert printed.err.count("Building") == 1
    assert "Title" in Path(printed.out.splitlines()[-1].removeprefix("file://")).read_text()
    assert set(old.parent.iterdir()) == {recent, manual.site_folder()}


@pytest.mark.slow
def test_the_strict_build_fails_on_a_broken_link_anchor_image_or_formula(tmp_path):
    text = "# Title\n\n[a](gone.md) [b](index.md#lost) [c](index.md#title) ![d](absent.png) $\\nonsense$\n"
    (tmp_path / "index.md").write_text(text)
    command = [sys.executable, "-m", "sphinx", "-q", "-W", "-c", ROOT / "docs", tmp_path, tmp_path / "site"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    assert [word for word in ("gone", "lost", "absent", "nonsense") if word not in done.stderr] == []
    assert "'title'" not in done.stderr
