"""Recordings: ShakeMap's stationlist.json, and OpenQuake's station table."""

import re
from collections import defaultdict
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, Field

from fragilis.errors import InputError, quote, quote_all
from fragilis.formats.intake import limits
from fragilis.formats.intake.measure_headers import openquake_factor, parse_measure_header, unit_factor
from fragilis.formats.intake.plausibility import implausible_intensities
from fragilis.formats.scenarios.ground import read_ground
from fragilis.formats.tables.reader import Table
from fragilis.hazard.kinds import LARGEST_SIGMA
from fragilis.hazard.scenario.sites import VS30_RANGE, Sites, Stations

MOST_STATIONS = 3000
"""Stations of a scenario."""
_VALUE = re.compile(r"(.+?)[_ ]value", re.IGNORECASE)
_LOGARITHM = re.compile(r"ln\((.+)\)")

_Number = Annotated[
    float | None, BeforeValidator(lambda value: None if value in ("null", "nan", "") else value)
]


class _Amplitude(BaseModel):
    name: str
    value: _Number = None
    units: str = ""
    flag: str | int | None = None
    ln_sigma: _Number = Field(default=None, ge=0, le=LARGEST_SIGMA)


class _Channel(BaseModel):
    name: str
    amplitudes: list[_Amplitude] = []

    @property
    def is_horizontal(self) -> bool:
        return not self.name.upper().endswith(("Z", "UP", "UD", "U-D"))


class _Properties(BaseModel):
    station_type: str = "seismic"
    code: str | int | None = None
    vs30: _Number = None
    channels: list[_Channel] = []


class _Place(BaseModel):
    coordinates: list[Annotated[float, Field(ge=-1e4, le=1e4)]] = Field(min_length=2, max_length=3)


class _Station(BaseModel):
    id: str | int | None = None
    properties: _Properties
    geometry: _Place


class _StationList(BaseModel):
    features: list[_Station]


def shakemap_stations(document: Any) -> tuple[Stations, list[str]]:
    """The geometric mean of each station's horizontal channels. A flag on either rejects that measure."""
    listed = _StationList.model_validate(document).features
    seismic = [one for one in listed if one.properties.station_type == "seismic"]
    limits.check_count("it", len(seismic), MOST_STATIONS, "stations")
    names = [str(one.id or one.properties.code or number)[:100] for number, one in enumerate(seismic, 1)]
    values: dict[str, Any] = defaultdict(lambda: np.full(len(seismic), np.nan))
    sigmas: dict[str, Any] = defaultdict(lambda: np.zeros(len(seismic)))
    flagged = defaultdict(list)
    for row, (name, station) in enumerate(zip(names, seismic, strict=True)):
        for measure, amplitudes in _by_measure(station).items():
            if any(str(one.flag or "0").strip() not in ("0", "") for one in amplitudes):
                flagged[measure].append(name)
            elif logs := [log for one in amplitudes if (log := _logarithm(one, measure, name)) is not None]:
                values[measure][row] = np.exp(np.mean(logs))
                sigmas[measure][row] = max(one.ln_sigma or 0.0 for one in amplitudes)
        limits.check_count("it", len(values), 100, "measures")
    if not values:
        raise InputError("no seismic station in it has a horizontal PGA, PGV or SA without a flag")
    for measure, column in values.items():
        if (wrong := implausible_intensities(column, measure)[0]).any():
            raise InputError(
                f"station {quote(names[wrong.argmax()])}: its {measure} is too large for its unit"
            )
    lon, lat = np.array([one.geometry.coordinates[:2] for one in seismic]).T
    if (wrong := (np.abs(lon) > 180) | (np.abs(lat) > 90)).any():
        raise InputError(
            f"station {quote(names[wrong.argmax()])}: its lon and lat are swapped, or not degrees"
        )
    vs30 = np.array([one.properties.vs30 for one in seismic], float)
    sites = Sites.at(lon, lat, np.where((vs30 >= VS30_RANGE[0]) & (vs30 <= VS30_RANGE[1]), vs30, np.nan))
    felt = len(listed) - len(seismic)
    warnings = [f"{felt:,} reports of felt intensity were not read; only instruments are"] * bool(felt)
    given = {each.name for one in seismic for part in one.properties.channels for each in part.amplitudes}
    if unread := sorted(name for name in given if not _measure(name)):
        warnings.append(f"amplitudes named {quote_all(unread)} were not read")
    return Stations(
        names, sites, dict(values), dict(sigmas), dict(flagged), are_geometric_means=True
    ), warnings


