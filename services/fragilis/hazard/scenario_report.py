"""What a scenario hazard was made from, and what its stations showed."""

from fragilis.hazard.ground_motion.base import Region, Setting
from fragilis.schema import Result

Place = tuple[float, float, float]
"""Longitude, latitude and depth in metres, as a request takes them."""


class RuptureReport(Result):
    magnitude: float
    rake: float | None
    hypocentre: Place
    """The middle of the rupture, where none was given."""
    planes: list[list[Place]]
    """The corners of each: along the top edge, then back along the bottom."""
    dip: float
    area: float
    """In m2."""


class Outlier(Result):
    station: str
    recorded: float
    expected: float
    """The models' median, corrected by the event's bias."""
    deviations: float
    """How many standard deviations lie between the two."""


class Station(Result):
    name: str
    lon: float
    lat: float
    recorded: dict[str, float]
    """By measure, as the file gave them."""
    outlier: list[str]
    """The measures in which it was left out, for lying too far from the models."""


class StationReport(Result):
    """What the stations showed of one measure."""

    measure: str
    used: int
    """The stations whose recording of this measure was used."""
    borrowed: int
    """Those that gave the most closely correlated measure instead."""
    bias: float
    """The event's term in ln(intensity). Above 0, the shaking was stronger than the models expect."""
    bias_sigma: float
    scale: float
    """The within-event deviation that the stations show, over the models'."""
    local_share: float
    """The part of its variance that even neighbouring sites do not share."""
    flagged: list[str]
    """The stations that the file itself rejects."""
    outliers: list[Outlier]
    """Those that were left out for lying too far from the models."""


class ScenarioReport(Result):
    rupture: RuptureReport
    setting: Setting
    region: Region
    ground_motion_models: dict[str, float]
    """The weight of each."""
    stations: list[StationReport]
