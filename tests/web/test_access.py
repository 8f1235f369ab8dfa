"""Signing in and out, read-only keys, and what the page may load."""

import time

import pytest

from tests.web.browser import stored_model


def new_key(api, **fields):
    return api.post("/v1/keys", json={"name": "page"} | fields).json()


@pytest.mark.parametrize("path", ["/", "/docs", "/static/scripts/main.js"])
def test_pages_need_no_key_and_allow_only_their_own_scripts(cluster, path):
    response = cluster.client(None).get(path)
    assert response.status_code == 200
    policy = response.headers["content-security-policy"]
    assert "default-src 'none'" in policy and "script-src 'self';" in policy and "unsafe" not in policy
    assert (
        cluster.client(None).get(path, headers={"If-None-Match": response.headers["etag"]}).status_code == 304
    )


@pytest.mark.parametrize("path", ["missing.js", "scripts", "%2e%2e/app.py", "..%2fapp.py", "x" * 5000])
def test_only_the_pages_own_files_are_served(cluster, path):
    assert cluster.client(None).get(f"/static/{path}").status_code == 404


def test_a_wrong_link_or_key_is_explained_and_a_revoked_key_signs_out(stranger, api):
    tab, key = stranger, new_key(api)
    tab.page.goto(f"{tab.url}/#sign-in=wrong")
    tab.see("This sign-in link is used up or has expired")
    tab.field("API key").fill("wrong")
    tab.press("Sign in")
    tab.see("The key is unknown")

    tab.sign_in(key["key"])
    tab.page.reload()
    tab.heading("How fragile is a building?")
    api.delete(f"/v1/keys/{key['id']}")
    tab.press("Jobs")
    tab.see("Your key has expired or was revoked")
    assert tab.page.evaluate("localStorage.length") == 0
    tab.forgive_refusals(401)


def test_a_reader_is_offered_no_change_and_can_sign_out(stranger, api):
    tab, model = stranger, stored_model(api)
    tab.sign_in(new_key(api, role="reader")["key"])
    for address in ("/jobs", "/models", "/data", "/loss", f"/models/{model}"):
        tab.open(address)
        offered = tab.page.locator("main .button").all_inner_texts()
        assert not [text for text in offered if text.startswith(("Up", "Delete", "New", "Start", "Import"))]
    assert "slight" in tab.download("CSV")
    tab.open("/jobs/new")
    tab.heading("Read-only key")

    tab.press("Sign out")
    tab.heading("Sign in")
    assert tab.page.evaluate("localStorage.length") == 0


def test_the_reference_comes_from_this_host_and_uses_the_pages_key(tab):
    tab.page.goto(f"{tab.url}/docs")
    tab.page.locator("[data-path='/v1/me']").click()
    tab.press("Try it out")
    tab.press("Execute")
    tab.page.locator(".live-responses-table").get_by_text('"admin"').wait_for()


def test_the_page_waits_as_a_busy_server_asks_and_tries_again(tab, api):
    stored_model(api, name="Worth the wait")
    asked = []

    def busy_at_first(route):
        asked.append(time.monotonic())
        if len(asked) > 1:
            return route.continue_()
        route.fulfill(status=429, headers={"Retry-After": "1"}, json={"detail": "busy"})

    tab.settle()
    tab.page.route("**/v1/models?*", busy_at_first)
    listed = tab.page.evaluate("import('./static/scripts/api.js').then((api) => api.listAll('v1/models'))")
    assert [model["name"] for model in listed] == ["Worth the wait"]
    assert asked[1] - asked[0] >= 1
    tab.forgive_refusals(429)
