"""Rules that choose a model for each building, and tables of loss ratios."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, PrivateAttr, Tag, model_validator

from fragilis.curves.vulnerability import LossType
from fragilis.exposure.filters import Conditions, Name
from fragilis.schema import ModelId, Request, Shown

MOST_RULES = 20_000
"""Rules of a mapping."""
WEIGHT_TOLERANCE = 1e-3

StateRatios = Annotated[dict[Name, Annotated[float, Field(ge=0, le=1)]], Field(min_length=1, max_length=100)]
"""Repair cost over replacement value, for each damage state."""


class LossRatioTable(Request):
    """Loss ratios that differ from building to building: a consequence table."""

    by: Name
    """What the keys of `ratios` are: `class`, `occupancy`, any tag, or `model` (its id, class or name)."""
    ratios: dict[Name, StateRatios] = Field(min_length=1, max_length=MOST_RULES)
    """For each key, the ratio of each damage state."""


def _ratio_form(value: Any) -> str:
    is_table = isinstance(value, dict) and isinstance(value.get("ratios"), dict)
    return "[table]" if is_table or isinstance(value, LossRatioTable) else "[states]"


LossRatios = Annotated[
    Annotated[StateRatios, Tag("[states]")] | Annotated[LossRatioTable, Tag("[table]")],
    Discriminator(_ratio_form),
]


class MappingRule(Conditions):
    """A model for the buildings that meet some conditions. A rule with none takes every building."""

    model: ModelId
    """The model that these buildings follow."""
    weight: float = Field(default=1.0, gt=0, le=1)
    """Rules with the same conditions share their buildings by weight. Their weights sum to 1."""


class ModelMapping(Shown, Request):
    """Rules in order: a building follows the first whose conditions it meets."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "name": "Concrete frames by age",
                    "rules": [
                        {"class": "C1", "year": {"min": 1976}, "model": "hazus-c1l-high-code"},
                        {"class": "C1", "model": "hazus-c1l-low-code", "weight": 0.7},
                        {"class": "C1", "model": "hazus-c1l-pre-code", "weight": 0.3},
                    ],
                    "fallback": "hazus",
                }
            ]
        }
    )

    name: Name = "mapping"
    """What lists call the mapping."""
    rules: list[MappingRule] = Field(min_length=1, max_length=MOST_RULES)
    """In the order in which they are tried."""
    fallback: Literal["hazus"] | None = None
    """`hazus` gives the built-in models to the buildings that no rule takes. Otherwise they are excluded."""
    loss_ratios: LossRatios | None = None
    """Used where a query gives none."""
    consequences: dict[LossType, LossRatios] = {}
    """The same for each loss type that has ratios of its own, such as `contents` or `deaths`."""
    _warnings: tuple[str, ...] = PrivateAttr(default=())

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of its upload."""
        return self._warnings

    @model_validator(mode="after")
    def _check(self) -> Self:
        for rules in self.alternatives():
            if abs((total := sum(rule.weight for rule in rules)) - 1) > WEIGHT_TOLERANCE:
                raise ValueError(
                    f"the weights of the rules for {_conditions(rules[0])[:200]} sum to {total:g}, not 1"
                )
        return self

    def alternatives(self) -> list[list[MappingRule]]:
        """The rules gathered by their conditions, in order."""
        gathered: dict[str, list[MappingRule]] = {}
        for rule in self.rules:
            gathered.setdefault(_conditions(rule), []).append(rule)
        return list(gathered.values())


def _conditions(rule: MappingRule) -> str:
    return rule.model_dump_json(exclude={"model", "weight"}, exclude_defaults=True)
