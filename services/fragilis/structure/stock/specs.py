"""How a user describes a building: a class, a frame to be designed, or a frame of their own."""

from functools import lru_cache
from typing import Annotated, Any, Self, TypeVar, get_args

from pydantic import BeforeValidator, ConfigDict, Discriminator, Field, Tag, model_validator

from fragilis.errors import InputError
from fragilis.schema import Request
from fragilis.structure.building import Detailing
from fragilis.structure.codes.registry import CodeName
from fragilis.structure.stock.classes import ClassName, rise_of, split_class
from fragilis.structure.stock.code_designs import check_lateral_force, read_by_code
from fragilis.structure.stock.gem_atoms import is_taxonomy
from fragilis.structure.stock.infill_specs import Construction, PanelSpec, check_places
from fragilis.structure.stock.modelling import MOST_BAYS, Bays, Modelling, Storeys, adds_masonry
from fragilis.structure.stock.retrofits import NO_SECTIONS, Retrofit, check_storeys
from fragilis.structure.stock.section_specs import BeamProperties, ColumnProperties, SectionSpec
from fragilis.structure.stock.taxonomy import MOST_STOREYS, frame_class
from fragilis.structure.stock.taxonomy_spec import Taxonomy, TaxonomySpec
from fragilis.units import FOOT, INCH, KSI, PSF, Length, LineLoad, Mass, Stress

ZONE_FACTORS = {"1": 0.075, "2A": 0.15, "2B": 0.2, "3": 0.3, "4": 0.4}
"""The seismic zones of the Uniform Building Code, and their design ground accelerations in g."""

T = TypeVar("T")
PerStorey = Annotated[list[T], Field(min_length=1, max_length=MOST_STOREYS)]
OneOrEach = Annotated[
    Annotated[T, Tag("[one]")]
    | Annotated[list[T], Field(min_length=1, max_length=MOST_BAYS + 1), Tag("[each]")],
    Discriminator(lambda value: "[each]" if isinstance(value, list | tuple) else "[one]"),
]


class MaterialsSpec(Request):
    """Concrete and steel. Each analysis samples its strengths about these."""

    concrete_strength: Stress = Field(default=4 * KSI, ge=8e6, le=120e6)
    """Cylinder strength, Pa."""
    steel_strength: Stress = Field(default=60 * KSI, ge=200e6, le=700e6)
    """Yield strength, Pa."""


class ExistingMaterials(MaterialsSpec):
    """The materials of a frame that stands or is already designed."""

    concrete_strength: Stress = Field(ge=8e6, le=120e6)
    """Cylinder strength, Pa."""
    steel_strength: Stress = Field(ge=200e6, le=700e6)
    """Yield strength, Pa."""
    hoop_strength: Stress | None = Field(default=None, ge=200e6, le=900e6)
    """If left out, `steel_strength`."""
    concrete_modulus: Stress | None = Field(default=None, ge=5e9, le=70e9)
    """If left out, 57,000 sqrt(f'c) in psi."""
    measured: bool = False
    """True if these are mean strengths from tests. Specified strengths lie below the mean."""


class ClassSpec(Modelling):
    """A building class, with options."""

    model_config = ConfigDict(validate_by_name=True, serialize_by_alias=True)

    name: ClassName = Field(alias="class")
    """One of the nine built-in classes."""
    population: bool = True
    """False for the single one-bay frame of Singhal and Kiremidjian (1997), with only materials sampled."""
    storeys: Storeys | None = None
    """Fixes the number of storeys, within the class's range."""
    bays: Bays | None = None
    """Fixes the number of bays."""

    @model_validator(mode="after")
    def _storeys_fit_class(self) -> Self:
        if self.storeys and rise_of(self.storeys) != split_class(self.name)[1]:
            raise ValueError(f"storeys: {self.storeys} is {rise_of(self.storeys).name} rise, not {self.name}")
        return self


def _zone_factor(value: Any) -> Any:
    if isinstance(value, int | float) and not isinstance(value, bool) and value < 1:
        return value
    name = str(value).upper().removesuffix(".0")
    if name not in ZONE_FACTORS:
        raise ValueError(f"must be a zone ({', '.join(ZONE_FACTORS)}) or a ground acceleration below 1 g")
    return ZONE_FACTORS[name]


Zone = Annotated[float, Field(ge=0), BeforeValidator(_zone_factor, json_schema_input_type=float | str)]


