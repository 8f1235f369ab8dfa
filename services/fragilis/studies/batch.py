"""Many fragility jobs inside one job. Each may reuse an earlier model, and may fail without the others."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from fragilis.curves.model import FragilityModel
from fragilis.damage.scales import DamageSpec
from fragilis.errors import FragilisError, InputError
from fragilis.methods.registry import METHODS
from fragilis.motion.soils import SoilSpec
from fragilis.schema import Request, Seed
from fragilis.steps import AHEAD, Chunk, Inputs, Part
from fragilis.structure.stock.specs import BuildingSpec
from fragilis.studies import fragility
from fragilis.studies.fragility import DEFAULT_METHOD, FragilityRequest, MethodOptions

CHECKED = 3
"""How many of the jobs a submission tries. The others are taken to cost as much."""

_STEPS = fragility.KIND.steps
log = logging.getLogger(__name__)


def _in_pga(method: Any) -> Any:
    method = {"name": method} if isinstance(method, str) else method
    if not isinstance(method, dict):
        return method
    known = METHODS.get(str(method.get("name", DEFAULT_METHOD)))
    return {"intensity": "PGA"} | method if known and "intensity" in known.options.model_fields else method


class Simulation(Request):
    """What a job's fragility jobs have in common."""

    calibrated: bool = True
    """False gives the curves of taxonomy classes as simulated."""
    soil: SoilSpec = "firm"
    """The ground at the site: its name, its Vs30, or its Kanai-Tajimi filter."""
    damage: DamageSpec | None = None
    """If left out, `ems-98` for a taxonomy class and else `park-ang`."""
    method: Annotated[MethodOptions, BeforeValidator(_in_pga)] = Field(
        default=METHODS[DEFAULT_METHOD].options.model_validate({"intensity": "PGA"})
    )
    """As in a fragility job, but in PGA unless it names an `intensity`. Null asks for each building's own."""
    reuse: bool = True
    """Whether to take a model that the project has derived from the same request and build."""
    seed: Seed = 0
    """The same request and seed give the same numbers."""

    def job_for(self, building: BuildingSpec, name: str | None = None) -> FragilityRequest:
        shared = {field: getattr(self, field) for field in Simulation.model_fields if field != "reuse"}
        return FragilityRequest(building=building, name=name and name[:200], **shared)


@dataclass(frozen=True)
class Derived:
    """How one job of a batch ended: with a model, or with the reason why not."""

    model: FragilityModel | None = None
    failure: str | None = None
    reused: bool = False
    analyses: int = 0


@contextmanager
def _alone(key: str, failures: dict[str, str]) -> Iterator[None]:
    """Note a fault of the calculation. One of the machine or of the database passes through."""
    try:
        yield
    except FragilisError as error:
        failures[key] = str(error)
    except (ArithmeticError, AssertionError, LookupError, RuntimeError, TypeError, ValueError) as error:
        log.exception("deriving the model of %s failed", key)
        failures[key] = f"an unexpected {type(error).__name__}; the log has the details"


def _earlier(jobs: Mapping[str, FragilityRequest], inputs: Inputs, reuse: bool) -> dict[str, str]:
    """The id of the model that each job can reuse."""
    if not reuse:
        return {}
    wanted = {key: fragility.derivation_of(job, inputs) for key, job in jobs.items()}
    found = {one.provenance.derivation: one.id for one in inputs.matching(FragilityModel, {*wanted.values()})}
    return {key: found[derivation] for key, derivation in wanted.items() if derivation in found}


