"""Compiling ahead of any job: tiny analyses that between them call every cached function, as jobs do."""

import warnings

import numpy as np
from pydantic import TypeAdapter

from fragilis.compiled import CACHED, can_keep, is_cached
from fragilis.curves import ratio_kernel  # noqa: F401  Nothing else imports it before it is needed.
from fragilis.curves.vulnerability import VulnerabilityFunction
from fragilis.errors import FragilisWarning
from fragilis.formats.source import Source
from fragilis.formats.surveys import SurveyOptions, read_survey
from fragilis.hazard.correlation import CorrelatedField
from fragilis.hazard.scenario.distances import distances
from fragilis.hazard.scenario.rupture import Rupture, surface_of_corners
from fragilis.jobs.local import run
from fragilis.motion.records import Record
from fragilis.structure.population import nominal_frame
from fragilis.structure.solver import condense, drive_cantilever, time_history
from fragilis.structure.stock.specs import BuildingSpec

_PORTAL = {
    "storey_heights": [3.0],
    "bay_widths": [5.0],
    "floor_masses": [5e4],
    "columns": [{"EI": 2e7, "EA": 1e10, "yield_moment": 1e5}],
    "beams": [{"EI": 2e7, "yield_moment": 1e5}],
}
_SURVEY = b"""class,group,PGA,damage_state,count
a,north,0.2,none,8
a,north,0.2,slight,2
a,south,0.6,none,3
a,south,0.6,slight,7
"""


def is_complete() -> bool:
    return all(map(is_cached, CACHED))


def is_due() -> bool:
    """Whether some code has yet to be compiled for this machine, and could be kept if it were."""
    return all(map(can_keep, CACHED)) and not is_complete()


def compile_all() -> None:
    """The solver is first: it takes longest, and a job that is running compiles the rest meanwhile."""
    with warnings.catch_warnings(action="ignore", category=FragilisWarning):
        for rehearse in (_time_history, _fragility, _static_loading, _update, _shaking, _loss):
            rehearse()


def _portal() -> BuildingSpec:
    spec: BuildingSpec = TypeAdapter(BuildingSpec).validate_python({"frame": _PORTAL})
    return spec


def _time_history() -> None:
    time_history(condense(nominal_frame(_portal())), Record("still", 0.01, np.zeros(2)))


def _fragility() -> None:
    run({"kind": "fragility", "building": "rc-special-low", "method": {"samples": 2, "levels": 3}})


def _static_loading() -> None:
    hinges = nominal_frame(_portal()).columns.hinges
    drive_cantilever(hinges, "bilinear", 2e7, 1.0, np.zeros(1))


def _update() -> None:
    survey = read_survey([Source("survey.csv", _SURVEY)], SurveyOptions()).value
    run({"kind": "update", "model": "hazus-c1l-high-code", "observations": "survey"}, survey=survey)


def _shaking() -> None:
    lon, lat = np.array([0.0, 0.01]), np.zeros(2)
    plane = surface_of_corners([[0.0, 0.0, 1.0], [0.1, 0.0, 1.0], [0.1, 0.0, 9.0], [0.0, 0.0, 9.0]])
    distances(Rupture(6.0, surfaces=[plane]), lon, lat)
    field = CorrelatedField.at(lon, lat, 1e4)
    field.uncolour(field.colour(np.zeros(len(field))))


def _loss() -> None:
    function = VulnerabilityFunction(loss_type="structural", levels=[0.1, 1.0], means=[0.1, 0.5])
    function.fractile(np.ones(1), np.zeros(1))