class DesignSpec(Modelling, Construction):
    """A regular frame, to be sized for its loads on the job's soil."""

    storeys: Storeys
    """The number of storeys."""
    bays: Bays = 3
    """The number of bays."""
    storey_height: Length = Field(default=12 * FOOT, ge=2.2, le=8)
    """From floor to floor."""
    first_storey_height: Length | None = Field(default=None, ge=2.2, le=10)
    """If left out, `storey_height`."""
    bay_width: Length = Field(default=20 * FOOT, ge=2.5, le=15)
    """Between the columns' centres."""
    frame_spacing: Length = Field(default=20 * FOOT, ge=1, le=15)
    """The width of floor whose weight and mass the frame carries."""
    slab_thickness: Length = Field(default=7 * INCH, ge=0.05, le=0.5)
    """Of a solid slab, whose weight the frame carries."""
    dead_load: Stress = Field(default=30 * PSF, ge=0, le=30e3)
    """Pa, on top of the weight of slabs, beams and columns."""
    live_load: Stress = Field(default=40 * PSF, ge=0, le=30e3)
    """Pa on every floor and the roof, after any reduction for area."""
    materials: MaterialsSpec = MaterialsSpec()
    """The specified strengths."""
    detailing: Detailing = "special"
    """How ductile the members are made. `gravity` is a frame that was not designed for earthquakes."""
    zone: Zone | None = None
    """1, 2A, 2B, 3 or 4, or the design ground acceleration in g. If left out: 4 if special, 2B if
    intermediate. A gravity-only frame has none."""
    importance: float = Field(default=1.0, ge=1, le=2)
    """The factor on the design base shear."""
    code: CodeName | None = None
    """If left out, the 1990 SEAOC Recommendations with ACI 318-89. A code has its own detailing, and its
    own names for `zone`: 1 to 4 in Turkey, II to V in India."""
    lateral_force_coefficient: float | None = Field(default=None, ge=0, le=0.5)
    """With a `code`, in place of `zone`: the design base shear over the weight, such as 0.07."""

    @model_validator(mode="before")
    @classmethod
    def _read_by_code(cls, data: Any) -> Any:
        return read_by_code(data)

    @model_validator(mode="after")
    def _zone_fits_detailing(self) -> Self:
        check_lateral_force(self.code, self.zone, self.lateral_force_coefficient, self.importance)
        if not self.code and self.detailing == "gravity" and (self.zone or self.importance != 1):
            raise ValueError("a gravity-only frame has no seismic design: leave out zone and importance")
        check_places(self.infill, (), self.storeys, self.bays)
        check_storeys(self.retrofit, self.storeys)
        return self


class _OwnFrame(Modelling):
    storey_heights: PerStorey[Annotated[Length, Field(ge=0.5, le=20)]]
    """From the ground up, centre to centre."""
    bay_widths: list[Annotated[Length, Field(ge=0.5, le=30)]] = Field(min_length=1, max_length=MOST_BAYS)
    """From left to right, centre to centre."""

    @model_validator(mode="after")
    def _one_entry_per_storey(self) -> Self:
        storeys, bays = len(self.storey_heights), len(self.bay_widths)
        for name in ("floor_masses", "dead_loads", "live_loads", "columns", "beams"):
            entries = getattr(self, name, None)
            if entries is not None and len(entries) != storeys:
                raise ValueError(f"{name} needs one entry for each of {storeys} storeys, not {len(entries)}")
        for name, count in (("columns", bays + 1), ("beams", bays)):
            for storey, row in enumerate(getattr(self, name)):
                if isinstance(row, list) and len(row) != count:
                    raise ValueError(f"{name}.{storey} needs one member or a list of {count}, not {len(row)}")
        check_places(getattr(self, "infill", ()), getattr(self, "panels", ()), storeys, bays)
        if self.retrofit and not isinstance(self, Construction):
            raise ValueError(NO_SECTIONS)
        check_storeys(self.retrofit, storeys)
        return self


FloorMass = Annotated[Mass, Field(ge=1, le=1e8)]
BeamLoad = Annotated[LineLoad, Field(ge=0, le=1e6)]


class FrameByProperties(_OwnFrame):
    """A frame whose members span centre to centre, with no shear deformation and no span loads."""

    floor_masses: PerStorey[FloorMass]
    """The mass of each floor, from the ground up."""
    columns: PerStorey[OneOrEach[ColumnProperties]]
    """For each storey, one entry for all its columns, or a list from left to right."""
    beams: PerStorey[OneOrEach[BeamProperties]]
    """For each floor, one entry for all its beams, or a list from left to right."""
    strength_cov: float = Field(default=0, ge=0, le=0.5)
    """The coefficient of variation of one lognormal factor on all yield moments; 0 takes them as given."""
    panels: list[PanelSpec] = Field(default=[], max_length=MOST_STOREYS * MOST_BAYS)
    """Infill, at most one panel to a bay of a storey."""


class FrameBySections(_OwnFrame, Construction):
    """A frame given by its sections and reinforcement. It needs `floor_masses`, `dead_loads` or both."""

    floor_masses: PerStorey[FloorMass] | None = None
    """The mass that the frame braces. If left out, that of its columns, dead load and 25% of live load."""
    dead_loads: PerStorey[BeamLoad] | None = None
    """N/m on each floor's beams, their own weight included. If left out, they carry `floor_masses`."""
    live_loads: PerStorey[BeamLoad] | None = None
    """N/m on each floor's beams, as in design. A quarter of it is present in an earthquake."""
    frame_spacing: Length | None = Field(default=None, ge=0.5, le=30)
    """The width of floor that the beams carry, for live-load statistics. If left out, the mean bay."""
    columns: PerStorey[OneOrEach[SectionSpec]]
    """For each storey, one entry for all its columns, or a list from left to right."""
    beams: PerStorey[OneOrEach[SectionSpec]]
    """For each floor, one entry for all its beams, or a list from left to right."""
    materials: ExistingMaterials
    """The strengths of the concrete and the steel."""
    detailing: Detailing | None = None
    """Chooses the Hazus code level and the ductility indices. If left out, judged from the columns' hoops."""

    @model_validator(mode="after")
    def _has_weight(self) -> Self:
        if self.floor_masses is None and self.dead_loads is None:
            raise ValueError("give floor_masses, dead_loads or both")
        return self


