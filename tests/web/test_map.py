"""The loss map: what it asks for, what it draws, and what it says of buildings that it cannot assess."""

import csv
import io
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from matplotlib.image import imread, imsave

from tests.hazard.scenarios import REQUEST, town
from tests.web.browser import Tab, stored_model
from tests.web.figures import headline

RATIOS = "slight = 0.1, moderate = 0.1, extensive = 0.1, complete = 0.1"
HOSTILE = "<img src=x onerror=alert(1)><b class=planted>bold</b>"
LAND, SEA = (246, 245, 241), (211, 227, 238)


def table(name, *rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return name, text.getvalue()


def open_row(tab, api, more="", **model):
    """Three buildings in a row, under the median of the first state. The last has no model."""
    rows = [(10.0, 50, "A", 1000, "x"), (10.05, 50, "A", 3000, "y"), (10.1, 50, "unknown", 500, "y")]
    api.stored("inventories", table("row.csv", ("lon", "lat", "class", "value", "retrofit"), *rows))
    tab.open(f"/loss?hazard=uniform&pga=0.2&ratios={RATIOS}&model:A={stored_model(api, **model)}{more}")
    tab.see("Loss over value, by building")
    tab.settle()


def colour_at(tab, across=0.5, down=0.5, index=0):
    """What the reader sees there."""
    pixels = imread(io.BytesIO(tab.page.get_by_role("application").nth(index).screenshot()))
    height, width, _ = pixels.shape
    return tuple(round(255 * float(part)) for part in pixels[int(down * height), int(across * width), :3])


def legend(tab):
    """The colour of each class, by its range."""
    steps = tab.page.locator(".ramp li").evaluate_all(
        "steps => steps.map((step) => [step.children[1].textContent, step.firstChild.style.background])"
    )
    return {text: tuple(map(int, colour[4:-1].split(","))) for text, colour in steps}


def test_the_map_is_read_by_keyboard_and_never_shows_the_unassessed_as_undamaged(tab, api):
    open_row(tab, api, warnings=["Only nine frames were analysed."])
    assert tab.headline("Expected loss") == "200"  # Half of the buildings lose a tenth of 4000.
    tab.see("It leaves out the uncertainty of the shaking, the error of the curves")
    tab.keys.press("Read first: 1 building not assessed (11.1% of the value), and 2 warnings")
    focused = tab.page.locator(":focus").inner_text()
    for text in ("No model: 1, worth 500", "(100% of the loss): Only nine frames", "kept only as tags"):
        assert text in focused
    assert tab.rows("Totals") == [
        ["A", "2", "4,000", "200", "5.0%", "0"],
        ["unknown", "0", *"\u2013" * 3, "1"],
    ]
    assert legend(tab) == {"5%": colour_at(tab)}
    tab.see("not assessed")
    header, first, *_ = tab.download("Download these totals").splitlines()
    assert float(first.split(",")[header.split(",").index("loss")]) == pytest.approx(200)

    tab.keys.reach(tab.page.get_by_role("application"))
    with tab.page.expect_request("**/v1/loss") as asked:
        tab.page.keyboard.press("+")
    west, _, east, _ = asked.value.post_data_json["filter"]["box"]
    assert 10 < west < east < 10.1
    tab.see("Loss: 150 (5.0%)")
    tab.keys.unfold("Filter the buildings")
    tab.keys.tick("Only the area that the map shows now")
    assert headline(tab, "Expected loss")[0] == 150
    tab.keys.reach(tab.page.get_by_role("application"))
    for _ in range(4):
        tab.page.keyboard.press("Shift+ArrowUp")
    tab.see("No buildings in this view")


def test_a_fixed_legend_outlasts_a_filter_and_a_reload_and_serves_both_sides(tab, api):
    stored_model(api, "Stronger", medians=(2, 4, 8, 16))
    open_row(tab, api)
    tab.keys.tick("Fix the legend")
    tab.keys.type("Colours change at (%)", "1, 4, 8")
    tab.page.keyboard.press("Enter")
    fixed = legend(tab)
    lightness = [np.dot(colour, (0.2126, 0.7152, 0.0722)) for colour in fixed.values()]
    assert (np.diff(lightness) < -30).all()  # Darker is more, so the classes can be told apart with no hue.
    assert list(fixed) == ["under 1%", "1% to 4%", "4% to 8%", "8% or more"]

    tab.keys.unfold("Filter the buildings")
    tab.keys.press("Add a condition")
    tab.keys.choose("Column", "retrofit")
    tab.keys.type("Value", "y")
    tab.keys.unfold("Compare with other curves")
    assert headline(tab, "Expected loss")[0] == 150
    tab.keys.press("Add a class")
    tab.keys.choose("Model", "Stronger")
    assert headline(tab, "Loss avoided") == [150]
    tab.inspect("analyst-filter-and-compare")

    tab.page.reload()
    tab.see("Loss over value, by building")
    tab.settle()
    assert legend(tab) == fixed
    assert [colour_at(tab, index=side) for side in (0, 1)] == [fixed["4% to 8%"], fixed["under 1%"]]


def test_many_buildings_are_summed_into_cells_until_few_are_in_view(tab, api):
    """They lie on both sides of the 180th meridian."""
    lon, lat = np.random.default_rng(0).uniform((179, -17), (181, -16), (4000, 2)).T
    rows = [((x + 180) % 360 - 180, y, "C1", 100) for x, y in zip(lon, lat, strict=True)]
    api.stored("inventories", table("fiji.csv", ("lon", "lat", "class", "value"), *rows))
    sizes = []

    def note(response):
        if response.url.endswith("/v1/loss") and "id" in response.request.post_data_json.get("group_by", ()):
            sizes.append(len(response.json()["groups"]))

    tab.page.on("response", note)
    tab.open("/loss?hazard=uniform&colour=loss")
    tab.see("Loss, in cells of")
    assert sizes == []
    tab.keys.reach(tab.page.get_by_role("application"))
    tab.inspect("analyst-cells")
    for _ in range(2):
        tab.page.keyboard.press("+")
    tab.see("Loss, by building")
    assert 0 < max(sizes) <= 1500


def test_a_rupture_is_drawn_with_the_pointer_over_land_and_sea(tab, api):
    api.stored("inventories", ("town.csv", town(20, **{"class": "C1"}).table().write_csv()))
    tab.open("/data/hazards/scenario")
    surface = tab.page.get_by_role("application")
    tab.see("Patra")
    colours = {
        colour_at(tab, 0.97, down) for down in (0.3, 0.55, 0.9)
    }  # Phocis, the Gulf of Corinth, Achaea.
    assert {LAND, SEA} <= colours
    tab.field("Give the rupture as").select_option("point")
    surface.click()
    for label, value in {"Magnitude": "6.6", "Depth (km)": "8", "Vs30 (m/s)": "330"}.items():
        tab.field(label).fill(value)
    tab.field("Ground-motion model").select_option("akkar-2014")
    tab.inspect("analyst-epicentre")
    tab.press("Map the loss")
    tab.heading("Next")
    [stored] = api.get("/v1/hazards").json()["items"]
    west, south, east, north = api.get("/v1/inventories").json()["items"][0]["bounds"]
    middle = [(west + east) / 2, (south + north) / 2, 8000]
    assert stored["scenario"]["rupture"]["hypocentre"] == pytest.approx(middle, abs=0.01)
    assert stored["scenario"]["ground_motion_models"] == {"akkar-2014": 1}


def test_hostile_text_stays_text_everywhere_on_the_map(tab, api):
    def check(text):
        tab.settle()
        assert text in tab.page.locator("main").inner_text()
        assert tab.page.locator("main img, .planted").count() == 0

    header = ("id", "lon", "lat", "class", "value", HOSTILE)
    rows = [(f"{HOSTILE}{n}", 22.1 + n / 10, 38.3, HOSTILE, 100, HOSTILE) for n in range(3)]
    inventory = api.stored(
        "inventories", table("town.csv", header, *rows), name=HOSTILE, currency="<b class=planted>"
    )
    ring = [[22.05, 38.25], [22.35, 38.25], [22.35, 38.35], [22.05, 38.35], [22.05, 38.25]]
    feature = {
        "type": "Feature",
        "properties": {"name": HOSTILE},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }
    api.stored(
        "region-sets",
        ("regions.geojson", json.dumps({"type": "FeatureCollection", "features": [feature]})),
        name=HOSTILE,
    )
    stations = table(
        "stations.csv", ("STATION_ID", "LONGITUDE", "LATITUDE", "PGA_VALUE"), (HOSTILE, 22.2, 38.3, 0.4)
    )
    rupture = {"magnitude": 5, "hypocentre": [22.2, 38.3, "8 km"]}
    api.stored(
        "hazards/scenario/files",
        stations,
        **REQUEST | {"inventory": inventory, "rupture": rupture, "name": HOSTILE},
    )
    model = stored_model(api, HOSTILE, warnings=[HOSTILE])

    tab.open(f"/data/inventories/{inventory}")
    check(HOSTILE)
    tab.page.evaluate(
        "pairs => { location.hash = `/loss?${new URLSearchParams(pairs)}` }",
        {f"model:{HOSTILE}": model, f"only:{HOSTILE}": HOSTILE},
    )
    tab.see("Rupture, with its top edge")
    assert tab.page.locator(".map .region-name").inner_text() == HOSTILE
    tab.keys.reach(tab.page.get_by_role("application"))
    assert tab.page.locator(".readout strong").all_inner_texts() == [HOSTILE, f"Station {HOSTILE}"]
    check("<b class=planted>")
    tab.page.keyboard.press("+")
    tab.see("by building")
    assert tab.page.locator(".readout").inner_text().split("\n")[:3:2] == [f"{HOSTILE}1", HOSTILE]
    tab.field("Totals by").select_option(f"tag:{HOSTILE}")
    check(f"Totals by {HOSTILE}")
    assert tab.rows("Totals")[0][0] == HOSTILE


class RedTiles(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append((self.path, self.headers["Referer"], self.headers["Authorization"]))
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.end_headers()
        imsave(self.wfile, np.full((256, 256, 3), (200, 0, 0), np.uint8), format="png")

    def log_message(self, *_):
        pass


def test_an_operators_tiles_are_shown_with_their_credit_and_no_other_host_is_allowed(browser, cluster, api):
    with ThreadingHTTPServer(("127.0.0.1", 0), RedTiles) as mock:
        mock.asked, origin = [], f"http://127.0.0.1:{mock.server_port}"
        threading.Thread(target=mock.serve_forever, daemon=True).start()
        settings = {"FRAGILIS_MAP_TILES": origin + "/{z}/{x}/{y}.png", "FRAGILIS_MAP_ATTRIBUTION": HOSTILE}
        server, url = cluster.start_api(settings)
        tab = Tab(browser, url)
        try:
            tab.sign_in(api.key)
            open_row(tab, api)
            tab.page.locator(".leaflet-tile:not(.leaflet-tile-loaded)").first.wait_for(state="detached")
            assert colour_at(tab, 0.3, 0.3) == (200, 0, 0)
            assert tab.page.locator(".map-credit").inner_text() == HOSTILE
            policies = [api.get(f"{one}/").headers["Content-Security-Policy"] for one in (cluster.url, url)]
        finally:
            tab.page.context.close()
            server.stop()
            mock.shutdown()
    assert (
        policies[1]
        == policies[0].replace("img-src 'self' data:;", f"img-src 'self' data: {origin};")
        != policies[0]
    )
    assert tab.errors == [] and all(address.startswith(origin) for address in tab.strangers)
    assert {asked[1:] for asked in mock.asked} == {(f"{url}/", None)}
