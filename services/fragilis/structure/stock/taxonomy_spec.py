"""How a user describes a class of buildings by its GEM taxonomy string."""

from typing import Annotated, Any, Self

from pydantic import AfterValidator, ConfigDict, Field, model_validator

from fragilis.structure.codes.registry import CodeName
from fragilis.structure.stock.countries import country_code
from fragilis.structure.stock.modelling import Bays, Modelling, Storeys
from fragilis.structure.stock.practice import Grade, WallName
from fragilis.structure.stock.taxonomy import MOST_STOREYS, FrameClass, frame_class, why_not_modelled


def _modelled_string(text: str) -> str:
    if reason := why_not_modelled(text):
        raise ValueError(reason)
    return text.strip()


Taxonomy = Annotated[
    str, AfterValidator(_modelled_string), Field(json_schema_extra={"not": {"pattern": "^rc-"}})
]
Country = Annotated[str, AfterValidator(country_code)]


class TaxonomySpec(Modelling):
    """A class of concrete frame by its GEM taxonomy string. What it leaves open is sampled."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    name: Taxonomy = Field(alias="class", examples=["CR/LFINF+CDL+LFC:7/HBET:3-5"])
    """A GEM taxonomy string, such as `CR/LFINF+CDL/H:3`."""
    country: Country | None = None
    """An ISO code. IT, TR, IN and NP have their own codes or practice; others take southern Europe's."""
    storeys: Storeys | None = None
    """Fixes the number of storeys, within the class's range."""
    bays: Bays | None = None
    """Fixes the number of bays, in both directions."""
    code: CodeName | None = None
    """Replaces the codes that the string and the country point to."""
    workmanship: Grade | None = None
    """Fixes how far the buildings depart from their drawings. If left out, it is sampled."""
    masonry: WallName | None = None
    """Of the outer walls."""
    infill_amount: float = Field(default=1, ge=0.1, le=3)
    """A factor on the thickness of every wall."""

    @property
    def frame_class(self) -> FrameClass:
        return frame_class(self.name)

    @classmethod
    def may_have_infill(cls, data: dict[str, Any]) -> bool:
        return "LFINF" in str(data.get("class") or data.get("name")).upper()

    @model_validator(mode="after")
    def _storeys_fit_class(self) -> Self:
        low, high = self.frame_class.storeys
        if self.storeys and not (low or 1) <= self.storeys <= (high or MOST_STOREYS):
            raise ValueError(f"storeys: {self.storeys} is outside the heights of {self.name}")
        return self