def _frame_form(value: Any) -> str:
    if not isinstance(value, dict):
        return "[sections]" if isinstance(value, FrameBySections) else "[properties]"
    member = value.get("columns")
    for _ in range(2):
        member = member[0] if isinstance(member, list | tuple) and member else member
    keys = set(member) if isinstance(member, dict) else set()
    if keys & {"EI", "yield_moment"}:
        return "[properties]"
    return "[sections]" if "materials" in value or keys & {"width", "hoops"} else "[properties]"


class DesignedBuilding(Request):
    """A frame that Fragilis designs."""

    design: DesignSpec
    """The frame's dimensions, loads and code."""


class OwnBuilding(Request):
    """An engineer's own frame."""

    frame: Annotated[
        Annotated[FrameByProperties, Tag("[properties]")] | Annotated[FrameBySections, Tag("[sections]")],
        Discriminator(_frame_form),
    ]
    """The frame, by its sections or by its members' stiffnesses and strengths."""


def _building_form(value: Any) -> str | None:
    name = value.get("class") if isinstance(value, dict) else value
    if isinstance(name, str) and is_taxonomy(name):
        return "[taxonomy class]" if isinstance(value, dict) else "[taxonomy]"
    if isinstance(value, dict):
        return next((f"[{key}]" for key in ("class", "design", "frame") if key in value), None)
    forms: dict[type, str] = {
        str: "[name]",
        ClassSpec: "[class]",
        TaxonomySpec: "[taxonomy class]",
        DesignedBuilding: "[design]",
        OwnBuilding: "[frame]",
    }
    return forms.get(type(value))


BuildingSpec = Annotated[
    Annotated[ClassName, Tag("[name]")]
    | Annotated[ClassSpec, Tag("[class]")]
    | Annotated[Taxonomy, Tag("[taxonomy]")]
    | Annotated[TaxonomySpec, Tag("[taxonomy class]")]
    | Annotated[DesignedBuilding, Tag("[design]")]
    | Annotated[OwnBuilding, Tag("[frame]")],
    Discriminator(
        _building_form,
        custom_error_type="building",
        custom_error_message='must be a class such as "rc-special-low" or "CR/LFINF+CDL/H:4", '
        '{"class": ...}, {"design": ...} or {"frame": ...}',
    ),
]
CLASS_NAMES: tuple[ClassName, ...] = get_args(ClassName)
Description = ClassSpec | TaxonomySpec | DesignSpec | FrameByProperties | FrameBySections


def unwrap(spec: BuildingSpec) -> Description:
    """The part of a building's spec that holds its fields."""
    if isinstance(spec, str):
        return _named(spec)
    if isinstance(spec, ClassSpec | TaxonomySpec):
        return spec
    return spec.design if isinstance(spec, DesignedBuilding) else spec.frame


@lru_cache(maxsize=256)
def _named(name: str) -> ClassSpec | TaxonomySpec:
    if is_taxonomy(name):
        frame_class(name)
        return TaxonomySpec.model_validate({"class": name})
    if name not in CLASS_NAMES:
        raise InputError(f"unknown building class {name[:60]!r}; use one of {', '.join(CLASS_NAMES)}")
    return ClassSpec.model_validate({"class": name})


def wrap(given: Description) -> BuildingSpec:
    """The reverse of `unwrap`."""
    if isinstance(given, ClassSpec | TaxonomySpec):
        return given
    return DesignedBuilding(design=given) if isinstance(given, DesignSpec) else OwnBuilding(frame=given)


def with_retrofit(spec: BuildingSpec, retrofit: Retrofit) -> BuildingSpec:
    """The same building after the work, checked as if it had been written so."""
    given = unwrap(spec)
    if given.retrofit:
        raise InputError("the building has a retrofit already")
    if isinstance(given, FrameByProperties):
        raise InputError(NO_SECTIONS)
    if isinstance(given, DesignSpec | FrameBySections):
        try:
            check_storeys(retrofit, given.storeys if isinstance(given, DesignSpec) else len(given.columns))
        except ValueError as error:
            raise InputError(str(error)) from None
    damping = given.damping
    if adds_masonry(retrofit) and "model" not in damping.model_fields_set:
        damping = damping.model_copy(update={"model": "two-state"})
    return wrap(given.model_copy(update={"retrofit": retrofit, "damping": damping}))
