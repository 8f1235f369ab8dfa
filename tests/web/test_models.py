"""Reading, overlaying and deleting models."""

from tests.web.browser import EXAMPLES, stored_model


def test_the_keyboard_reads_the_curves_and_the_medians_lie_at_one_half(tab, api):
    tab.open(f"/models/{stored_model(api)}")
    tab.field("Axis up to (g)").fill("1")
    tab.page.keyboard.press("Enter")
    tab.page.locator(".canvas").get_by_text("0.9", exact=True).wait_for()
    chart = tab.page.get_by_role("img", name="against PGA (g)")
    for _ in range(4):
        chart.press("Shift+ArrowRight")
    assert tab.page.locator(".place").inner_text() == "at PGA (g) = 0.400"
    # The normal distribution at ln(0.4 / median) / 0.5.
    assert tab.page.locator(".legend output").all_inner_texts() == ["91.7%", "50.0%", "8.3%", "0.28%"]

    tab.keys.unfold("The values as a table")
    assert ["0.400", "91.7%", "50.0%", "8.3%", "0.28%"] in tab.rows(
        "Frame: Probability of reaching the state"
    )

    matrix = tab.rows("Damage matrix")
    assert [row[0] for row in matrix] == ["none", "slight", "moderate", "extensive", "complete"]
    assert abs(sum(float(row[4]) for row in matrix) - 100) <= 5 * 0.05


def test_models_are_overlaid_only_where_they_share_a_measure(tab, api):
    stored_model(api, "Before")
    stored_model(api, "After", (0.3, 0.6, 1.2, 2.4), warnings=["Only a guess."])
    stored_model(api, "By velocity", intensity="PGV")
    tab.open("/models")
    for name in ("Before", "After", "By velocity"):
        tab.field(f"Overlay {name}").check()
    tab.press("Overlay 3 models")
    tab.see("After: Only a guess.")
    tab.settle()
    in_pga, in_pgv = (
        tab.page.get_by_role("img", name=f"against {axis}") for axis in ("PGA (g)", "PGV (m/s)")
    )
    assert (in_pga.locator(".line").count(), in_pgv.locator(".line").count()) == (8, 4)
    assert [row[:2] for row in tab.rows("Medians")] == [
        ["Before", "0.2\nβ 0.50"],
        ["After", "0.3\nβ 0.50"],
    ]


def test_the_results_of_another_program_become_a_model(tab, api):
    tab.open("/jobs/new")
    tab.inspect("kinds")
    tab.keys.follow("Fit your own analyses")
    tab.keys.upload(EXAMPLES / "invented-ida.csv", "Table")
    tab.heading("The fit, in SA(1.0)")
    tab.inspect("own-results")
    assert api.get("/v1/models").json()["total"] == 0
    tab.keys.follow("Store the model")
    tab.heading("Damage matrix")
    (model,) = api.get("/v1/models").json()["items"]
    assert (model["intensity"], len(model["states"])) == ("SA(1.0)", 3)


def test_a_model_in_use_or_gone_is_explained(tab, api):
    model = stored_model(api)
    mapping = api.post("/v1/mappings", json={"rules": [{"model": model}]}).json()["id"]
    tab.open(f"/models/{model}")
    tab.press("Delete")
    dialog = tab.page.get_by_role("dialog")
    dialog.get_by_role("button", name="Delete").click()
    assert "mapping" in dialog.get_by_role("alert").inner_text()

    api.delete(f"/v1/mappings/{mapping}")
    dialog.get_by_role("button", name="Delete").click()
    tab.see("No models of your own yet")
    tab.open(f"/models/{model}")
    tab.heading("This page cannot be shown")
    tab.forgive_refusals(409)
    tab.forgive_refusals(404)


def test_a_lost_connection_can_be_tried_again(tab, api):
    stored_model(api, "Found again")
    tab.page.context.set_offline(True)
    tab.press("Models")
    tab.see("The server did not answer")
    tab.page.context.set_offline(False)
    tab.press("Try again")
    tab.see("Found again")
    tab.errors[:] = [error for error in tab.errors if "ERR_INTERNET_DISCONNECTED" not in error]
