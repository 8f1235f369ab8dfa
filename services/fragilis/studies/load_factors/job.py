"""The `calibration` job: design frames for trial factors, assess each, and find the best factor."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from fragilis.methods import capacity_spectrum
from fragilis.methods.base import PLANE_FRAME
from fragilis.methods.capacity_spectrum.risk import (
    ACCEPTABLE_RISK,
    Category,
    DesignPga,
    GenericHazard,
    SiteHazardCurve,
    resolve_hazard,
)
from fragilis.schema import Request, Result
from fragilis.steps import Chunk, Inputs, JobKind, Part, Steps
from fragilis.structure.pushover.analysis import push_seconds
from fragilis.studies.load_factors.objective import objective, optimum
from fragilis.studies.load_factors.rules import LOW_SEISMICITY, DesignRules, FrameType, RuleName, own_rules
from fragilis.studies.load_factors.trial import BETA, TrialDesign, run_trial
from fragilis.studies.load_factors.trial_frames import REPRESENTATIVE_FRAMES, CalibrationFrame

_DEFAULT_TRIALS = (0.5, 0.7, 1.0, 1.4, 2.0)
"""Times the rule's own factor, or times 1 where the rule designs for no earthquake."""

Factor = Annotated[float, Field(ge=0.05, le=8)]
FrameChoice = Annotated[
    Annotated[int, Field(ge=1, le=len(REPRESENTATIVE_FRAMES)), Tag("[number]")]
    | Annotated[CalibrationFrame, Tag("[own]")],
    Discriminator(lambda value: "[own]" if isinstance(value, dict | CalibrationFrame) else "[number]"),
]


class CalibrationRequest(Request):
    """Find a seismic load factor or an importance factor, or compare design rules: Hwang and Hsu (1991)."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {"kind": "calibration", "design_pga": 0.3, "trials": [0.9, 1.1, 1.3, 1.5], "frames": [1, 3]}
            ]
        }
    )

    kind: Literal["calibration"]
    name: str | None = Field(default=None, min_length=1, max_length=300)
    """What lists and reports call the job."""
    design_pga: DesignPga
    """The 475-year PGA, g: the zone factor of every rule, and the generic hazard curve to assess with."""
    category: Category = "ordinary"
    """Sets the acceptable annual probability of collapse: 1/1000, 1/2000, 1/5000 or 1/10,000."""
    calibrate: Literal["load-factor", "importance-factor", "nothing"] = "load-factor"
    """`nothing` designs each frame once by each rule, to compare the rules as they stand."""
    trials: list[Factor] | None = Field(default=None, min_length=3, max_length=15)
    """Increasing values of that factor. If left out, five from half to twice the rule's own."""
    rules: list[RuleName] = Field(default=["proposed"], min_length=1, max_length=3)
    """`proposed` is the rule of Hwang and Hsu (1991). It has R = 2.5 (3.5 for a special frame), a load factor
    of 0.7 + 1.5 times `design_pga` but at least 1, and importance factors of 1, 1.2, 1.5 and 1.8 by category.
    At 0.1 g it designs only essential buildings for earthquakes. `nehrp-1988` has R = 8 for a special frame
    and 4 for an intermediate one. `tri-services` checks the 72-year and 950-year spectra, with the limits of
    essential buildings whatever the `category`."""
    frames: list[FrameChoice] = Field(default=[1, 2, 3, 4, 5, 6], min_length=1, max_length=12)
    """Each is a frame of your own, or the number of one of Hwang and Hsu's six. Those have 5, 11, 3, 13, 7
    and 9 storeys, and site coefficients of 1.5, 1.0, 1.2, 1.5, 1.0 and 1.2."""
    load_factor: Factor | None = None
    """Replaces each rule's own, where it is not the one calibrated."""
    importance_factor: Factor | None = None
    """Replaces each rule's own, where it is not the one calibrated. Only the product of the two factors
    affects a design."""
    frame_type: FrameType | None = None
    """If left out: special for `nehrp-1988` from 0.2 g, and otherwise intermediate."""
    response_factor: float | None = Field(default=None, ge=1, le=12)
    """Replaces the rule's own R. `tri-services` has none."""
    hazard: SiteHazardCurve | None = None
    """Replaces the generic hazard curve in the assessment."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.trials and self.calibrate == "nothing":
            raise ValueError("trials: there are none when calibrate is 'nothing'")
        if self.trials and any(high - low < 0.001 for low, high in pairwise(self.trials)):
            raise ValueError("trials: must increase, each by at least 0.001")
        if self.calibrate != "nothing" and getattr(self, self.calibrate.replace("-", "_")):
            raise ValueError(
                f"{self.calibrate.replace('-', '_')}: it is being calibrated, so give trials instead"
            )
        if len(set(self.rules)) < len(self.rules):
            raise ValueError("rules: each may be named once")
        if self.response_factor and "tri-services" in self.rules:
            raise ValueError("response_factor: tri-services has none")
        if self.calibrate == "importance-factor" and not all(
            self.own(rule).load_factor for rule in self.rules
        ):
            raise ValueError(
                f"load_factor: at {LOW_SEISMICITY} g the proposed criteria design this category for gravity "
                "alone, so an importance factor has nothing to multiply; give a load_factor"
            )
        return self

    def own(self, rule: RuleName) -> DesignRules:
        """A rule with this request's replacements, before any trial."""
        rules = own_rules(rule, self.design_pga, self.category, self.frame_type, self.response_factor)
        return replace(
            rules,
            load_factor=self.load_factor or rules.load_factor,
            importance_factor=self.importance_factor or rules.importance_factor,
        )

    def tried(self, rule: RuleName) -> list[DesignRules]:
        own = self.own(rule)
        if self.calibrate == "nothing":
            return [own]
        field = self.calibrate.replace("-", "_")
        values = self.trials or [round(times * (getattr(own, field) or 1.0), 3) for times in _DEFAULT_TRIALS]
        changes: list[dict[str, Any]] = [{field: value} for value in values]
        return [replace(own, **change) for change in changes]

    @property
    def chosen_frames(self) -> list[CalibrationFrame]:
        return [REPRESENTATIVE_FRAMES[one - 1] if isinstance(one, int) else one for one in self.frames]


