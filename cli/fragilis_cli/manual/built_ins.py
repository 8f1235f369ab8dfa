"""Tables of what Fragilis has built in: classes, codes, scales, column names and limits."""

from collections.abc import Mapping
from importlib import import_module

from fragilis.damage import survey_scales
from fragilis.exposure import amounts
from fragilis.formats import inventories, surveys
from fragilis.formats.intake import limits
from fragilis.formats.surveys.damage import DAMAGE_SPELLINGS
from fragilis.structure.codes.registry import CODES
from fragilis.structure.stock import classes, practice, ranges
from fragilis.units import FOOT, PSF
from fragilis_cli.manual.markdown import attribute_docs, codes, number, size, table

_REGIONS = (practice.EUROPE, practice.TURKEY, practice.INDIA)
_OTHER_LIMITS = {
    "exposure.inventory": ["MOST_ROWS", "MOST_TAGS"],
    "exposure.groups": ["MOST_GROUPS"],
    "exposure.mapping": ["MOST_RULES"],
    "exposure.regions": ["MOST_REGIONS"],
    "surveys.survey": ["MAX_ROWS"],
    "formats.scenarios.stations": ["MOST_STATIONS"],
    "hazard.scenario.rupture": ["MOST_PATCHES"],
}


def rises() -> str:
    return table(
        ["Rise", "Storeys sampled", "Typical", "Default intensity measure"],
        [
            (
                f"`{name}`",
                f"{one.fewest_storeys} to {one.most_storeys}",
                one.typical_storeys,
                f"`{one.intensity}`",
            )
            for name, one in classes.RISES.items()
        ],
    )


def class_ranges() -> str:
    def between(ends: tuple[float, float], unit: float = 1) -> str:
        return " to ".join(number(end / unit) for end in ends)

    def one_of(strengths: Mapping[str, tuple[int, ...]]) -> str:
        return "; ".join(f"{name}: one of {', '.join(map(str, ksi))} ksi" for name, ksi in strengths.items())

    rows = {
        "Bays": f"One of {', '.join(map(str, ranges.BAYS))}",
        "Bay width": f"{between(ranges.BAY_WIDTH, FOOT)} ft",
        "Frame spacing": f"{between(ranges.FRAME_SPACING, FOOT)} ft",
        "Slab thickness": f"1/{ranges.SPAN_OVER_SLAB} of the frame spacing",
        "Storey height": f"{between(ranges.STOREY_HEIGHT, FOOT)} ft",
        "First storey": f"{between(ranges.FIRST_STOREY_RATIO)} times as high",
        "Added dead load": f"{between(ranges.DEAD_LOAD, PSF)} psf",
        "Design live load": f"{between(ranges.LIVE_LOAD, PSF)} psf",
        "Specified concrete": one_of(ranges.CONCRETE_STRENGTHS).capitalize(),
        "Specified steel": one_of(ranges.STEEL_STRENGTHS).capitalize(),
        "Dead load as built": f"Normal, with a mean of {ranges.DEAD_BIAS} times the nominal load "
        f"and a coefficient of variation of {ranges.DEAD_COV}",
        "Live load present": "Lognormal, with a mean of a quarter of the design load "
        f"and a coefficient of variation of {ranges.LIVE_COV}",
    }
    return table(["Variable", "Range"], rows.items())


def building_codes() -> str:
    return table(
        ["Region", "`code`", "Stands for", "First year", "Chosen by", "Hazus level"],
        [
            (
                region.name,
                f"`{name}`",
                CODES[name].title,
                era.first_year,
                codes(word for word, names in region.codes_of.items() if name in names),
                CODES[name].hazus_level,
            )
            for region in _REGIONS
            for name, era in region.eras.items()
        ],
    )


def _shares(shares: Mapping[str, float] | Mapping[float, float]) -> str:
    return ", ".join(f"{choice} ({share:.0%})" for choice, share in shares.items())


def practices() -> str:
    def spread(values: tuple[float, float, float, float]) -> str:
        return f"{values[2]:g} to {values[3]:g} m, median {values[0]:g}"

    regions = [practice.EUROPE, *practice.REGIONS.values()]
    return table(
        ["Region", "Storey height", "Bay width", "One-way floors", "Square columns", "Zones (g)"],
        [
            (
                one.name,
                spread(one.storey_height),
                spread(one.bay_width),
                f"{one.one_way_floors:.0%}",
                f"{one.square_columns:.0%}",
                ", ".join(map(str, one.accelerations)),
            )
            for one in regions
        ],
    ) + table(
        ["Era", "Concrete grade (MPa)", "Steel grade (MPa)", "Outer walls", "Workmanship"],
        [
            (
                f"{region.name}, `{name}`",
                _shares(era.concrete),
                _shares(era.steel),
                _shares({str(wall): share for wall, share in era.walls.items()}),
                _shares({str(grade): one.share for grade, one in era.workmanship.items()}),
            )
            for region in _REGIONS
            for name, era in region.eras.items()
        ],
    )


def damage_scales() -> str:
    """Each row is one level of damage."""
    scales = survey_scales.SCALES
    rows = [
        [
            ", ".join(label for label, (low, high) in scale.labels.items() if low <= rung <= high)
            for scale in scales.values()
        ]
        for rung in range(survey_scales.TOP_RUNG + 1)
    ]
    sources = "".join(f"- `{name}`: {scale.source}.\n" for name, scale in scales.items())
    return f"{table([f'`{name}`' for name in scales], rows)}{sources}\n"


def _columns(spellings: Mapping[str, tuple[str, ...]]) -> str:
    return table(
        ["Column", "Also read"], [(f"`{name}`", codes(others)) for name, others in spellings.items()]
    )


def inventory_columns() -> str:
    others = codes(amounts.TAGS.values())
    return f"{_columns(inventories.SPELLINGS)}Other costs, people and areas go in {others}.\n\n"


def survey_columns() -> str:
    return _columns({**{str(kind): names for kind, names in DAMAGE_SPELLINGS.items()}, **surveys.SPELLINGS})


def file_limits() -> str:
    places = {limits.__name__: [name for name in attribute_docs(limits.__name__) if name != "MB"]}
    places |= {f"fragilis.{module}": names for module, names in _OTHER_LIMITS.items()}
    return table(
        ["What", "At most"],
        [
            (
                attribute_docs(module)[name].removesuffix("."),
                (size if name.endswith("BYTES") else number)(getattr(import_module(module), name)),
            )
            for module, names in places.items()
            for name in names
        ],
    )
