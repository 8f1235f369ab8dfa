"""Refusing a bad job file with no server."""

import copy
import warnings
from dataclasses import dataclass
from typing import Any

from fragilis.curves.model import FragilityModel
from fragilis.errors import FragilisWarning, InputError, NotFoundError
from fragilis.exposure.mapping import ModelMapping
from fragilis.jobs import runner
from fragilis.jobs.job_file import THIS_MODEL, JobFile, with_model
from fragilis.jobs.local_inputs import LocalInputs
from fragilis.jobs.registry import parse_request
from fragilis.loss.expected.query import expected_loss
from fragilis.loss.queries import LossQuery
from fragilis.schema import find, parse
from fragilis.studies.fragility import stand_in
from fragilis.studies.stock.job import Stock
from fragilis.studies.stock.request import StockRequest
from fragilis.studies.stock.rules import stock_mapping
from fragilis.surveys.query import CatalogQuery
from fragilis_cli.references import needs_stored


@dataclass(frozen=True)
class Verdict:
    estimated_seconds: float | None
    """None where the job reads stored things, so that only a service can finish the check."""
    warnings: list[str]


def parse_loss(query: Any) -> LossQuery:
    return parse(LossQuery, query, "the loss table")


def check_form(file: JobFile) -> bool:
    """Check the fields, and that the files exist. Gives whether the job needs nothing stored."""
    request = parse_request(file.job)
    if file.loss is None:
        stored = needs_stored(file, [(file.job, parse_request)])
    else:
        stored = needs_stored(file, [(file.job, parse_request), (file.loss, parse_loss)], [THIS_MODEL])
        if getattr(request, "models", None) and uses_this(file.loss):
            raise InputError(f"loss: an update by class makes several models, so none is {THIS_MODEL!r}")
    return not stored and all(query.surveys for _, query in find(request, CatalogQuery))


def check_in_full(file: JobFile) -> Verdict:
    """Also read the files, and make the checks that a submission would."""
    if not check_form(file):
        return Verdict(None, [])
    with warnings.catch_warnings(record=True) as raised, runner.single_threaded():
        warnings.simplefilter("always", FragilisWarning)
        try:
            seconds = _check_locally(copy.deepcopy(file))
        except NotFoundError:  # Such as a stored model that a mapping's file names.
            seconds = None
    return Verdict(seconds, [str(one.message) for one in raised if one.category is FragilisWarning])


def uses_this(query: dict[str, Any]) -> bool:
    return bool(with_model(query, "") != query)


def _check_locally(file: JobFile) -> float:
    inputs = LocalInputs({})
    request = inputs.resolve(file, file.job, parse_request)
    seconds = runner.check(request, inputs)
    if file.loss is not None and (model := _stand_in(request, inputs)):
        inputs.objects[THIS_MODEL] = model
        query = inputs.resolve(file, file.loss, parse_loss)
        if isinstance(request, StockRequest):
            query = query.model_copy(update={"mapping": _stand_in_mapping(request, inputs)})
        try:
            expected_loss(query, inputs)
        except InputError as error:
            raise type(error)(f"loss: {error}") from None
    return seconds


def _stand_in(request: Any, inputs: LocalInputs) -> FragilityModel | None:
    """A model with the measure and states that the job's will have, to try the loss query on."""
    if request.kind == "update":
        return inputs.one(FragilityModel, request.model) if request.model else None
    if request.kind == "stock":
        return next(iter(Stock(request, inputs).stand_ins().values()))
    return stand_in(request)


def _stand_in_mapping(request: StockRequest, inputs: LocalInputs) -> ModelMapping:
    stock = Stock(request, inputs)
    models = stock.stand_ins()
    inputs.objects |= {model.id: model for model in models.values()}
    by_class = {name: model.id for name, model in models.items()} | stock.given
    return stock_mapping(request, stock.census, by_class, inputs)
