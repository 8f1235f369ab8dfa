"""Draws the pictures of docs/learn/engineer.md: `python -m tests.web.engineer_pictures`."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from tests.web.browser import EXAMPLES, PATIENCE, chromium, first_visit
from tests.web.test_engineer import describe_the_building

IMAGES = EXAMPLES.parent / "docs" / "images"


def save(tab, name, first, last):
    """The page's width, from the top of one element to the foot of another."""
    tab.settle()
    tab.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
    top, foot = first.bounding_box(), last.bounding_box()
    clip = {"x": 30, "y": top["y"] - 10, "width": 1220, "height": foot["y"] + foot["height"] - top["y"] + 20}
    picture = Image.open(io.BytesIO(tab.page.screenshot(full_page=True, clip=clip)))
    picture.convert("RGB").quantize(128, Image.Quantize.FASTOCTREE).save(
        IMAGES / f"{name}.png", optimize=True
    )


def follow_the_page(tab):
    page, keys = tab.page, tab.keys
    page.set_default_timeout(PATIENCE)
    describe_the_building(tab)
    keys.choose("Panel in storey 2, bay 3", "Wall")
    keys.unfold("Panel by panel")
    keys.type("Intensity measure", "PGA")
    keys.choose("Damage states", "EMS-98")
    save(tab, "engineer-building", page.locator(".path"), page.locator(".launch"))

    keys.press("Run the job")
    tab.heading("Fragility curves")
    save(tab, "engineer-curves", page.locator(".headlines"), page.locator(".chart"))

    keys.follow("See where damage gathers")
    keys.press("Shake the frame")
    tab.headline("Largest drift in")
    save(tab, "engineer-damage", page.locator("h3.ruled"), page.locator(".frame").first)


if __name__ == "__main__":
    with (
        chromium() as browser,
        tempfile.TemporaryDirectory() as folder,
        first_visit(browser, Path(folder)) as (first_tab, _),
    ):
        follow_the_page(first_tab)
