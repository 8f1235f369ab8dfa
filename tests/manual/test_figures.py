"""The figures of the pages on methods, and the script that draws them."""

import re
from xml.etree import ElementTree

import pytest

from docs.figures.__main__ import FIGURES
from docs.figures.canvas import FOLDER, PAGES, save

IMAGE = re.compile(r"!\[([^\]]*)\]\([^)]*figures/([^)]+)\.svg\)")
COSTLY = {"comparison", "aftershocks", "ida", "loss", "updating"}


def test_every_method_has_a_described_figure():
    for page in PAGES.glob("*.md"):
        images = IMAGE.findall(page.read_text(encoding="utf-8"))
        assert images and all(description for description, _ in images), page.name


def test_the_script_draws_just_the_figures_that_are_shown_and_they_are_small():
    pages = [page.read_text(encoding="utf-8") for page in PAGES.parent.rglob("*.md")]
    shown = {name for text in pages for _, name in IMAGE.findall(text)}
    sizes = {path.stem: path.stat().st_size for path in FOLDER.glob("*.svg")}
    assert shown == set(sizes) == set(FIGURES)
    assert max(sizes.values()) < 40_000


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(FIGURES) - COSTLY))
def test_a_figure_can_be_drawn_again_with_the_same_words(name, tmp_path, monkeypatch):
    def words(path):
        return set(re.findall(r"[A-Za-z]+", " ".join(ElementTree.parse(path).getroot().itertext())))

    monkeypatch.chdir(PAGES.parents[1])
    save(FIGURES[name](), tmp_path / "figure.svg")
    assert words(tmp_path / "figure.svg") == words(FOLDER / f"{name}.svg")
