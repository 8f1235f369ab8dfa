"""An accelerogram, recorded or synthetic."""

from dataclasses import dataclass, field

from fragilis.arrays import FloatArray
from fragilis.cautions import Warned
from fragilis.schema import Shown


@dataclass(frozen=True)
class Origin:
    """What is known of where a record comes from."""

    event: str | None = None
    magnitude: float | None = None
    distance_km: float | None = None
    """Joyner-Boore where that is given, and otherwise whichever distance is."""
    vs30: float | None = None
    recording: str | None = None
    """The two horizontal components of one station in one earthquake share it."""


@dataclass(frozen=True, eq=False, repr=False)
class Record(Warned, Shown):
    """Ground acceleration in m/s2, sampled every `time_step` seconds from time zero."""

    name: str
    time_step: float
    acceleration: FloatArray
    origin: Origin = field(default=Origin(), kw_only=True)

    @property
    def duration(self) -> float:
        return self.time_step * (len(self.acceleration) - 1)

    def scaled(self, factor: float) -> "Record":
        scaled = self.acceleration * factor
        return Record(self.name, self.time_step, scaled, origin=self.origin, warnings=self.warnings)
