"""The steps of any job. The library calls them in a loop, and the workers through the ledger."""

import json
import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from functools import partial
from typing import Any

import scipy.linalg  # noqa: F401  Loads SciPy's own BLAS, so that `single_threaded` finds it.
from pydantic import BaseModel
from threadpoolctl import threadpool_limits

from fragilis.cautions import in_order, warnings_of
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import Model
from fragilis.jobs.parts import pack, unpack
from fragilis.jobs.processes import WORTH_STARTING, Cores, Processes, core_count
from fragilis.jobs.registry import kind_of
from fragilis.motion.records import Record
from fragilis.schema import Reference, Request, Result, find
from fragilis.steps import Chunk, Inputs, expected_chunks


def single_threaded() -> AbstractContextManager[Any]:
    """One BLAS thread: faster on small matrices, and sums that do not depend on the number of cores."""
    limits: AbstractContextManager[Any] = threadpool_limits(limits=1, user_api="blas")
    return limits


def check(request: Request, inputs: Inputs) -> float:
    """Refuse a job that cannot run; otherwise estimate its cost in core-seconds."""
    return float(kind_of(request).steps.check(request, inputs))


def plan(request: Request, inputs: Inputs) -> list[Chunk]:
    """The job's first round of chunks."""
    return _as_stored(kind_of(request).steps.plan(request, inputs))


def extend(request: Request, inputs: Inputs, parts: Sequence[bytes]) -> list[Chunk]:
    """The round that follows these parts. It is empty when the job is ready to combine."""
    further = kind_of(request).steps.extend
    return _as_stored(further(request, inputs, [unpack(part) for part in parts])) if further else []


def run_chunk(request: Request, inputs: Inputs, chunk: Chunk) -> bytes:
    return pack(kind_of(request).steps.run(request, inputs, chunk))


def combine(
    request: Request, inputs: Inputs, parts: Sequence[bytes], job: str | None = None
) -> tuple[Result, list[FragilityModel]]:
    """The job's result, and the models in it that are new, parents first.

    Each records the request, unless it has that of a job of its own, as a stock's classes do.
    """
    result = kind_of(request).steps.combine(request, inputs, [unpack(part) for part in parts])
    given = {
        inputs.one(Model, ref).id for _, ref in find(request, Reference) if ref.resource == "models"
    } | set(kind_of(request).reused(result))
    origin = {
        "request": request.model_dump(mode="json", by_alias=True),
        "seed": getattr(request, "seed", None),
    }
    new: dict[str, FragilityModel] = {}
    uploaded = _upload_warnings(request, inputs)

    def record_origin(model: FragilityModel) -> FragilityModel:
        if model.id in given or model.provenance.source == "built-in":
            return model
        own = {} if model.provenance.request else origin
        provenance = model.provenance.model_copy(update=own | {"job": job})
        changes = {"provenance": provenance, "warnings": in_order([*model.warnings, *uploaded])}
        return new.setdefault(model.id, model.model_copy(update=changes))

    stated = getattr(result, "warnings", None)
    if stated is not None and (unsaid := [text for text in uploaded if text not in stated]):
        result = result.model_copy(update={"warnings": in_order([*stated, *unsaid])})
    result = _map_models(result, record_origin)
    return result, sorted(new.values(), key=lambda model: model.parent in new)


def run_here(
    request: Request, inputs: Inputs, progress: Callable[[float], None] | None = None, cores: Cores = 1
) -> Result:
    """Run a whole job on this machine. With several cores, its chunks go to other processes."""
    most = core_count(cores)
    with single_threaded(), ExitStack() as stack:
        if check(request, inputs) < WORTH_STARTING and cores == "all":
            most = 1
        chunks, parts, done, processes = plan(request, inputs), list[bytes](), 0.0, None
        while chunks:
            before, expected = done, expected_chunks(chunks)
            if processes is None and min(most, len(chunks)) > 1:
                run = partial(_run_on_one_thread, request, inputs)
                processes = stack.enter_context(Processes(min(most, math.ceil(expected)), run))
            if progress and parts:
                progress(done)
            made = (
                processes.parts(chunks) if processes else (run_chunk(request, inputs, one) for one in chunks)
            )
            for count, part in enumerate(made, start=1):
                parts.append(part)
                done = before + (1 - before) * min(count, expected - 1) / expected
                if progress and count < len(chunks):
                    progress(done)
            chunks = extend(request, inputs, parts)
        stack.close()
        if progress:
            progress(1.0)
        return combine(request, inputs, parts)[0]


def _run_on_one_thread(request: Request, inputs: Inputs, chunk: Chunk) -> bytes:
    with single_threaded():
        return run_chunk(request, inputs, chunk)


def _as_stored(chunks: list[Chunk]) -> list[Chunk]:
    stored: list[Chunk] = json.loads(json.dumps(chunks, allow_nan=False))
    return stored


def _upload_warnings(request: Request, inputs: Inputs) -> list[str]:
    """Those of the record sets that a request names. Loss and updating gather their own."""
    sets = [ref for _, ref in find(request, Reference) if ref.resource == "record-sets"]
    return warnings_of(*(record for ref in sets for record in inputs.several(Record, ref)))


def _map_models(value: Any, change: Callable[[FragilityModel], FragilityModel]) -> Any:
    if isinstance(value, FragilityModel):
        return change(value)
    if next(find(value, FragilityModel), None) is None:
        return value
    if isinstance(value, BaseModel):
        return value.model_copy(update={name: _map_models(item, change) for name, item in value})
    if isinstance(value, dict):
        return {key: _map_models(item, change) for key, item in value.items()}
    return type(value)(_map_models(item, change) for item in value)
