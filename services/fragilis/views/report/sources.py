"""The publications that a result rests on. Each is cited as the manual's pages on the methods cite it."""

import json
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from fragilis.curves.model import FragilityModel
from fragilis.errors import FragilisError
from fragilis.hazard.ground_motion.registry import MODELS
from fragilis.jobs.registry import descriptions_of, parse_request
from fragilis.structure.outline import BuildingOutline
from fragilis.structure.population import member_model
from fragilis.views.display import DisplayTable, listed
from fragilis.views.report.contents import Report, typical_frame

Source = tuple[str, str]
"""A publication, and what is taken from it."""

MOST_FRAMES = 25
"""How many buildings of a stock are designed again, to see what they hold."""
_SINGHAL = "Singhal and Kiremidjian (1997), NCEER-97-0008"
_HWANG = "Hwang and Hsu (1991), NCEER-91-0023"
_HAZUS = "FEMA, Hazus Earthquake Model Technical Manual 6.1"
_BOORE = "Boore et al. (2014)"
_OF_DAMAGE = {
    "ems-98": "Grünthal (1998), the European Macroseismic Scale",
    "park-ang": _SINGHAL,
    "chung": "Chung, Meyer and Shinozuka (1987)",
    "bracci": "Bracci et al. (1989)",
    "softening": "DiPasquale and Cakmak (1990)",
    "crack-width": "Oh and Kang (1987)",
}
_OF_UPDATE = {
    "conjugate": (_SINGHAL, "the update with observed damage"),
    "ordinal": ("Vehtari et al. (2021)", "the checks that the update has converged"),
}
_OF_NOTES = {
    "The Hazus curves": (_HAZUS, "the fragility curves"),
    "Hazus's, by occupancy": (_HAZUS, "the repair costs"),
    "Hazus's mean": (_HAZUS, "the repair costs"),
    "Hazus's indoor": (_HAZUS, "the casualty rates"),
    "as in GEM's tables": ("GEM's consequence tables", "who is displaced"),
    "a published European model": ("The European Seismic Risk Model 2020", "the intervals of casualties"),
    "after Singhal and Kiremidjian": (_SINGHAL, "the repair costs"),
    "after Dolce et al.": ("Dolce et al. (2021)", "the repair costs"),
    "Wells and Coppersmith": ("Wells and Coppersmith (1994)", "the size of ruptures"),
    "Strasser et al.": ("Strasser et al. (2010)", "the size of ruptures"),
    "Beyer and Bommer": ("Beyer and Bommer (2006)", "the ratio between components of shaking"),
    "Worden et al.": ("Worden et al. (2012)", "the relation between shaking and Mercalli intensity"),
}
"""A result's notes say which defaults it took. Here are their words, each with its source."""


def sources_table(report: Report) -> DisplayTable:
    uses: dict[str, dict[str, None]] = {}
    for publication, use in _sources(report):
        uses.setdefault(publication, {})[use] = None
    rows = [[publication, _capitalised(listed(list(uses[publication])))] for publication in sorted(uses)]
    legend = ["Some are used as other publications or programs give them. The Fragilis manual says which."]
    return DisplayTable("Publications and data", ["Source", "What is taken from it"], rows, legend)


def _sources(report: Report) -> Iterator[Source]:
    for model in report.all_models:
        yield from _of_model(model)
    for job, frame in _derivations(report):
        yield from _of_job(job, frame)
    yield from _of_shaking(report)
    if getattr(getattr(report.result, "rules", None), "fallback", None) == "hazus":
        yield _HAZUS, "the fragility curves"
    said = " ".join(text for summary in report.summaries for text in (*summary.notes, *summary.warnings))
    yield from (source for words, source in _OF_NOTES.items() if words in said)


def _of_model(model: Any) -> Iterator[Source]:
    made = model.provenance
    if made.source == "built-in":
        yield _HAZUS, "the fragility curves"
    elif made.citation:
        yield made.citation, "the curves" if made.source in ("user", "import") else "the method"
    if made.source in _OF_UPDATE:
        yield _OF_UPDATE[made.source]
    if made.calibrated:
        surveys = (
            "GEM's Global Earthquake Impact Database, and surveys of the Gorkha and Kahramanmaraş earthquakes"
        )
        yield surveys, "the real damage to which the curves are calibrated"
    if isinstance(model, FragilityModel) and model.damage_measure in _OF_DAMAGE:
        yield _OF_DAMAGE[str(model.damage_measure)], "the measure of damage"
    for survey in made.data:
        yield f"The survey “{survey.get('name')}”", "observed damage"