def check(jobs: Mapping[str, FragilityRequest], inputs: Inputs, reuse: bool) -> float:
    """The cost in core-seconds. What none of the jobs that are tried accepts is refused."""
    earlier = _earlier(jobs, inputs, reuse)
    due = [key for key in jobs if key not in earlier]
    costs, failures = [], dict[str, str]()
    for key in due[:: max(len(due) // CHECKED, 1)][:CHECKED]:
        with _alone(key, failures):
            costs.append(_STEPS.check(jobs[key], inputs))
    if failures and not costs and not earlier:
        raise InputError("the curves cannot be derived", _named(failures, jobs))
    return 0.02 * len(jobs) + len(due) * sum(costs) / max(len(costs), 1)


def plan(jobs: Mapping[str, FragilityRequest], inputs: Inputs, reuse: bool) -> list[Chunk]:
    """The first chunk does no work: it keeps what the plan found."""
    earlier, failures, chunks = _earlier(jobs, inputs, reuse), dict[str, str](), []
    for key, job in jobs.items():
        if key not in earlier:
            with _alone(key, failures):
                _STEPS.check(job, inputs)
                chunks += _of_job(key, 0, _STEPS.plan(job, inputs))
    return [{"earlier": earlier, "failures": failures}, *chunks]


def extend(job_of: Callable[[str], FragilityRequest], inputs: Inputs, parts: Sequence[Part]) -> list[Chunk]:
    """The next round of each job that took part in the last. A chunk that does no work keeps new failures."""
    own, failed = _by_job(parts)
    last = max(part.get("batch_round", 0) for part in parts)
    chunks, failures = [], dict[str, str]()
    for key in dict.fromkeys(part["batch_job"] for part in parts if part.get("batch_round") == last):
        if key not in failed:
            with _alone(key, failures):
                chunks += _of_job(key, last + 1, _STEPS.next_round(job_of(key), inputs, own[key]))
    return [{"batch_failures": failures}, *chunks] if failures else chunks


def _of_job(key: str, number: int, works: Sequence[Chunk]) -> list[Chunk]:
    return [{"job": key, "round": number, "work": work, AHEAD: work.get(AHEAD, 0)} for work in works]


def _by_job(parts: Sequence[Part]) -> tuple[dict[str, list[Part]], dict[str, str]]:
    """Each job's parts as its method gave them, and the reason of each job that has failed."""
    own, failures = dict[str, list[Part]](), dict(parts[0]["failures"])
    for part in parts[1:]:
        failures |= part.get("batch_failures", {})
        given = {name: value for name, value in part.items() if name not in ("batch_job", "batch_round")}
        own.setdefault(part.get("batch_job", ""), []).append(given)
    return own, failures


def run(job: FragilityRequest, inputs: Inputs, chunk: Chunk) -> Part:
    """A chunk that names its `job`."""
    key, failures = chunk["job"], dict[str, str]()
    with _alone(key, failures):
        return _STEPS.run(job, inputs, chunk["work"]) | {"batch_job": key, "batch_round": chunk["round"]}
    return {"batch_failures": failures}


def combine(
    jobs: Mapping[str, FragilityRequest], inputs: Inputs, parts: Sequence[Part]
) -> dict[str, Derived]:
    earlier, (own, failures) = parts[0]["earlier"], _by_job(parts)
    derived = {}
    for key, job in jobs.items():
        with _alone(key, failures):
            if key in earlier:
                derived[key] = Derived(inputs.one(FragilityModel, earlier[key]), reused=True)
            elif key not in failures:
                result = _STEPS.combine(job, inputs, own[key])
                derived[key] = Derived(_with_request(result.model, job), analyses=result.analyses)
    return {key: derived.get(key) or Derived(failure=failures[key]) for key in jobs}


def _with_request(model: FragilityModel, job: FragilityRequest) -> FragilityModel:
    origin = {"request": job.model_dump(mode="json", by_alias=True), "seed": job.seed}
    return model.model_copy(update={"provenance": model.provenance.model_copy(update=origin)})


def _named(failures: Mapping[str, str], jobs: Mapping[str, FragilityRequest]) -> list[str]:
    """Each reason once, with the first job that met it."""
    first = {reason: key for key, reason in reversed(list(failures.items()))}
    return [f"{jobs[key].title}: {reason}" for reason, key in first.items()]


@dataclass(frozen=True)
class WithObjects:
    """Inputs that also know some things which are not stored, such as the models of a running job."""

    inputs: Inputs
    objects: Mapping[str, object]

    def one(self, kind: Any, reference: str) -> Any:
        return self.objects[reference] if reference in self.objects else self.inputs.one(kind, reference)

    def several(self, kind: Any, reference: str) -> Sequence[Any]:
        return self.inputs.several(kind, reference)

    def matching(self, kind: Any, query: Any, scales: Sequence[Sequence[str]] = ()) -> list[Any]:
        return self.inputs.matching(kind, query, scales)
