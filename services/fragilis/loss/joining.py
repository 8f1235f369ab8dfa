"""Joining an inventory to its hazard, its models and their consequences."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fragilis.arrays import BoolArray, FloatArray, IntArray, compress, pick, repeated
from fragilis.cautions import warnings_of
from fragilis.curves import hazus
from fragilis.curves.components import in_component
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import COST_TYPES, Model, VulnerabilityModel
from fragilis.errors import InputError, TooLargeError, quote_all
from fragilis.exposure.assignment import NO_LEVEL, Assignment, assign
from fragilis.exposure.filters import as_list
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import ModelMapping
from fragilis.exposure.regions import RegionSet
from fragilis.exposure.spellings import twins
from fragilis.hazard.kinds import SWAPPED, Hazard, seems_swapped
from fragilis.loss.consequences import Consequences, Rates
from fragilis.loss.functions import FunctionShare
from fragilis.loss.portfolio import NO_RULE_MET, Portfolio, Reason, Share
from fragilis.loss.queries import Assessment, ModelChoice
from fragilis.loss.ratios import RatioBook
from fragilis.loss.stakes import Stakes
from fragilis.loss.type_notes import type_notes
from fragilis.motion.components import Component, conversion_notes
from fragilis.steps import Inputs

MOST_PAIRS = 20_000_000

Members = tuple[IntArray, FloatArray, FloatArray]
"""Rows, with the weight of one model in each, and that of their earlier models."""


def build_portfolio(
    query: Assessment,
    inventory: Inventory,
    hazard: Hazard,
    inputs: Inputs,
    covers: Callable[[str, IntArray], BoolArray],
    scatters: bool,
    is_annual: bool = False,
) -> Portfolio:
    """Join the buildings to everything that they need. A model that no building uses is never read.

    `covers(measure, sites)` tells which sites have that measure. `scatters` tells whether the calculation
    carries the uncertainty of the shaking itself, in which case Hazus's curves must leave it out.
    Where the answer `is_annual`, earthquakes come at any hour.
    """
    if getattr(query, "hazard", None):
        inventory.require_places("a hazard")
    rows = query.filter.select(inventory)
    lon, lat = (pick(inventory.numbers(name), rows) for name in ("lon", "lat"))
    located = hazard.locate(lon, lat, query.max_distance)
    sites, site_of_row = compress(np.maximum(located, 0))
    mapping, uses_hazus = _mapping(query, inputs)
    suffix = hazus.STRUCTURE_ONLY if scatters else ""
    assignment = assign(inventory, rows, query.models, mapping, suffix if uses_hazus else None)
    no_model = np.array([not blend for blend in assignment.blends], bool)[assignment.kind_of_row]
    no_value = np.isnan(pick(inventory.numbers("value"), rows))
    reasons = np.zeros(len(rows), np.int64)
    reasons[no_value & ~no_value.all()] = Reason.NO_VALUE
    reasons[no_model] = Reason.NO_MODEL
    reasons[located < 0] = Reason.OUTSIDE_THE_HAZARD
    book = RatioBook.of(query.loss_ratios or (mapping.loss_ratios if mapping else None), inventory, rows)
    component = query.shaking_component or hazard.component
    stakes = Stakes(inventory, rows, query.loss_types, query.time_of_day, is_annual)
    asked, of_mapping = query.consequences or {}, mapping.consequences if mapping else {}
    tables = Consequences({**asked}, {**of_mapping}, stakes, inventory, rows)  # type: ignore[dict-item]
    shares, functions = [], []
    for reference, members in _members(assignment, np.flatnonzero(reasons == 0)):
        model = inputs.one(Model, reference)
        if isinstance(model, VulnerabilityModel):
            functions.append(FunctionShare.of(model, members, stakes, component))
        else:
            shares.append(_share(query, model, reference, members, (book, tables), component))
    if shares:
        book.check_applied()
    if shares or functions:
        tables.check_applied()
    portfolio = Portfolio(inventory, rows, reasons, site_of_row, sites, shares, functions, stakes, [])
    portfolio = portfolio.excluding(_late_reasons(portfolio, covers, book))
    notes = [SWAPPED] if seems_swapped(hazard, lon, lat, located < 0, query.max_distance) else []
    notes += _name_notes(query, mapping, portfolio)
    notes += [*_model_notes(portfolio, assignment, scatters), *book.notes, *_consequence_notes(portfolio)]
    for share in portfolio.shares:
        notes += conversion_notes(share.model.intensity, component, share.component)
    for own in portfolio.functions:
        notes += [
            note for one in own.measures for note in conversion_notes(one, component, own.model.component)
        ]
    if functions and not shares and query.loss_ratios:
        notes.append("Vulnerability models hold their own ratios, so loss_ratios has no effect.")
    notes += [*tables.notes, *type_notes(portfolio)]
    regions = inputs.one(RegionSet, query.regions) if query.regions else None
    warnings = warnings_of(inventory, hazard, mapping, regions)
    return replace(portfolio, notes=list(dict.fromkeys(notes)), warnings=tuple(warnings))


def _mapping(choice: ModelChoice, inputs: Inputs) -> tuple[ModelMapping | None, bool]:
    """The rules, if any, and whether Hazus's models take the buildings that are left."""
    mapping = choice.mapping
    if mapping is None or mapping == "hazus":
        return None, mapping == "hazus" or not choice.models
    rules = inputs.one(ModelMapping, mapping) if isinstance(mapping, str) else mapping
    return rules, rules.fallback == "hazus"