def _derivations(report: Report) -> Iterator[tuple[Any, BuildingOutline | None]]:
    """The report's own job, and those that made its models, each with its typical frame."""
    if report.is_job:
        yield report.parsed, report.building
    if report.building and not report.models:
        return
    requests = {
        json.dumps(one, sort_keys=True): one
        for model in report.all_models
        if (one := model.provenance.request)
    }
    for count, request in enumerate(requests.values()):
        with suppress(FragilisError):  # An imported model may carry anything.
            job = parse_request(request)
            yield job, typical_frame(job) if count < MOST_FRAMES else None


def _of_job(job: Any, frame: BuildingOutline | None) -> Iterator[Source]:
    method, damage = getattr(job, "method", None), getattr(job, "damage", None)
    if job.kind == "calibration":
        yield _HWANG, "the method, the design rules and the representative frames"
    if isinstance(damage, str) and damage.startswith(("hazus", "fema")):
        yield (
            _HAZUS if damage.startswith("hazus") else "FEMA 356, Table C1-3",
            "the limits of the damage states",
        )
    if frame and frame.design:
        yield from _of_design(frame.design.code)
    if not (frame and any(one.time_histories for one in descriptions_of(job))):
        return
    yield from _of_frame(frame, member_model(job.building) == "standard")
    if job.kind == "response":
        yield _SINGHAL, "the measure of damage"
    if getattr(method, "name", None) == "monte-carlo":
        yield _SINGHAL, "the Monte Carlo method"
    if method and hasattr(method, "generator") and not (method.records or getattr(method, "stripes", None)):
        yield from _of_motions(method)


def _of_design(code: str) -> Iterator[Source]:
    if code.startswith(("European", "gravity loads alone")):
        yield "Ozsarac et al. (2025)", "the design of frames to the European levels of code"
    elif code.startswith("Turkey"):
        yield "Hasanoğlu et al. (2025)", "the design of frames to the Turkish codes"
    else:
        yield code, "the design of the frames"


def _of_frame(frame: BuildingOutline, is_standard: bool) -> Iterator[Source]:
    has_sections = frame.columns[0][0].section is not None
    if has_sections and is_standard:
        yield "Elwood and Eberhard (2009)", "the stiffness of members"
        yield "Paulay and Priestley (1992)", "the length of plastic hinges"
        yield "Sezen and Moehle (2004)", "the shear strength of columns"
        yield "Elwood and Moehle (2005)", "the drift at which columns fail"
    elif has_sections:
        yield _SINGHAL, "the model of members"
    if has_sections and frame.hinge_law == "degrading":
        yield "Haselton, Liel, Lange and Deierlein (2008)", "the loss of strength in hinges"
    if has_sections and frame.panels:
        yield "Bertoldi et al. (1993), as given by Hak et al. (2012)", "the strength of infill"
        yield "Sassun et al. (2016)", "the response of infill to drift"
    if any(panel.openings for panel in frame.panels):
        yield "Decanini et al. (2014)", "the effect of openings in infill"
    for is_present, use in (
        (frame.untied_joints, "the model of joints with no ties"),
        (frame.plain_bars, "the model of plain bars"),
    ):
        if is_present:
            yield "O'Reilly and Sullivan (2019)", use


def _of_motions(method: Any) -> Iterator[Source]:
    yield _SINGHAL, "the synthetic ground motions"
    earthquake, shape = method.earthquake, "the spectrum of the synthetic motions"
    if earthquake and earthquake.setting != "active":
        yield "Abrahamson et al. (2016)", shape
        yield "Bahrampouri et al. (2021)", "the duration of the synthetic motions"
        return
    if earthquake:
        yield "Afshari and Stewart (2016)", "the duration of the synthetic motions"
    if not any(getattr(method.generator, name, None) for name in ("records", "spectrum")):
        yield _BOORE, shape


def _of_shaking(report: Report) -> Iterator[Source]:
    request, ruptures = report.parsed, getattr(report.parsed, "ruptures", None) or []
    weighted = [one.ground_motion_model or request.ground_motion_model for one in ruptures]
    weighted += [one["scenario"]["ground_motion_models"] for one in report.uploads if one.get("scenario")]
    names = {name for models in weighted for name in ([models] if isinstance(models, str) else models)}
    yield from (
        (MODELS[name].citation, "the shaking of the earthquake") for name in sorted(names & MODELS.keys())
    )
    is_correlated = ruptures or getattr(report.result, "correlation_range", None)
    if is_correlated and getattr(request, "correlation_range", None) is None:
        yield "Jayaram and Baker (2009)", "the correlation of shaking between sites"


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
