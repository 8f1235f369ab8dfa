"""The names of intensity measures, their one spelling, and their units."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

from pydantic import AfterValidator

from fragilis.errors import InputError

UNITS = {
    "PGA": "g",
    "PGV": "m/s",
    "PGD": "m",
    "SA": "g",
    "SA_avg": "g",
    "AvgSA": "g",
    "RMS": "g",
    "ARIAS": "m/s",
    "HOUSNER": "m",
    "D5_95": "s",
    "DESTRUCTIVENESS": "m*s",
    "MMI": "",
}
LONGEST_PERIOD = 20.0
_PERIOD_COUNT = {"SA": 1, "SA_avg": 2, "AvgSA": 2}
_NAMES = {name.upper(): name for name in UNITS} | {"PSA": "SA", "SAAVG": "SA_avg", "AVG_SA": "AvgSA"}
_SPELLING = re.compile(r"(\w+)(?:\(([0-9.,s]+)\))?")


@dataclass(frozen=True)
class Measure:
    """An intensity measure: its kind, and for a spectral one its period or period band in seconds.

    `SA` is the 5%-damped pseudo-acceleration. `SA_avg` is its arithmetic mean over the band, and `AvgSA` its
    geometric mean.
    """

    kind: str
    periods: tuple[float, ...] = ()

    def __str__(self) -> str:
        return f"{self.kind}({','.join(map(repr, self.periods))})" if self.periods else self.kind

    @property
    def unit(self) -> str:
        return UNITS[self.kind]


@lru_cache(maxsize=256)
def parse_measure(text: str) -> Measure:
    """Read `PGA`, `sa(1)` or `SA_avg(0.1, 0.5)`, in any letter case."""
    unknown = InputError(
        f"unknown intensity measure {text[:60]!r}; use SA(T), SA_avg(T1,T2), AvgSA(T1,T2) or one of "
        + ", ".join(name for name in UNITS if name not in _PERIOD_COUNT)
    )
    match = _SPELLING.fullmatch("".join(text.split()))
    if match is None or match[1].upper() not in _NAMES:
        raise unknown
    kind = _NAMES[match[1].upper()]
    try:
        periods = tuple(float(part.rstrip("s")) for part in match[2].split(",")) if match[2] else ()
    except ValueError:
        raise unknown from None
    if len(periods) != _PERIOD_COUNT.get(kind, 0):
        raise unknown
    if not all(0.001 <= period <= LONGEST_PERIOD for period in periods):
        raise InputError(f"the periods of {text!r} must lie between 0.001 and {LONGEST_PERIOD:g} s")
    if len(periods) == 2 and periods[0] >= periods[1]:
        raise InputError(f"the band of {text!r} must run from the shorter period to the longer")
    return Measure(kind, periods)


def canonical_name(text: str) -> str:
    """The one spelling of a measure, so that names can be compared as text."""
    return str(parse_measure(text))


MeasureName = Annotated[str, AfterValidator(canonical_name)]
