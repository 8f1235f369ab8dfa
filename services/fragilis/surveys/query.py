"""Which observations to use: one survey, or whatever in the catalog matches a query."""

from typing import Annotated, Any, Self

import polars as pl
from pydantic import ConfigDict, Discriminator, Field, Tag, model_validator

from fragilis.exposure.filters import BoxField
from fragilis.hazard.geography import Box
from fragilis.motion.measures import MeasureName
from fragilis.schema import Request, SurveyId

MAX_SURVEYS = 200

Name = Annotated[str, Field(min_length=1, max_length=300, pattern=r"^[^\x00]*$")]
Names = Annotated[list[Name], Field(min_length=1, max_length=5000)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
Latitude = Annotated[float, Field(ge=-90, le=90)]


class CatalogQuery(Request):
    """The observations that meet every condition given."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"events": ["Northridge 1994"], "measure": "SA_avg(0.1,0.5)", "min_intensity": 0.6}]
        }
    )

    surveys: list[SurveyId] | None = Field(default=None, min_length=1, max_length=MAX_SURVEYS)
    """Take only these surveys."""
    events: Names | None = None
    """Names of earthquakes. Names here, of classes and of groups too, match in any letter case."""
    classes: Names | None = None
    """Take only these building classes."""
    groups: Names | None = None
    """Take only these groups, such as districts."""
    box: BoxField | None = None
    """West, south, east and north, in degrees. West may exceed east across the 180th meridian."""
    measure: MeasureName | None = None
    """The intensity measure. In an update it is the prior's, unless there is no prior."""
    min_intensity: float | None = Field(default=None, ge=0, le=1e6)
    """The weakest shaking to take, in `measure`."""
    max_intensity: float | None = Field(default=None, ge=0, le=1e6)
    """The strongest shaking to take, in `measure`."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.max_intensity is not None and (self.min_intensity or 0) > self.max_intensity:
            raise ValueError("min_intensity must not exceed max_intensity")
        return self

    @property
    def names(self) -> dict[str, list[str]]:
        """The names wanted in each column that the query restricts."""
        wanted = {"event": self.events, "class": self.classes, "group": self.groups}
        return {column: names for column, names in wanted.items() if names}

    def select(self, rows: pl.DataFrame) -> pl.DataFrame:
        """The rows that match. They have a survey's columns, and `intensity`."""
        for column, names in self.names.items():
            rows = rows.filter(pl.col(column).str.to_lowercase().is_in([name.lower() for name in names]))
        if self.box:
            rows = rows.filter(inside(self.box))
        if self.min_intensity is not None:
            rows = rows.filter(pl.col("intensity") >= self.min_intensity)
        if self.max_intensity is not None:
            rows = rows.filter(pl.col("intensity") <= self.max_intensity)
        return rows


def inside(box: Box) -> pl.Expr:
    west, south, east, north = box
    after, before = pl.col("lon") >= west, pl.col("lon") <= east
    return ((after & before) if west <= east else (after | before)) & pl.col("lat").is_between(south, north)


def _form(value: Any) -> str | None:
    return "[id]" if isinstance(value, str) else "[query]" if isinstance(value, dict | CatalogQuery) else None


Observations = Annotated[
    Annotated[SurveyId, Tag("[id]")] | Annotated[CatalogQuery, Tag("[query]")],
    Discriminator(
        _form,
        custom_error_type="observations",
        custom_error_message='must be the id of a survey, or a catalog query such as {"events": [...]}',
    ),
]


def as_query(observations: str | CatalogQuery) -> CatalogQuery:
    return observations if isinstance(observations, CatalogQuery) else CatalogQuery(surveys=[observations])
