"""The files of a scenario: a rupture, stations, and maps of Vs30. Their content tells which each is."""

from collections.abc import Sequence
from typing import Any

from fragilis.errors import InputError, quote_all
from fragilis.formats.hazards.rasters import is_geotiff
from fragilis.formats.intake import limits
from fragilis.formats.intake.archives import data_files
from fragilis.formats.intake.reading import Detected, Loaded, Problems
from fragilis.formats.scenarios.ground import VS30, read_ground, read_raster
from fragilis.formats.scenarios.ruptures import openquake_rupture, shakemap_rupture
from fragilis.formats.scenarios.stations import holds_stations, shakemap_stations, table_stations
from fragilis.formats.source import Source
from fragilis.formats.tables.reader import TableOptions, read_table
from fragilis.formats.text.decoding import decode, opening
from fragilis.formats.text.json_text import parse_json
from fragilis.formats.text.xml_text import is_xml, parse_xml
from fragilis.hazard.scenario.request import ScenarioRequest
from fragilis.hazard.scenario.rupture import Rupture
from fragilis.hazard.scenario.shaking import ScenarioFiles
from fragilis.hazard.scenario.sites import GroundMap, Sites, Stations, Vs30Raster

_MOST_FILES = 20


class ScenarioOptions(ScenarioRequest):
    """A scenario's request, and how to read the tables that come with it."""

    tables: TableOptions = TableOptions()
    """How to read a table of stations or of sites."""


def read_scenario_files(
    sources: Sequence[Source], tables: TableOptions | None = None
) -> Loaded[ScenarioFiles]:
    """Site tables are joined into one, which comes before any raster."""
    files, problems = data_files(sources) if sources else [], Problems()
    limits.check_count("the scenario", len(files), _MOST_FILES, "files")
    read: list[tuple[str, Loaded[Any]]] = []
    for file in files:
        with problems.gather(file.name):
            read.append((file.name, _read_file(file, tables)))
    problems.check("the scenario")

    def only(kind: type, what: str) -> Any:
        found = [(name, one.value) for name, one in read if isinstance(one.value, kind)]
        if len(found) > 1:
            raise InputError(f"a scenario takes one {what}, but got {quote_all([name for name, _ in found])}")
        return found[0][1] if found else None

    site_tables = [one.value for _, one in read if isinstance(one.value, Sites)]
    rasters = [one.value for _, one in read if isinstance(one.value, Vs30Raster)]
    ground: list[GroundMap] = [Sites.joined(site_tables)] if site_tables else []
    ground += rasters
    warnings = [warning for _, one in read for warning in one.warnings]
    found = ScenarioFiles(only(Rupture, "rupture"), only(Stations, "list of stations"), ground, warnings)
    return Loaded(found, warnings, [seen for _, one in read for seen in one.detected])


def _read_file(source: Source, options: TableOptions | None) -> Loaded[Any]:
    def loaded(value: Any, format: str, count: int, warnings: Sequence[str] = ()) -> Loaded[Any]:
        named = [f"{source.name}: {warning}" for warning in warnings]
        return Loaded(value, named, [Detected(file=source.name, format=format, count=count)])

    if is_geotiff(source):
        raster = read_raster(source)
        return loaded(raster, "geotiff", raster.vs30.size)
    if is_xml(source):
        limits.check_bytes(source.name, len(source.data), limits.DOCUMENT_BYTES)
        return loaded(openquake_rupture(parse_xml(decode(source), source.name)), "nrml", 1)
    if opening(source).startswith("{") and len(source.data) <= limits.DOCUMENT_BYTES:
        document = parse_json(decode(source).string, source.name)
        if _any_feature_has(document, "channels", "station_type"):
            stations, warnings = shakemap_stations(document)
            return loaded(stations, "shakemap-stations", len(stations.names), warnings)
        if not _any_feature_has(document, *VS30):
            return loaded(shakemap_rupture(document), "shakemap-rupture", 1)
    table = read_table(source, options, (*VS30, "station_id"))
    if holds_stations(table):
        return table.loaded(table_stations(table))
    return table.loaded(read_ground(table))


def _any_feature_has(document: Any, *names: str) -> bool:
    features = document.get("features") if isinstance(document, dict) else None
    return isinstance(features, list) and any(
        isinstance(one, dict)
        and isinstance(own := one.get("properties"), dict)
        and set(map(str.lower, own)) & {*names}
        for one in features
    )
