"""What a retrofit job works on: its buildings as an inventory, and the classes that each option changes."""

from dataclasses import dataclass
from functools import cached_property

from fragilis.errors import InputError, quote_all
from fragilis.exposure.filters import as_list
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.spellings import respellings
from fragilis.hazard.kinds import Hazard, HazardCurves
from fragilis.steps import Inputs
from fragilis.structure.population import describe
from fragilis.structure.stock.retrofits import Retrofit
from fragilis.structure.stock.specs import BuildingSpec, unwrap, with_retrofit
from fragilis.structure.stock.taxonomy_spec import TaxonomySpec
from fragilis.studies.fragility import FragilityRequest
from fragilis.studies.retrofit.request import RetrofitOption, RetrofitRequest
from fragilis.studies.stock.census import Census, building_of, simulated_as

ONE = "building"
"""The class of a job's one building."""


def job_key(name: str, option: int | None = None) -> str:
    """Names the fragility job of a class: as it stands, or after an option."""
    return f"{'' if option is None else option}|{name}"


def job_of(request: RetrofitRequest, key: str) -> FragilityRequest:
    index, _, name = key.partition("|")
    building = request.building or building_of(name, request.country)
    if not index:
        return request.job_for(building)
    option = request.options[int(index)]
    assert option.retrofit
    try:
        changed = with_retrofit(building, option.retrofit)
    except InputError as error:
        raise InputError(f"options.{index}: {error}") from None
    return request.job_for(changed, f"{describe(building)[:110]}, after {option.name}")


@dataclass(frozen=True)
class Subjects:
    request: RetrofitRequest
    inputs: Inputs

    @cached_property
    def inventory(self) -> Inventory:
        request = self.request
        if request.inventory:
            return self.inputs.one(Inventory, request.inventory)
        lon, lat = request.location or self._only_site()
        row = {"lon": lon, "lat": lat, "class": ONE, "value": request.value, "occupants": request.occupants}
        return Inventory.of({name: [value] for name, value in row.items() if value is not None})

    @cached_property
    def census(self) -> Census:
        return Census.of(self.inventory, self.request.filter)

    @cached_property
    def covered(self) -> list[list[str]]:
        """For each option, the classes that it applies to."""
        return [self._covered_by(index, option) for index, option in enumerate(self.request.options)]

    @cached_property
    def simulated_as(self) -> dict[str, str]:
        """The classes that could be simulated, each with the name to simulate it under."""
        if self.request.inventory:
            return simulated_as(self.census.classes)
        return {ONE: ONE} if self.request.building else {}

    @cached_property
    def keys(self) -> dict[tuple[str, int | None], str]:
        """The job of each class that is simulated, as it stands and after each option."""
        pairs = [
            (name, index)
            for index, option in enumerate(self.request.options)
            for name in self.covered[index]
            if option.retrofit
        ]
        before = [ONE] if self.request.building else [name for name, _ in pairs]
        if both := [name for name in before if name.lower() in map(str.lower, self.request.models)]:
            raise InputError(
                f"models: {quote_all(both, 3)} must be simulated before as well as after, for the two to be "
                "compared; leave it out of models, or give the option a model too"
            )
        wanted: list[tuple[str, int | None]] = [*((name, None) for name in before), *pairs]
        return {(name, index): job_key(self.simulated_as[name], index) for name, index in wanted}

    @cached_property
    def jobs(self) -> dict[str, FragilityRequest]:
        return {key: job_of(self.request, key) for key in dict.fromkeys(self.keys.values())}

    def given_after(self, index: int) -> dict[str, str]:
        """The model that an option gives to each of its classes. Empty if it is simulated."""
        option = self.request.options[index]
        if option.models:
            return {
                name: option.models[written] for name, written in self._spelt(index, [*option.models]).items()
            }
        return dict.fromkeys(self.covered[index], option.model) if option.model else {}

    def _covered_by(self, index: int, option: RetrofitOption) -> list[str]:
        named = [*option.models] if option.models else as_list(option.classes or [])
        classes = [*self._spelt(index, named)] if named else [name for name in self.census.classes if name]
        if option.retrofit and self.request.inventory:
            fit = [
                name
                for name in classes
                if name in self.simulated_as and _can_change(building_of(name, None), option.retrofit)
            ]
            if unfit := [name for name in classes if name not in fit and (named or not fit)]:
                raise InputError(
                    f"options.{index}: {quote_all(unfit, 3)} cannot be simulated, or has nothing that "
                    f"{option.name!r} would change"
                )
            return fit
        if not classes:
            raise InputError("inventory: none of its buildings has a class")
        return classes

    def _spelt(self, index: int, names: list[str]) -> dict[str, str]:
        """Each of these names under the inventory's spelling."""
        classes = [name for name in self.census.classes if name]
        found = {name: name for name in classes if name in names} | respellings(classes, names)
        if absent := [name for name in names if name not in found.values()]:
            raise InputError(f"options.{index}: no building has the class {quote_all(absent)}")
        return found

    def _only_site(self) -> tuple[float, float]:
        hazard = self.inputs.one(Hazard, self.request.hazard)
        if not isinstance(hazard, HazardCurves):
            raise InputError(
                "hazard: it holds one earthquake's shaking, and a retrofit job needs hazard curves"
            )
        if hazard.site_count > 1:
            raise InputError(
                f"location: the hazard has {hazard.site_count:,} sites; say where the building is"
            )
        return float(hazard.lon[0]), float(hazard.lat[0])


def _can_change(building: BuildingSpec, retrofit: Retrofit) -> bool:
    """False where the name of a class shows that it has no joint to wrap and no storey to fill."""
    given, fill = unwrap(building), retrofit.fill_open_storey
    if not isinstance(given, TaxonomySpec):
        return bool(retrofit.jacket_columns or (fill and fill.masonry))
    stated = given.frame_class
    is_open = stated.soft_storey or stated.short_columns
    fills = fill and (
        (is_open or not all(stated.infilled)) if fill.masonry else is_open and any(stated.infilled)
    )
    return bool(retrofit.jacket_columns or retrofit.wrap_joints or fills)
