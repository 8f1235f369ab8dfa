"""What a `validation` job asks."""

from typing import Annotated, Any, Literal, Self

from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from fragilis.schema import ModelId, Request, Seed
from fragilis.surveys.query import Name, Observations
from fragilis.units import Length

MAX_CANDIDATES = 12
MAX_CLASSES = 200

ByClass = Annotated[dict[Name, ModelId], Field(min_length=1, max_length=MAX_CLASSES)]


def _form(value: Any) -> str:
    return "[model]" if isinstance(value, str) else "[classes]"


Choice = Annotated[
    Annotated[ModelId, Tag("[model]")] | Annotated[ByClass, Tag("[classes]")], Discriminator(_form)
]


class ValidationRequest(Request):
    """Score models against observed damage, and rank several on the same buildings. No model is changed."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [
                {
                    "kind": "validation",
                    "candidates": {"low code": "hazus-c1l-low-code", "high code": "hazus-c1l-high-code"},
                    "observations": {"events": ["Northridge 1994"]},
                }
            ]
        }
    )

    kind: Literal["validation"] = "validation"
    name: Name | None = None
    """What lists and reports call the job."""
    model: ModelId | None = None
    """One model for all the buildings, or only for its own class if that is one of several surveyed."""
    models: ByClass | None = None
    """A model for each class to score."""
    candidates: dict[Name, Choice] | None = Field(default=None, min_length=1, max_length=MAX_CANDIDATES)
    """Rivals to rank, by name. Each is one model, or a model for each class."""
    observations: Observations
    """A survey, or a query of the damage catalog."""
    states: list[Name] | None = Field(default=None, min_length=1, max_length=20)
    """The states to tell apart. One that is left out is merged with the state below it."""
    weights: Literal["buildings", "earthquakes"] = "buildings"
    """What counts equally in the scores, the reliability and the biases."""
    probability_floor: float = Field(default=1e-12, ge=1e-12, le=0.1)
    """No building's probability is taken as less than this."""
    shaking_uncertainty: bool = True
    """Whether to average over the survey's sigmas. If not, intensities are taken as exact."""
    model_uncertainty: bool = True
    """Whether to average over each model's draws or median intervals, which hold its model error."""
    between_event_share: float = Field(default=0.3, ge=0, le=1)
    """The part of the shaking's variance that a whole earthquake shares. Each place shares the rest."""
    place_share: float = Field(default=0.2, ge=0, le=0.9)
    """The part of beta squared that the buildings of one place share."""
    cell_size: Length = Field(default=5000.0, ge=10, le=1e6)
    """The side of the cells that stand for places where a row has coordinates but no group."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(given is not None for given in (self.model, self.models, self.candidates)) != 1:
            raise ValueError("give one of model, models and candidates")
        for choice in self.choices.values():
            if isinstance(choice, dict) and len({name.lower() for name in choice}) < len(choice):
                raise ValueError("a class is named twice; classes match in any letter case")
        return self

    @property
    def choices(self) -> dict[str, str | dict[str, str]]:
        """Each candidate by its name, which is empty for `model` and for `models`."""
        return dict(self.candidates or {"": self.model or self.models or {}})
