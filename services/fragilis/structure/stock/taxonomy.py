"""From a GEM taxonomy string to the class of concrete frame that it names."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, Literal

from fragilis.errors import InputError
from fragilis.structure.stock.gem_atoms import (
    MATERIALS,
    OTHER_SYSTEMS,
    SAYS_NOTHING,
    TAKE_VALUES,
    UNMODELLED,
    Atom,
    TaxonomyError,
    split_arguments,
    split_atoms,
)

MOST_STOREYS = 40
MOST_COEFFICIENT = 50.0
"""The largest lateral force coefficient, per cent. Exposure models reach about 30."""
YEARS = (1850, 2100)

Range = tuple[int | None, int | None]
"""Both ends belong to it. None is an open end."""

_LEVELS = ("CDN", "CDL", "CDM", "CDH")
_DUCTILITIES = ("DNO", "DUL", "DUM", "DUC", "DUH")
"""Both from the worst to the best."""
_RESISTANCE = {"ERN": "DNO", "ERL": "DUL", "ERM": "DUM", "ERH": "DUH", "ERS": "DUH"}
"""Version 4's levels of earthquake-resistant design, which we read as ductilities."""
_UNITS = {"CLBRS": "CLBRS", "CLBRH": "CLBLH", "CLBLH": "CLBLH"}
_OTHER_MASONRY = r"MR|MCF|ADO|ST|STRUB|STDRE|ST99|CB[SH]?|CB99|MO|MO[NMLC]|MOCL|SP[A-Z]{1,2}|R[SWB]|RC[MB]"
_WHAT_WE_MODEL = "only cast-in-place concrete frames are modelled: CR/LFM (bare) and CR/LFINF (infilled)"


@dataclass(frozen=True)
class FrameClass:
    """All of a string that bears on the simulation. Strings that differ in nothing else give equal ones.

    `str` gives its one spelling, which reads back as the same class. None is what the string leaves open.
    """

    infilled: tuple[bool, bool]
    """In each plan direction."""
    storeys: Range = (None, None)
    level: str | None = None
    ductility: str | None = None
    coefficient: float | None = None
    """The lateral force coefficient, per cent."""
    years: Range = (None, None)
    units: str | None = None
    """Of the infill: CLBRS for solid brick, CLBLH for hollow clay."""
    soft_storey: bool = False
    short_columns: bool = False
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """Of the attributes that are not modelled."""

    def __str__(self) -> str:
        infill = f"LFINF({self.units})" if self.units else "LFINF"
        first, second = (infill if infilled else "LFM" for infilled in self.infilled)
        system = first if first == second else f"LDD({first};{second})"
        force = None if self.coefficient is None else f"LFC:{self.coefficient:g}"
        parts = [
            "CR",
            "+".join(filter(None, [system, self.level, force, self.ductility])),
            _spelled("H", self.storeys),
            _spelled("Y", self.years),
            "+".join(filter(None, ["SOS" * self.soft_storey, "SHC" * self.short_columns])),
        ]
        return "/".join(filter(None, parts))


def _spelled(letter: Literal["H", "Y"], limits: Range) -> str:
    low, high = limits
    if low == high:
        return "" if low is None else f"{letter}:{low}"
    return f"{letter}BET:{low or ''}-{high or ''}"


@lru_cache(maxsize=256)
def frame_class(text: str) -> FrameClass:
    """The class that a string names. Raises InputError, with the reason, if it cannot be modelled."""
    if reason := why_not_modelled(text):
        raise InputError(reason)
    return _parse(text)


def why_not_modelled(text: str) -> str | None:
    """Why a taxonomy string cannot be simulated, or None if it can. It designs nothing, so it is quick."""
    try:
        _parse(text)
    except TaxonomyError as error:
        return f"{text[:100]!r} cannot be modelled: {error}"
    return None


@lru_cache(maxsize=4096)
def _parse(text: str) -> FrameClass:
    atoms = split_atoms(text)
    leading = next((atom for atom in atoms if atom.name not in ("DX", "D99", "PF", "OF")), None)
    if leading is None or leading.name not in MATERIALS:
        found = f", not {leading.text}" if leading else ""
        raise TaxonomyError(f"it is malformed: it must begin with a material such as CR{found}")
    _require_concrete(leading)
    reader = _Reader()
    for atom in atoms:
        reader.read(atom)
    return reader.finish()