def _members(assignment: Assignment, rows: IntArray) -> Iterator[tuple[str, Members]]:
    """The rows that follow each model."""
    kinds, kind_of_row = compress(pick(assignment.kind_of_row, rows))
    order = np.argsort(kind_of_row.astype(np.min_scalar_type(len(kinds))), kind="stable")
    order = order if len(rows) == len(assignment.kind_of_row) else rows[order]
    members = np.split(order, np.cumsum(np.bincount(kind_of_row))[:-1]) if len(rows) else []
    pieces: dict[str, list[tuple[IntArray, float, float]]] = {}
    for kind, own in zip(kinds, members, strict=True):
        before = 0.0
        for reference, weight in assignment.blends[kind].items():
            pieces.setdefault(reference, []).append((own, weight, before))
            before += weight
    if (pairs := sum(len(piece[0]) for parts in pieces.values() for piece in parts)) > MOST_PAIRS:
        raise TooLargeError(
            f"the mapping makes {pairs:,} pairs of building and model; the limit is {MOST_PAIRS:,}"
        )
    for reference, parts in pieces.items():
        owns, weights, befores = zip(*parts, strict=True)
        own, sizes = np.concatenate(owns), [len(part) for part in owns]
        yield reference, (own, _by_row(weights, sizes), _by_row(befores, sizes))


def _by_row(values: Sequence[float], sizes: list[int]) -> FloatArray:
    return repeated(values[0], sum(sizes)) if len(set(values)) == 1 else np.repeat(values, sizes)


def _share(
    choice: ModelChoice,
    model: FragilityModel,
    reference: str,
    members: Members,
    books: tuple[RatioBook, Consequences],
    component: Component | None,
) -> Share:
    ratios, ratio_set = books[0].lookup(model, reference, members[0])
    collapsing = _collapse_fraction(model, choice)
    base = Rates(ratios, ratio_set, np.zeros(len(ratios)))
    base, rates = books[1].lookup(model, reference, members[0], base, collapsing)
    moved = in_component(model, component)
    return Share(moved, *members, base.set_of_row, base.table, collapsing, model.component, rates)


def _collapse_fraction(model: FragilityModel, choice: ModelChoice) -> float:
    by_name = 1.0 if model.states[-1].name.strip().casefold() in ("collapse", "collapsed") else None
    options = (model.collapse_fraction, by_name, choice.collapse_fraction)
    return next((fraction for fraction in options if fraction is not None), np.nan)


