"""Draws the pictures of docs/learn/analyst.md: `python -m tests.web.analyst_pictures`."""

import tempfile
from pathlib import Path

from tests.web import test_analyst as steps
from tests.web.browser import PATIENCE, chromium, first_visit
from tests.web.engineer_pictures import save


def draw(tab, api):
    page = tab.page
    page.set_default_timeout(PATIENCE)
    steps.model_the_stock(tab, api, samples=100)
    steps.draw_a_rupture(tab, api)
    steps.read_the_loss_of_a_shakemap(tab, api)
    save(tab, "analyst-loss", *[page.locator(".headline-and-map")] * 2)
    print(page.locator(".lead").inner_text())
    steps.add_inspections(tab, api)
    steps.compare_a_retrofit(tab, api)
    save(tab, "analyst-comparison", page.locator(".card:has(.lead)"), page.locator(".legend-row"))


if __name__ == "__main__":
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        first_visit(browser, Path(folder)) as visit,
    ):
        draw(*visit)
