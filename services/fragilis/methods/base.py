"""What a fragility method is given, and what it must provide."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from pydantic import SerializeAsAny

from fragilis.curves.model import FragilityModel
from fragilis.damage.scales import DamageSpec
from fragilis.motion.soils import SoilSpec
from fragilis.schema import Request, Result
from fragilis.steps import Described, Steps
from fragilis.structure.stock.specs import BuildingSpec

Options = TypeVar("Options")

PLANE_FRAME = (
    "The building is a plane frame on fixed bases, with rigid floors. It has infill, weak joints and a "
    "second direction only where its class or its description gives them. Not modelled: torsion, walls that "
    "fall out of their plane, splice failure, vertical shaking, and soil-structure interaction. A building "
    "with these weaknesses may be more fragile than this says."
)


@dataclass(frozen=True)
class FragilityCase(Generic[Options]):
    """The shared descriptions of a fragility job, with one method's own options."""

    building: BuildingSpec
    soil: SoilSpec
    damage: DamageSpec | None
    """None asks for the method's own default."""
    options: Options
    seed: int
    name: str
    """The name to give the model."""
    calibrated: bool = True


class Derivation(Result):
    """What a fragility method gives."""

    model: FragilityModel
    analyses: int
    """How many structural analyses were run."""
    working: SerializeAsAny[Result]
    """What an engineer would check. It has a `method` field that holds the method's name as a literal."""


@dataclass(frozen=True)
class Method(Described):
    """One value of a fragility job's `method.name`. Its steps take a `FragilityCase`."""

    options: type[Request]
    """Its `name` field holds the name as a literal. Its docstring's first paragraph is the summary."""
    working: type[Result]
    steps: Steps[Any, Derivation]
    axes: Callable[[Any], tuple[str, list[str]]]
    """The intensity measure and the state names (without `none`) that a case's model will have.

    A survey that does not fit them is then refused before any analysis runs.
    """
    main_options: Mapping[str, str] = field(default_factory=dict)
    """The options that a form shows first, with their labels. If there are none, it shows them all."""
    default_damage: DamageSpec | None = None
    """The scale of a case that names none. None where the states are then the method's own."""
    bare_because: str | None = None
    """Why it serves only bare frames with tied joints and deformed bars, if so."""
    needs_sections: bool = False
    """Whether it refuses a frame that is given by its members' stiffness and strength."""
    sampled: bool = False
    """Whether its curves have a sampling error. The job adds the model error of every method."""