def _late_reasons(
    portfolio: Portfolio, covers: Callable[[str, IntArray], BoolArray], book: RatioBook
) -> IntArray:
    """The exclusions that depend on the model: no value of its measure at the site, or a gap in a table."""
    reasons = np.zeros(len(portfolio), np.int64)
    covered: dict[str, BoolArray] = {}
    share: Share | FunctionShare
    for share in portfolio.functions:
        for kind in (kind for kind in share.functions if kind in COST_TYPES):
            is_blank = np.isnan(portfolio.stakes.require(kind, "the query")[share.rows])
            reasons[share.rows[is_blank]] = Reason[f"NO_{kind.upper()}_COST"]
    for share in portfolio.shares if book.given is not None else ():
        reasons[share.rows[np.isnan(share.ratios[:, 0])[share.ratio_set]]] = Reason.NO_LOSS_RATIOS
    for share, measure in ((one, measure) for one in portfolio.all_shares for measure in one.measures):
        if measure not in covered:
            try:
                covered[measure] = covers(measure, portfolio.sites)
            except InputError as error:
                raise InputError(f"the model {share.model.name!r} does not fit the hazard: {error}") from None
        if not covered[measure].all():
            reasons[share.rows[~covered[measure][portfolio.site_of_row[share.rows]]]] = (
                Reason.OUTSIDE_THE_HAZARD
            )
    return reasons


def _name_notes(query: Assessment, mapping: ModelMapping | None, portfolio: Portfolio) -> list[str]:
    notes = [] if len(portfolio) else ["No building passes the filter."]
    classes, wanted = portfolio.inventory.classes, as_list(query.filter.classes or [])
    known = {name.lower() for name in classes}
    if absent := [name for name in wanted if name.lower() not in known]:
        notes.append(f"The filter names the class {quote_all(absent)}, which no building has.")
    of_rules = [name for rule in (mapping.rules if mapping else ()) for name in as_list(rule.classes or [])]
    if of_rules and classes and not portfolio.all_shares and (portfolio.reasons == Reason.NO_MODEL).any():
        notes.append(
            f"{NO_RULE_MET}. The inventory has classes such as {min(classes)!r}, "
            f"and the mapping such as {of_rules[0]!r}."
        )
    found = {name for names in (classes, query.models, of_rules) for name in twins(names)}
    if apart := sorted(name for name in found if name.lower() in known):
        notes.append(f"The classes {quote_all(apart)} differ only in letter case, and were kept apart.")
    return notes


def _model_notes(portfolio: Portfolio, assignment: Assignment, scatters: bool) -> list[str]:
    notes = []
    if absent := assignment.absent_classes:
        notes.append(
            f"None of these buildings has the class {quote_all(absent)}, so `models` has no effect there."
        )
    betas = {s.model.states[0].beta for s in portfolio.shares if s.model.provenance.source == "built-in"}
    if hazus.TOTAL_BETA in betas:
        twice = ", and so count it twice; the ids ending in -beta-0.4 do not" if scatters else ""
        notes.append(f"The Hazus curves with a beta of 0.64 include the uncertainty of the shaking{twice}.")
    if hazus.STRUCTURE_BETA in betas:
        rest = "comes from the hazard" if scatters else "is not counted at all"
        notes.append(
            f"The Hazus curves with a beta of 0.4 leave out the uncertainty of the shaking, which {rest}."
        )
    if NO_LEVEL in assignment.assumptions and betas:
        notes.append(
            "Hazus code levels that the inventory does not give follow the eras of coastal California."
        )
    for what, kinds in assignment.assumptions.items():
        if kinds.any() and (count := portfolio.count[kinds[assignment.kind_of_row]].sum()):
            notes.append(f"{count:,.0f} buildings {what}.")
    if len({tuple(share.model.state_names) for share in portfolio.shares}) > 1:
        notes.append("The models have different damage scales. States of the same name are added together.")
    return notes


def _consequence_notes(portfolio: Portfolio) -> list[str]:
    notes = []
    if len(portfolio) and not portfolio.has_values and not portfolio.functions:
        notes.append("None of these buildings has a value, so they have damage but no loss.")
    if unknown := [share.model.name for share in portfolio.shares if np.isnan(share.collapse_fraction)]:
        notes.append(
            f"Collapses are not known without a collapse_fraction, which {unknown[0]!r} does not state."
        )
    has_gaps = 0 < portfolio.inventory.buildings["occupants"].null_count() < len(portfolio.inventory)
    if has_gaps and (count := portfolio.count[np.isnan(portfolio.numbers("occupants"))].sum()):
        notes.append(f"{count:,.0f} buildings have no number of occupants, and count as empty.")
    return notes
