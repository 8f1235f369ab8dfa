"""What a `validation` job gives."""

from typing import Literal

from fragilis.schema import Result


class ShareCheck(Result):
    """The share of a group's buildings that reached or passed one state."""

    state: str
    observed: tuple[float, float]
    """The least and the most that the labels allow. They differ where a range of grades spans the state."""
    predicted: float
    interval: tuple[float, float]
    """90%, from the model's error, the errors that earthquakes and places share, and chance."""
    holds: bool | None
    """Whether the interval holds what was observed. None where the labels are too coarse to tell."""


class GroupCheck(Result):
    name: str
    buildings: int
    log_score: float
    """The mean over the group's buildings."""
    shares: list[ShareCheck]


class ReliabilityBin(Result):
    """The forecasts, each of one building reaching one state, whose probabilities are alike."""

    forecasts: int
    predicted: float
    observed: float
    """How often they came true. A range of grades is shared among its states as the model would share it."""
    observed_range: tuple[float, float]
    """The least and the most that the labels allow."""


class MedianBias(Result):
    building_class: str | None
    model: str
    state: str
    median: float
    fitted_median: float | None
    """What fits the survey best with the model's betas. None where the labels cannot place it."""
    ratio: float | None
    """The model's median over the fitted one. Above 1, the model predicts too little damage."""
    ratio_interval: tuple[float, float] | None
    """90%. None where the survey has only one place."""


class CandidateScore(Result):
    name: str
    log_score: float
    standard_error: float | None
    difference: float
    """This score less the best candidate's."""
    difference_error: float | None
    """The standard error of that difference, which is paired building by building."""
    floored: int
    """The buildings whose probability was raised to the floor."""
    total: GroupCheck
    """The score and the shares of damage over all the buildings."""
    classes: list[GroupCheck]
    """The same for each class. Here and below, the 200 largest groups are listed."""
    earthquakes: list[GroupCheck]
    """The same for each earthquake."""
    places: list[GroupCheck]
    """The same for each place."""
    reliability: list[ReliabilityBin]
    """Forecasts in bins of probability, beside how often they came true."""
    biases: list[MedianBias]
    """Each median beside the one that fits the survey best."""


class ValidationResult(Result):
    kind: Literal["validation"] = "validation"
    log_score: float
    """The mean, per building, of the natural log of the probability that was given to the damage observed.
    Zero is perfect. Of several candidates, it is the best one's."""
    standard_error: float | None
    """It allows for what places and earthquakes share. None where the survey has only one place."""
    buildings: int
    """How many were scored."""
    earthquakes: int
    """How many the scored buildings come from."""
    places: int
    """How many groups, or else map cells, the scored buildings lie in."""
    candidates: list[CandidateScore]
    """The best first."""
    warnings: list[str]
    """What may make the result unfit for use."""
    notes: list[str]
    """What was assumed, interpolated or left out."""
