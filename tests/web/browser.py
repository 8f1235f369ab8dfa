"""The system's Chromium, and a tab that notes what a page should never do."""

import os
import re
import shutil
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from fragilis.damage.scales import HAZUS_STATES
from tests.service.serving import serving

EXAMPLES = Path(__file__).parents[2] / "examples"
PATIENCE = 240_000
"""Milliseconds. A first job compiles the solver."""

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
]
_MOST_TABS = 300
_KEY_TOWARDS = """target => {
    const here = document.activeElement;
    if (here === target) return null;
    return here.compareDocumentPosition(target) & Node.DOCUMENT_POSITION_FOLLOWING ? "Tab" : "Shift+Tab";
}"""
_REDRAWN = "async () => { for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame) }"
_AXE = """async () => (await axe.run({ resultTypes: ["violations"] })).violations
    .filter(({ impact }) => ["serious", "critical"].includes(impact))
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`))"""


def stored_model(api, name="Frame", medians=(0.2, 0.4, 0.8, 1.6), states=HAZUS_STATES, **fields):
    """The id of a new model in PGA, with a beta of 0.5."""
    curves = [
        {"name": state, "median": median, "beta": 0.5} for state, median in zip(states, medians, strict=True)
    ]
    response = api.post("/v1/models", json={"name": name, "intensity": "PGA", "states": curves} | fields)
    assert response.status_code == 201, response.text
    return response.json()["id"]


