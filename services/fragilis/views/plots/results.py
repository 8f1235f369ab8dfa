"""Which plots each result has."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fragilis.curves.matrices import DamageMatrix
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import VulnerabilityModel
from fragilis.errors import InputError
from fragilis.exposure.totals import InventoryTotals
from fragilis.jobs.registry import KINDS
from fragilis.loss.annual.risk import RiskResult
from fragilis.loss.answers import LossAnswer
from fragilis.loss.events.results import EventSetResult
from fragilis.loss.expected.comparison import LossComparison
from fragilis.loss.inspected.results import InspectionResult
from fragilis.loss.simulated.distributions import LossDistribution
from fragilis.methods.first_order.working import MemberReliability
from fragilis.methods.registry import METHODS
from fragilis.schema import find
from fragilis.structure.pushover.working import PushoverWorking
from fragilis.studies.fragility import FragilityResult
from fragilis.studies.load_factors.job import CalibrationResult
from fragilis.studies.response.result import ResponseResult
from fragilis.studies.retrofit.results import RetrofitResult
from fragilis.studies.selection.request import SelectionFit
from fragilis.studies.sensitivity import SensitivityResult
from fragilis.studies.stock.request import StockResult
from fragilis.updating.results import UpdateResult
from fragilis.updating.validation.results import ValidationResult
from fragilis.views.plots import curves, loss, retrofit, stock, structure, studies, validation
from fragilis.views.plots.described import draw_described
from fragilis.views.plots.selection import draw_selection
from fragilis.views.plots.style import drawn
from fragilis.views.summaries.models import updated_pairs

Drawing = Callable[[Axes], None]

_MAIN: dict[type, Callable[[Axes, Any], None]] = {
    FragilityModel: curves.draw_model,
    VulnerabilityModel: lambda ax, model: curves.draw_functions(ax, [(model.name, model)]),
    FragilityResult: lambda ax, result: curves.draw_model(ax, result.model, result.prior),
    UpdateResult: curves.draw_update,
    ValidationResult: validation.draw_reliability,
    DamageMatrix: curves.draw_matrix,
    ResponseResult: structure.draw_drifts,
    SensitivityResult: studies.draw_sensitivity,
    CalibrationResult: studies.draw_calibration,
    LossAnswer: loss.draw_answer,
    LossComparison: loss.draw_comparison,
    LossDistribution: loss.draw_distribution,
    InspectionResult: loss.draw_inspection,
    EventSetResult: loss.draw_return_periods,
    RetrofitResult: retrofit.draw_ranking,
    StockResult: stock.draw_stock,
    RiskResult: loss.draw_risk,
    InventoryTotals: loss.draw_totals,
    SelectionFit: draw_selection,
}


def plot(value: object, ax: Axes | None = None) -> Figure:
    """The main plot of a model or a result."""
    if (main := next(drawings(value), None)) is None:
        raise InputError(f"a {type(value).__name__} has no plot; plot the result that holds it")
    return drawn(main, ax)


def drawings(result: object) -> Iterator[Drawing]:
    """All the plots of a job's result, the main one first."""
    if type(result) in _MAIN:
        yield lambda ax: _MAIN[type(result)](ax, result)
    for kind in KINDS.values():
        if type(result) is kind.result and kind.result not in _MAIN:
            yield from (partial(draw_described, plot=one, value=result) for one in kind.plots)
            yield from (partial(curves.draw_model, model=one) for _, one in find(result, FragilityModel))
    if isinstance(result, FragilityResult):
        if result.prior:
            yield partial(curves.draw_model, model=result.prior, role="Curves before the update")
        yield from _of_working(result.working)
    elif isinstance(result, UpdateResult) and len(result.models) > 1:
        yield from (partial(curves.draw_model, model=new, prior=old) for _, old, new in updated_pairs(result))
    elif isinstance(result, ValidationResult):
        yield from (partial(validation.draw_shares, candidate=one) for one in result.candidates)
    elif isinstance(result, RetrofitResult):
        yield from retrofit.curve_drawings(result)
    elif isinstance(result, SensitivityResult):
        yield partial(curves.draw_model, model=result.model)
    elif isinstance(result, CalibrationResult) and result.calibrated != "nothing":
        yield partial(studies.draw_design_risks, result=result)
    elif isinstance(result, RiskResult) and result.groups and result.total.average_annual_loss is not None:
        yield partial(loss.draw_state_risk, result=result)
    elif isinstance(result, ResponseResult):
        if result.pushovers:
            yield partial(structure.draw_pushovers, pushovers=result.pushovers)
        if result.frame:
            worst = max(result.runs, key=lambda run: max(run.peak_storey_drift or [0]))
            yield partial(structure.draw_frame, frame=result.frame, run=worst)
        yield from _of_histories(result)


def _of_working(working: Any) -> Iterator[Drawing]:
    """The plots of the parts that any working may hold, and then those that its method describes."""
    if pushovers := [one for _, one in find(working, PushoverWorking)]:
        yield partial(structure.draw_pushovers, pushovers=pushovers)
    if members := [one for _, one in find(working, MemberReliability)]:
        yield partial(structure.draw_weakest_members, members=members)
    yield from (partial(draw_described, plot=one, value=working) for one in METHODS[working.method].plots)


def _of_histories(result: ResponseResult) -> Iterator[Drawing]:
    for run in result.runs:
        if run.histories:
            yield partial(structure.draw_roof_history, record=run.record, histories=run.histories)
            for name, history in run.histories.hinges.items():
                yield partial(structure.draw_loops, name=f"{name} under {run.record}", history=history)