def _by_measure(station: _Station) -> dict[str, list[_Amplitude]]:
    found = defaultdict(list)
    for channel in station.properties.channels:
        for amplitude in channel.amplitudes if channel.is_horizontal else ():
            if measure := _measure(amplitude.name):
                found[measure].append(amplitude)
    return found


def _measure(name: str) -> str | None:
    parsed = parse_measure_header(name)
    is_known = parsed and not parsed.is_sigma and parsed.measure.partition("(")[0] in ("PGA", "PGV", "SA")
    return parsed.measure if parsed and is_known else None


def _logarithm(amplitude: _Amplitude, measure: str, station: str) -> float | None:
    """ln of the value in our unit; None for a channel that gave nothing."""
    if amplitude.value is None or not np.isfinite(amplitude.value):
        return None
    try:
        if logarithmic := _LOGARITHM.fullmatch(amplitude.units):
            log = amplitude.value + np.log(unit_factor(measure, logarithmic[1]))
        elif amplitude.value > 0:
            log = np.log(amplitude.value) + np.log(unit_factor(measure, amplitude.units))
        else:
            return None
    except InputError as error:
        raise InputError(f"station {quote(station)}: {error}") from None
    return float(np.clip(log, -50, 50))


def holds_stations(table: Table) -> bool:
    return table.has("station_id", "station_name", "station") or bool(_value_columns(table))


def table_stations(table: Table) -> Stations:
    """Columns such as PGA_VALUE and PGA_LN_SIGMA, in g or cm/s. A FLAG other than 0 rejects a row."""
    limits.check_count(table.name, len(table), MOST_STATIONS, "stations")
    sites, columns = read_ground(table, required=False), _value_columns(table)
    labels = table.text(table.find("station_id", "station", "station_name", "id"), required=False)
    names = [(label or table.where(row))[:100] for row, label in enumerate(labels)]
    flags = table.text(table.find("flag", "flags"), required=False)
    is_flagged = (flags.is_not_null() & ~flags.is_in(["0", "0.0"])).to_numpy()
    if not columns:
        table.problem(
            f"no column holds recordings, such as PGA_VALUE or SA(1.0)_VALUE ({table.list_headers()})"
        )
    values, sigmas = {}, {}
    for measure, (header, stem) in columns.items():
        read = table.numbers(table.find(header), required=False) * openquake_factor(measure)
        mask, _ = implausible_intensities(read, measure)
        table.refuse(mask, header, f"is too large for {'cm/s' if measure == 'PGV' else 'g'}")
        values[measure] = np.where((read > 0) & ~is_flagged, read, np.nan)
        sigma = table.find(f"{stem}_ln_sigma", f"{stem}_stddev")
        sigmas[measure] = np.nan_to_num(table.numbers(sigma, maximum=LARGEST_SIGMA, required=False))
    table.check()
    flagged = [names[row] for row in np.flatnonzero(is_flagged)]
    return Stations(names, sites, values, sigmas, dict.fromkeys(values, flagged))


def _value_columns(table: Table) -> dict[str, tuple[str, str]]:
    """Each measure's header, and the part of it that names the measure."""
    matches = filter(None, map(_VALUE.fullmatch, table.headers))
    return {measure: (match[0], match[1]) for match in matches if (measure := _measure(match[1]))}