@contextmanager
def chromium():
    path = next(filter(None, map(shutil.which, _NAMES)), None)
    if path is None:
        pytest.skip("Chromium is not on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        yield playwright.chromium.launch(executable_path=path, args=_FLAGS + ["--no-sandbox"] * is_root)


def figures(text):
    """The numbers in a text such as `0.12 (0.050 to 0.28)`."""
    return [float(found) for found in re.findall(r"(?<![\w.])-?\d+\.?\d*", text)]


def assert_accessible(page):
    """axe-core finds no serious or critical fault in what the page shows now."""
    from axe_playwright_python.sync_playwright import Axe

    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    faults = page.evaluate(_AXE)
    assert not faults, "\n".join(faults)


@contextmanager
def watched_tab(browser, url):
    """A new tab. Leaving it fails on any console error, request to another host, or cookie."""
    tab = Tab(browser, url)
    try:
        yield tab
        cookies = tab.page.context.cookies()
    finally:
        tab.page.context.close()
    faults = [*tab.errors, *tab.strangers, *cookies]
    assert not faults, faults


@contextmanager
def first_visit(browser, folder):
    """A fresh `fragilis serve`, and a watched tab that has followed the link it prints. Gives (tab, api)."""
    with serving(folder) as served, watched_tab(browser, served.url) as tab:
        tab.page.goto(re.search(r"http\S+#sign-in=\S+", served.banner)[0])
        tab.settle()
        yield tab, served.api


class Keys:
    """Drives a tab by keyboard alone: each control is reached by Tab, and worked by keys."""

    def __init__(self, tab):
        self.tab, self.page, self.keyboard = tab, tab.page, tab.page.keyboard

    def reach(self, control):
        """Press Tab, or Shift and Tab, until a locator's element has the focus."""
        control.wait_for()
        element = control.element_handle()
        for _ in range(_MOST_TABS):
            key = element.evaluate(_KEY_TOWARDS)
            if key is None:
                return
            self.keyboard.press(key)
        raise AssertionError(f"Tab does not reach {control}")

    def press(self, name):
        """A button or a link."""
        self.reach(self.tab.button(name))
        self.keyboard.press("Enter")

    def follow(self, name):
        """A button or a link that leads to another page."""
        old = self.page.locator("h1").element_handle()
        self.press(name)
        old.wait_for_element_state("hidden")
        self.tab.settle()

    def _field(self, label):
        return self.tab.field(label).last if isinstance(label, str) else label

    def type(self, label, text):
        """`label` is a field's label, or its locator. The last of several with one label is taken."""
        self.reach(self._field(label))
        self.keyboard.press("ControlOrMeta+a")
        self.keyboard.insert_text(text)

    def choose(self, label, option):
        """Open a list, and go down or up to the first option whose text starts so."""
        control = self._field(label)
        self.reach(control)
        texts = control.locator("option").all_text_contents()
        (wanted, *_) = [index for index, text in enumerate(texts) if text.startswith(option)]
        steps = wanted - control.evaluate("list => list.selectedIndex")
        self.keyboard.press("Space")
        for _ in range(abs(steps)):
            self.keyboard.press("ArrowDown" if steps > 0 else "ArrowUp")
        self.keyboard.press("Enter")

    def tick(self, label):
        self.reach(self._field(label))
        self.keyboard.press("Space")

    def unfold(self, title):
        self.reach(self.page.locator("summary:visible", has_text=title).first)
        self.keyboard.press("Enter")

    def upload(self, files, label="Files"):
        self.reach(self._field(label))
        with self.page.expect_file_chooser() as chooser:
            self.keyboard.press("Space")
        chooser.value.set_files(files)

    def download(self, name):
        with self.page.expect_download(timeout=PATIENCE) as started:
            self.press(name)
        return Path(started.value.path()).read_text()


class Tab:
    """A page with its own storage. `errors` holds console errors, and `strangers` requests to other hosts."""

    def __init__(self, browser, url, width=1280):
        self.url, self.errors, self.strangers = url, [], []
        self.page = page = browser.new_context(viewport={"width": width, "height": 900}).new_page()
        page.set_default_timeout(60_000)
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(f"{error}\n{error.stack}"))
        page.on("request", self._note)
        self.keys = Keys(self)

    def _note(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.netloc != urlsplit(self.url).netloc:
            self.strangers.append(request.url)

    def sign_in(self, key):
        self.page.goto(self.url)
        self.field("API key").fill(key)
        self.page.keyboard.press("Enter")
        self.page.get_by_role("navigation", name="Sections").wait_for()

    def open(self, address):
        """Go to another page, and wait for all that it fetches."""
        old = self.page.locator("h1").element_handle()
        self.page.evaluate("address => { location.hash = address }", address)
        old.wait_for_element_state("hidden")
        self.settle()

    def settle(self):
        """Wait until nothing is loading and every chart is drawn."""
        self.page.locator("h1").wait_for()
        self.page.locator(
            ".spinner, [aria-busy], .canvas:empty:visible, .elevation:empty:visible"
        ).first.wait_for(state="detached")

    def field(self, label):
        return self.page.get_by_label(label, exact=True).locator("visible=true")

    def button(self, name):
        by_role = self.page.get_by_role
        return by_role("button", name=name, exact=True).or_(by_role("link", name=name, exact=True)).last

    def press(self, name):
        self.button(name).click()

    def inspect(self, name):
        """The screen is accessible, shows no stray value, and fits a laptop and a phone.

        If FRAGILIS_SCREENSHOTS names a folder, both are saved there, as `name-1280.png` and `name-390.png`.
        """
        self.settle()
        assert_accessible(self.page)
        text = self.page.locator("main").inner_text()
        assert not [word for word in ("NaN", "undefined", "[object", "Infinity") if word in text], name
        for width in (390, 1280):
            self.page.set_viewport_size({"width": width, "height": 900})
            self.page.evaluate(_REDRAWN)
            if folder := os.environ.get("FRAGILIS_SCREENSHOTS"):
                self.page.evaluate("scrollTo(0, 0)")
                self.page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=True)
            assert self.overflow() == 0, f"{name} is too wide for {width} px"

    def upload(self, file):
        """Choose a path, or a (name, text) pair, on an upload's page."""
        if isinstance(file, tuple):
            file = {"name": file[0], "mimeType": "text/plain", "buffer": file[1].encode()}
        self.field("Files").set_input_files(file)

    def see(self, text):
        self.page.get_by_text(text).locator("visible=true").first.wait_for()

    def heading(self, name):
        self.page.get_by_role("heading", name=name).first.wait_for(timeout=PATIENCE)

    def rows(self, table):
        """The text of each cell of a table's body."""
        found = self.page.get_by_role("group", name=table, exact=True).first
        found.wait_for()
        return [row.locator("td").all_inner_texts() for row in found.locator("tbody tr").all()]

    def headline(self, name):
        return self.page.locator(f".headlines dt:text-is('{name}') + dd").inner_text(timeout=PATIENCE)

    def overflow(self):
        """How many pixels the page is wider than the window."""
        return self.page.evaluate("document.documentElement.scrollWidth - window.innerWidth")

    def download(self, button):
        with self.page.expect_download() as started:
            self.press(button)
        return Path(started.value.path()).read_text()

    def forgive_refusals(self, status):
        """Chromium logs every refused request as an error, also one that the page expects and explains."""
        self.errors[:] = [error for error in self.errors if f"status of {status}" not in error]