class CalibrationTrial(Result):
    """Every frame, designed with one pair of factors."""

    load_factor: float
    """0 where the rule designs for gravity alone."""
    importance_factor: float
    objective: float
    """Eq. 9.4: zero if every frame had exactly the acceptable probability of collapse."""
    designs: list[TrialDesign]


class RuleCalibration(Result):
    """The trials of one set of design rules."""

    rule: RuleName
    frame_type: FrameType
    response_factor: float | None
    optimum: float | None
    """The factor with the least objective. None if nothing was calibrated, or it is outside the trials."""
    best_trial: float | None
    """The trial with the least objective."""
    trials: list[CalibrationTrial]


class CalibrationResult(Result):
    """The optimum factor by each rule, with every design behind it."""

    calibrated: Literal["load-factor", "importance-factor", "nothing"]
    """Which factor was calibrated."""
    acceptable_probability: float
    """Of collapse, per year."""
    rules: list[RuleCalibration]
    """The trials and the outcome for each design rule."""
    analyses: int
    """How many frames were designed and pushed."""
    warnings: list[str]
    """What may make the result unfit for use."""


def _check(request: CalibrationRequest, inputs: Inputs) -> float:
    per_trial = sum(0.1 + 3 * push_seconds(frame.storeys, frame.bays) for frame in request.chosen_frames)
    return per_trial * len(_plan(request, inputs))


def _plan(request: CalibrationRequest, inputs: Inputs) -> list[Chunk]:
    return [
        {"rule": rule, "trial": trial} for rule in request.rules for trial in range(len(request.tried(rule)))
    ]


def _run(request: CalibrationRequest, inputs: Inputs, chunk: Chunk) -> Part:
    rules = request.tried(chunk["rule"])[chunk["trial"]]
    hazard = resolve_hazard(request.hazard or GenericHazard(design_pga=request.design_pga))
    designs = [
        run_trial(number, frame, rules, hazard, request.category)
        for number, frame in enumerate(request.chosen_frames, start=1)
    ]
    trial = CalibrationTrial(
        load_factor=rules.load_factor,
        importance_factor=rules.importance_factor,
        objective=float(objective(_collapse_probabilities(designs), ACCEPTABLE_RISK[request.category][1])),
        designs=designs,
    )
    return {"rule": chunk["rule"], "trial": trial.model_dump(mode="json")}


def _combine(request: CalibrationRequest, inputs: Inputs, parts: Sequence[Part]) -> CalibrationResult:
    calibrations = [
        _calibrate(
            request, rule, [CalibrationTrial(**part["trial"]) for part in parts if part["rule"] == rule]
        )
        for rule in request.rules
    ]
    warnings = [
        f"{each.rule}: the objective is least at the trial {each.best_trial:g}, an end of the range, so the "
        "optimum lies outside it. Try values beyond that one."
        for each in calibrations
        if each.best_trial and each.optimum is None
    ]
    if request.hazard:
        designs = [design for each in calibrations for trial in each.trials for design in trial.designs]
        weakest = min((design.first_yield or design.collapse).median for design in designs)
        warnings += resolve_hazard(request.hazard).cautions(weakest, BETA)
    return CalibrationResult(
        calibrated=request.calibrate,
        acceptable_probability=ACCEPTABLE_RISK[request.category][1],
        rules=calibrations,
        analyses=len(parts) * len(request.frames),
        warnings=warnings,
    )


def _calibrate(
    request: CalibrationRequest, rule: RuleName, trials: list[CalibrationTrial]
) -> RuleCalibration:
    own, best, best_trial = request.own(rule), None, None
    if request.calibrate != "nothing":
        factors = [getattr(trial, request.calibrate.replace("-", "_")) for trial in trials]
        probabilities = [_collapse_probabilities(trial.designs) for trial in trials]
        best = optimum(factors, probabilities, ACCEPTABLE_RISK[request.category][1])
        best_trial = min(zip((trial.objective for trial in trials), factors, strict=True))[1]
    return RuleCalibration(
        rule=rule,
        frame_type=own.frame_type,
        response_factor=own.response_factor,
        optimum=best,
        best_trial=best_trial,
        trials=trials,
    )


def _collapse_probabilities(designs: list[TrialDesign]) -> list[float]:
    return [design.collapse_probability for design in designs]


KIND = JobKind(
    CalibrationRequest,
    CalibrationResult,
    Steps(_check, _plan, _run, _combine),
    title="Calibration of load factors",
    assumptions=["Each trial designs the frames anew, and assesses them by their pushovers.", PLANE_FRAME],
    uses=lambda request: [capacity_spectrum.METHOD],
)
