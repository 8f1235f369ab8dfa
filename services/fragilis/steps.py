"""What a kind of job must provide and say of itself, and how it reaches what its request names."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from fragilis.schema import Request, Result

if TYPE_CHECKING:
    from typing_extensions import TypeForm

Chunk = dict[str, Any]
"""A piece of work that takes seconds, as plain JSON values."""

Part = dict[str, Any]
"""What a chunk gives: each value is a numeric NumPy array or a plain JSON value."""

AHEAD = "ahead"
"""An optional key of a chunk: how many more chunks it is expected to lead to, in all later rounds.

It may be a fraction, and only paces the job's progress. Without it, a round is taken to be the last.
"""

R = TypeVar("R")
Out = TypeVar("Out")
T = TypeVar("T")


class Inputs(Protocol):
    """Files and objects in the library; PostgreSQL, within one project, in the service.

    Each raises NotFoundError for an unknown id, and gives the same answer throughout a job.
    """

    def one(self, kind: "TypeForm[T]", reference: str) -> T:
        """A model, an inventory, a hazard, a mapping or a region set."""

    def several(self, kind: "TypeForm[T]", reference: str) -> Sequence[T]:
        """The records of a set."""

    def matching(self, kind: "TypeForm[T]", query: Any, scales: Sequence[Sequence[str]] = ()) -> list[T]:
        """The surveys that a catalog query names, or else those that may match it, each with its id.

        For models, the query is a set of values of `provenance.derivation`, and one model comes for each
        that is known. Unlike the other answers, this one can grow during a job, so a plan must fix it.

        Rows that cannot match may be left out; the caller still applies the query. `scales` are
        the states of the models at hand, which a file that is read now may use as labels.
        """


@dataclass(frozen=True)
class Steps(Generic[R, Out]):
    """Pure functions of a request and its inputs. The library and the workers call the same ones."""

    check: Callable[[R, Inputs], float]
    """Refuses what cannot run, and estimates the cost in core-seconds. Quick: the API calls it."""
    plan: Callable[[R, Inputs], list[Chunk]]
    """At least one chunk. It runs on a worker, so it may spend a moment on a pilot."""
    run: Callable[[R, Inputs, Chunk], Part]
    combine: Callable[[R, Inputs, Sequence[Part]], Out]
    """Gets the parts in the order of the plan, and then of each further round."""
    extend: Callable[[R, Inputs, Sequence[Part]], list[Chunk]] | None = None
    """Gets all parts so far, in order, and gives the next round of chunks, or none if it is time to combine.

    `check` estimates the cost of all rounds together.
    """

    def next_round(self, request: R, inputs: Inputs, parts: Sequence[Part]) -> list[Chunk]:
        return self.extend(request, inputs, parts) if self.extend else []


def expected_chunks(chunks: Sequence[Chunk]) -> float:
    """Those of a round, and those that it expects to follow."""
    return len(chunks) + sum(float(chunk.get(AHEAD, 0)) for chunk in chunks)


class Plot(Result):
    """A plot as data, which the report and the web page both draw.

    `x` and `y` are dotted paths into a method's working or a job's result, such as `levels.median`.
    A path gives a list of numbers, or a list of such lists: one for each line.
    """

    title: str
    x: str
    y: str
    x_label: str
    y_label: str
    y_factor: float = 1
    """100 turns fractions into per cent."""
    names: str | None = None
    """The path of each line's name."""
    name_prefix: str = ""
    joined: bool = True
    """If not, the points stand alone."""
    logarithmic: bool = False
    """Both axes. Points that are not above zero are left out."""


@dataclass(frozen=True, kw_only=True)
class Described:
    """What a method or a kind of job says of itself to the API, the report, the page and the commands."""

    title: str
    assumptions: Sequence[str]
    """What it takes for granted, in a few sentences. The manual has the rest."""
    plots: Sequence[Plot] = ()
    time_histories: bool = False
    """Whether it runs the compiled solver."""


@dataclass(frozen=True)
class JobKind(Described):
    """One value of a job's `kind`."""

    request: type[Request]
    """Its `kind` field holds the name as a literal. Its docstring's first paragraph is the kind's summary,
    and its first example starts a new job."""
    result: type[Result]
    steps: Steps[Any, Any]
    uses: Callable[[Any], Sequence[Described]] = lambda request: ()
    """The methods that a request calls on."""
    reused: Callable[[Any], Collection[str]] = lambda result: ()
    """The ids of the models in a result that earlier jobs made, beside those that the request names."""
    mappings: Callable[[Any], Mapping[str, Any]] = lambda result: {}
    """The mappings in a result, each under the id that it is to be stored with."""