def _require_concrete(material: Atom) -> None:
    if material.name != "CR":
        raise TaxonomyError(f"{material.name} is {MATERIALS[material.name]}, and {_WHAT_WE_MODEL}")


class _Reader:
    """Gathers the attributes. What follows DY is about the second direction."""

    def __init__(self) -> None:
        self.stated: tuple[dict[str, Any], dict[str, Any]] = ({}, {})
        self.direction = 0
        self.has_two_directions = False
        self.flags: set[str] = set()
        self.warnings: list[str] = []

    def read(self, atom: Atom) -> None:
        name = atom.name
        if name in OTHER_SYSTEMS:
            raise TaxonomyError(f"{name} is {OTHER_SYSTEMS[name]}, and {_WHAT_WE_MODEL}")
        if (atom.value and not TAKE_VALUES.fullmatch(name)) or (
            atom.arguments and name not in ("LFINF", "LDD", "IRI", "IRV", "IRP", "MIX")
        ):
            raise TaxonomyError(f"it is malformed: in {atom.text}, {name} takes no value")
        if name in MATERIALS and name != "MIX":  # After the material, MIX is an occupancy.
            _require_concrete(atom)
        elif name in ("DX", "DY"):
            self.direction = int(name == "DY")
            self.has_two_directions |= name == "DY"
        elif not (self._read_system(atom) or self._read_range(atom) or self._read_irregularity(atom)):
            self._pass_over(atom)

    def _read_system(self, atom: Atom) -> bool:
        name = atom.name
        if name in ("LFM", "LFINF"):
            self._state("lateral system", name)
            for argument in split_arguments(atom):
                self._read_infill(argument)
        elif name == "LDD":
            if len(systems := split_arguments(atom)) != 2:
                raise TaxonomyError("it is malformed: LDD needs two systems, as in LDD(LFM;LFINF)")
            for direction, atoms in enumerate(systems):
                self.direction, self.has_two_directions = direction, True
                for each in atoms:
                    self.read(each)
        elif name in _LEVELS:
            self._state("code level", name)
        elif name in _DUCTILITIES or name in _RESISTANCE:
            self._state("ductility", _RESISTANCE.get(name, name))
        elif name == "LFC":
            if not re.fullmatch(r"\d+\.?\d*|\.\d+", atom.value) or float(atom.value) > MOST_COEFFICIENT:
                raise TaxonomyError(f"{atom.text} needs a per cent of the weight from 0 to 50, as in LFC:7")
            if 0 < float(atom.value) < 1:
                self.warnings.append(f"{atom.text} is in per cent, so it is next to no lateral force")
            self._state("lateral force coefficient", round(float(atom.value), 3))
        else:
            return False
        return True

    def _read_infill(self, atoms: list[Atom]) -> None:
        for atom in atoms:
            if atom.name in _UNITS:
                self._state("infill", _UNITS[atom.name], shared=True)
            elif re.fullmatch(_OTHER_MASONRY, atom.name):
                self.warnings.append(f"{atom.text}: this masonry is not modelled; the region's clay is used")
            elif atom.name not in ("M", "M99", "MUR", "CL", "CL99", "MUN99", "MO99"):
                raise TaxonomyError(f"{atom.text} is not a kind of masonry, the only infill that is modelled")

    def _read_range(self, atom: Atom) -> bool:
        if atom.name in ("H", "HEX", "HAPP", "HBET"):
            low, high = _range(atom, "a number of storeys, as in H:4, HBET:3-5 or HBET:6-")
            if (low or 0) > MOST_STOREYS or (high is not None and high < 1):
                raise TaxonomyError(
                    f"{atom.text} is outside the 1 to {MOST_STOREYS} storeys that are modelled"
                )
            if (high or 0) > MOST_STOREYS:
                self.warnings.append(f"{atom.text}: no more than {MOST_STOREYS} storeys are sampled")
            self._state("height", (max(low or 1, 1), high and min(high, MOST_STOREYS)), shared=True)
        elif atom.name in ("Y", "YEX", "YAPP", "YBET", "YPRE"):
            low, high = _range(atom, "a year, as in Y:1975, YBET:1960-1980 or YPRE:1980")
            if not all(YEARS[0] <= year <= YEARS[1] for year in (low, high) if year is not None):
                raise TaxonomyError(f"{atom.text} needs years from {YEARS[0]} to {YEARS[1]}")
            self._state("date", (None if atom.name == "YPRE" else low, high), shared=True)
        else:
            return False
        return True

    def _read_irregularity(self, atom: Atom) -> bool:
        if atom.name in ("SOS", "SHC"):
            self.flags.add(atom.name)
        elif re.fullmatch(r"IRIR|IRI|IR[PV][PS]?", atom.name):
            kinds = split_atoms(atom.value) + [each for atoms in split_arguments(atom) for each in atoms]
            self.flags.add("irregular")
            for kind in kinds:
                self.read(kind)
        else:
            return False
        return True

    def _pass_over(self, atom: Atom) -> None:
        if SAYS_NOTHING.fullmatch(atom.name):
            return
        what = next((what for what, names in UNMODELLED.items() if re.fullmatch(names, atom.name)), None)
        if what is None:
            raise TaxonomyError(f"it is malformed: {atom.text} is not an attribute of a concrete building")
        if "irregularity" in what or atom.name == "POP":
            self.flags.add("explained")
        self.warnings.append(f"{atom.text} is left out: we do not model {what}")

    def _state(self, attribute: str, value: Any, shared: bool = False) -> None:
        if self.stated[0 if shared else self.direction].setdefault(attribute, value) != value:
            raise TaxonomyError(f"it is malformed: it states the {attribute} twice")

    def _lesser(self, attribute: str, order: tuple[str, ...] | None = None) -> Any:
        values = {stated[attribute] for stated in self.stated if attribute in stated}
        if len(values) > 1:
            self.warnings.append(
                f"the {attribute} differs between the directions; the lower is used for both"
            )
        return min(values, key=order.index if order else float, default=None)

    def finish(self) -> FrameClass:
        first, second = (stated.get("lateral system") for stated in self.stated)
        second = second if self.has_two_directions else first
        if first is None or second is None:
            where = " in both directions" if self.has_two_directions else ""
            raise TaxonomyError(f"it does not state the lateral system{where}, and {_WHAT_WE_MODEL}")
        level, ductility = self._lesser("code level", _LEVELS), self._lesser("ductility", _DUCTILITIES)
        coefficient = self._lesser("lateral force coefficient")
        if level == "CDN" and coefficient:
            raise TaxonomyError("CDN means no seismic design, so its LFC can only be 0")
        if self.flags == {"irregular"}:
            self.warnings.append("the irregularity is not named, so the building is modelled as regular")
        return FrameClass(
            infilled=(first == "LFINF", second == "LFINF"),
            storeys=self.stated[0].get("height", (None, None)),
            level=level,
            ductility=ductility,
            coefficient=None if level == "CDN" else coefficient,
            years=self.stated[0].get("date", (None, None)),
            units=self.stated[0].get("infill"),
            soft_storey="SOS" in self.flags,
            short_columns="SHC" in self.flags,
            warnings=tuple(dict.fromkeys(self.warnings)),
        )


def _range(atom: Atom, expected: str) -> Range:
    """`4`, `3-5`, version 2's `5,3`, and the open `6-`, `-3`, `>5` and `<4`."""
    if match := re.fullmatch(r"([<>]?)(\d{1,4})", atom.value):
        number = int(match[2])
        return {"": (number, number), "<": (None, number - 1), ">": (number + 1, None)}[match[1]]
    if not (match := re.fullmatch(r"(\d{0,4})[-,](\d{0,4})", atom.value)) or not any(match.groups()):
        raise TaxonomyError(f"it is malformed: {atom.text} needs {expected}")
    low, high = (int(end) if end else None for end in match.groups())
    return (high, low) if low is not None and high is not None and low > high else (low, high)
