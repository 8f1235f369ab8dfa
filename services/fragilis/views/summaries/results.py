"""Which summary each result has."""

from collections.abc import Callable
from typing import Any

from fragilis.curves.matrices import DamageMatrix
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import VulnerabilityModel
from fragilis.exposure.totals import InventoryTotals
from fragilis.loss.annual.risk import RiskResult
from fragilis.loss.answers import LossAnswer
from fragilis.loss.events.results import EventSetResult
from fragilis.loss.expected.comparison import LossComparison
from fragilis.loss.inspected.results import InspectionResult
from fragilis.loss.simulated.distributions import LossDistribution
from fragilis.schema import find
from fragilis.studies.aftershocks.result import AftershockResult
from fragilis.studies.fragility import FragilityResult
from fragilis.studies.load_factors.job import CalibrationResult
from fragilis.studies.response.result import ResponseResult
from fragilis.studies.retrofit.results import RetrofitResult
from fragilis.studies.sensitivity import SensitivityResult
from fragilis.studies.stock.request import StockResult
from fragilis.updating.results import UpdateResult
from fragilis.updating.validation.results import ValidationResult
from fragilis.views.details import DEEPEST, detail_tables
from fragilis.views.display import Summary
from fragilis.views.summaries import event_set, inspection, loss, models, retrofit, stock, studies, validation

_SUMMARIES: dict[type, Callable[[Any], Summary]] = {
    FragilityModel: models.model_summary,
    VulnerabilityModel: models.model_summary,
    DamageMatrix: models.matrix_summary,
    InventoryTotals: loss.totals_summary,
    FragilityResult: models.fragility_summary,
    UpdateResult: models.update_summary,
    ValidationResult: validation.validation_summary,
    ResponseResult: studies.response_summary,
    SensitivityResult: studies.sensitivity_summary,
    AftershockResult: studies.aftershock_summary,
    CalibrationResult: studies.calibration_summary,
    LossAnswer: loss.answer_summary,
    LossComparison: loss.comparison_summary,
    LossDistribution: loss.distribution_summary,
    RetrofitResult: retrofit.retrofit_summary,
    StockResult: stock.stock_summary,
    RiskResult: loss.risk_summary,
    InspectionResult: inspection.inspection_summary,
    EventSetResult: event_set.event_set_summary,
}


def has_summary(value: object) -> bool:
    return type(value) in _SUMMARIES


def summarise(result: Any) -> Summary:
    """A job's result in a few tables. A kind with no summary of its own shows its models and fields."""
    if type(result) in _SUMMARIES:
        return _SUMMARIES[type(result)](result)
    found = [model for _, model in find(result, FragilityModel)]
    fields = detail_tables("The result", result, skip={"notes", "warnings"}, depth=DEEPEST - 1)
    warnings = [text for one in (result, *found) for text in getattr(one, "warnings", [])]
    tables = [*map(models.curves_table, found), *fields]
    return Summary(tables, list(dict.fromkeys(warnings)), getattr(result, "notes", []))
