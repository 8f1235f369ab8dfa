import pytest

from tests.web.browser import chromium, watched_tab


@pytest.fixture(scope="module")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def stranger(browser, cluster):
    """A tab that is not signed in. Its test fails on any console error or request to another host."""
    with watched_tab(browser, cluster.url) as tab:
        yield tab


@pytest.fixture
def tab(stranger, api):
    """A tab that is signed in to the project of `api`."""
    stranger.sign_in(api.key)
    return stranger
