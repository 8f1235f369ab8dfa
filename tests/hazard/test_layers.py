"""What a map shows of a hazard."""

import numpy as np
import pytest

from fragilis.hazard.kinds import ShakeMap
from fragilis.hazard.layers import LayersQuery, layers_of
from tests.hazard.scenarios import shake, station_file
from tests.loss.cases import sites


def peak(x, y):
    """0.8 g at the origin, and half as much every 0.25 degrees."""
    return 0.8 * 2 ** (-np.hypot(x, y) / 0.25)


def grid(middle):
    x, y = np.meshgrid(*[np.linspace(-1, 1, 81)] * 2)
    return ShakeMap(middle - 1, -1, middle + 1, 1, {"PGA": peak(x, y)})


def scattered(middle):
    x, y = np.random.default_rng(0).uniform(-1, 1, (2, 6000))
    return sites({"PGA": peak(x, y)}, lon=middle + x, lat=y)


@pytest.mark.parametrize(("make", "middle"), [(grid, 20), (grid, 180), (scattered, 20)])
def test_contours_lie_where_the_shaking_has_their_level(make, middle):
    contours = {one.level: one for one in layers_of(make(middle), LayersQuery()).contours}
    for level, radius in ((0.1, 0.75), (0.2, 0.5)):
        (line,), (ring,) = contours[level].lines, contours[level].area
        for x, y in (np.transpose(line), np.transpose(ring)):
            assert np.hypot(x - middle, y) == pytest.approx(radius, abs=0.02)


def test_even_shaking_and_a_box_beyond_the_hazard_have_no_contours():
    assert layers_of(sites({"PGA": 0.3}), LayersQuery()).contours == []
    assert layers_of(grid(20), LayersQuery(box=(50, 0, 51, 1))).contours == []


def test_a_scenario_gives_its_rupture_and_its_stations(tmp_path):
    rows = [(22.1, 38.3, 0.4), (22.4, 38.2, 0.25), (22.2, 38.4, 0.3), (22.0, 38.1, 0.002)]
    found = layers_of(shake(None, station_file(tmp_path, rows)), LayersQuery())
    assert [(one.lon, one.lat, one.recorded["PGA"]) for one in found.stations] == rows
    assert [one.name for one in found.stations if one.outlier] == ["S3"]
    assert found.planes[0][0] == pytest.approx((22.0, 38.3, 2000))
    assert found.epicentre == pytest.approx((22.15, 38.25), abs=1e-3)
