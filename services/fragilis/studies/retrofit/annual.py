"""The annual losses and deaths of each class in each group, as a risk job gives them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragilis.arrays import FloatArray
from fragilis.curves.model import CurveTable, FragilityModel
from fragilis.exposure.amounts import tag_numbers
from fragilis.exposure.groups import GroupLabel, form_groups
from fragilis.loss.annual import job as risk
from fragilis.loss.annual.risk import RiskGroup, RiskResult
from fragilis.loss.queries import Assessment
from fragilis.steps import Inputs
from fragilis.studies.batch import WithObjects
from fragilis.studies.retrofit.subjects import Subjects

SCORES = np.linspace(-4, 4, 9)
"""The standard normal scores of the models' error at which the risk is worked out."""

_INVENTORY = "the job's buildings"


def label_of(group: GroupLabel | Mapping[str, Any]) -> str:
    """Equal for the same group in two answers."""
    fields = dict(group)
    return json.dumps([fields.get(name) for name in GroupLabel.model_fields])


def loss_of(group: RiskGroup) -> float | None:
    """All the costs that the models give, and not only those within `value`."""
    total = group.annual_loss_by_type.get("total")
    return total.loss if total and total.loss is not None else group.average_annual_loss


def deaths_of(group: RiskGroup) -> float | None:
    deaths = group.casualties_per_year.get("deaths")
    return deaths.expected if deaths else None


def at_score(model: FragilityModel, score: float) -> FragilityModel:
    """With every median moved by `score` of its own log standard deviations."""
    medians = np.maximum.accumulate(model.medians * np.exp(score * model.median_log_stds))
    states = []
    for state, median in zip(model.states, medians.tolist(), strict=True):
        table = state.table and CurveTable(
            levels=[level * median / state.median for level in state.table.levels],
            probabilities=state.table.probabilities,
        )
        states.append(state.model_copy(update={"median": median, "table": table}))
    return model.model_copy(update={"states": states})


@dataclass(frozen=True)
class _AtScore(WithObjects):
    score: float

    def one(self, kind: Any, reference: str) -> Any:
        found = super().one(kind, reference)
        return at_score(found, self.score) if isinstance(found, FragilityModel) else found


@dataclass(frozen=True)
class Side:
    """Some classes under one choice of models: before the work, or after one option."""

    job: risk.RiskJob
    subjects: Subjects
    inputs: Inputs

    @classmethod
    def of(
        cls, subjects: Subjects, classes: Sequence[str], models: Mapping[str, str], inputs: Inputs
    ) -> "Side":
        request, replaced = subjects.request, {name.lower() for name in models}
        kept = {name: model for name, model in request.models.items() if name.lower() not in replaced}
        fields = {name: getattr(request, name) for name in Assessment.model_fields} | {
            "hazard": request.hazard,
            "inventory": _INVENTORY,
            "models": kept | dict(models),
            "mapping": request.mapping or (None if request.models else "hazus"),
            "filter": request.filter.model_copy(update={"classes": list(classes)}),
            "group_by": list(dict.fromkeys([*request.group_by, "class"])),
        }
        known = WithObjects(inputs, {_INVENTORY: subjects.inventory})
        return cls(risk.RiskJob.model_construct(**fields), subjects, known)

    def check(self) -> float:
        return risk.check(self.job, self.inputs)

    def mean(self) -> RiskResult:
        return risk.assessed(self.job, self.inputs)

    def by_score(self, value_of_life: float) -> dict[str, FloatArray]:
        """Each group's annual loss at each of `SCORES`, with its deaths at their price."""
        job = self.job.model_copy(update={"model_uncertainty": False})
        found: dict[str, list[float]] = {}
        for score in SCORES.tolist():
            answer = risk.assessed(job, _AtScore(self.inputs, {}, score))
            for group in answer.groups:
                amount = (loss_of(group) or 0.0) + value_of_life * (deaths_of(group) or 0.0)
                found.setdefault(label_of(group), []).append(amount)
        return {label: np.array(amounts) for label, amounts in found.items()}

    def column_sums(self, name: str) -> dict[str, float]:
        """Of each group; NaN where a row has no figure."""
        inventory = self.subjects.inventory
        rows = self.job.filter.select(inventory)
        groups = form_groups(self.job, inventory, rows, self.inputs)
        sums = groups.sums(tag_numbers(inventory.column(name))[rows])[1:]
        return dict(zip(map(label_of, groups.labels), sums.tolist(), strict=True))
