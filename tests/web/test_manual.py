"""The whole manual, as a new service builds and serves it to a reader with no key."""

import re
import time
from urllib.parse import urlsplit

import httpx
import pytest

from tests.web.browser import assert_accessible, watched_tab

pytestmark = pytest.mark.slow

WIDEST = ("reference/jobs", "reference/classes", "reference/python", "methods/loss", "how-to/loss")


@pytest.fixture(scope="module")
def served(cluster, tmp_path_factory):
    """An API that has answered its first reader with a page that waits, and has then built the manual."""
    cache = tmp_path_factory.mktemp("cache")
    server, url = cluster.start_api({"XDG_CACHE_HOME": str(cache)})
    with httpx.Client(base_url=url, trust_env=False, follow_redirects=True, timeout=60) as reader:
        assert not any(cache.rglob("*.html"))
        first = reader.get("/manual")
        assert (first.status_code, first.headers["refresh"]) == (202, "2")
        deadline = time.monotonic() + 500
        while reader.get("/manual/").status_code == 202 and time.monotonic() < deadline:
            time.sleep(0.5)
        (site,) = (cache / "fragilis" / "manual").iterdir()
        yield server, url, reader, site
    server.stop()


def test_it_builds_with_no_broken_link(served):
    """Sphinx's warnings, on which `make manual` fails, go to the API's log, among its JSON lines."""
    server, _, reader, _ = served
    assert "The Fragilis manual" in reader.get("/manual").text
    assert re.findall(r"(?m)^(?!\{).*(?:WARNING|ERROR|CRITICAL): .*", server.log.read_text()) == []


def test_no_page_names_another_host_or_has_an_inline_script(served):
    *_, site = served
    for page in site.rglob("*.html"):
        text = page.read_text()
        loaded = re.findall(r'<(?:script|link|img|iframe)\b[^>]*\b(?:src|href)="([^"]*)"', text)
        assert loaded and not any(urlsplit(address).netloc for address in loaded), page
        assert not re.search(r"<script(?![^>]* src=)|Generated at /manual: [a-z]", text), page
    assert not any(re.search(r"url\(['\"]?(https?:)?//", path.read_text()) for path in site.rglob("*.css"))


def test_only_the_sites_files_are_served(served):
    _, _, reader, site = served
    (site.parent / "beside.html").write_text("not the manual's")
    for path in ("nothing.html", "%2e%2e/beside.html", "reference"):
        assert reader.get(f"/manual/{path}").status_code == 404
    assert "script-src 'self';" in reader.get("/manual/").headers["content-security-policy"]


def test_a_reader_searches_and_follows_a_result(served, browser):
    with watched_tab(browser, served[1]) as tab:
        page = tab.page
        page.goto(f"{tab.url}/manual")
        page.get_by_placeholder("Search").fill("district_share")
        page.keyboard.press("Enter")
        page.locator("#search-results").get_by_role("link", name="Jobs", exact=True).click()
        assert "those of one district have in common" in page.locator("article").inner_text()


@pytest.mark.parametrize("width", [1280, 390])
def test_wide_pages_fit_the_screen_and_the_last_is_accessible(served, browser, width):
    with watched_tab(browser, served[1]) as tab:
        tab.page.set_viewport_size({"width": width, "height": 900})
        for name in WIDEST:
            tab.page.goto(f"{tab.url}/manual/{name}.html")
            assert tab.page.evaluate("document.documentElement.scrollWidth") <= width, name
            assert tab.page.evaluate("[...document.images].every(image => image.naturalWidth > 0)"), name
        assert_accessible(tab.page)
