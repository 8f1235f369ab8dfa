"""What a user can choose about a cloud analysis."""

from typing import Literal

from pydantic import Field

from fragilis.methods.time_histories import SampleOptions, ScalableMeasure
from fragilis.schema import RecordSetId


class CloudOptions(SampleOptions):
    """Cloud analysis: one run under each unscaled record, and a regression of damage on intensity."""

    name: Literal["cloud"] = "cloud"
    records: RecordSetId
    """A set of at least eight records. They should span a wide range of intensity, and some should reach the
    last state."""
    scale: float = Field(default=1.0, ge=0.01, le=10)
    """One factor on every record, for a set that is too weak for the building."""
    compare: list[ScalableMeasure] | None = Field(default=None, max_length=20)
    """Measures to rank beside `intensity`. If left out, they are PGA, PGV, SA at the first period, and AvgSA
    from 0.2 to 3 times that period."""
