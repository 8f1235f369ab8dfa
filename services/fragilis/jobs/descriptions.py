"""What the methods and the kinds of job say of themselves, as JSON."""

from collections.abc import Mapping
from typing import Any

from fragilis.formats.models.own_results import OwnResults
from fragilis.formats.opensees import ScriptRequest
from fragilis.jobs.registry import KINDS
from fragilis.methods.base import Method
from fragilis.methods.registry import METHODS
from fragilis.motion.generators import SuiteRequest
from fragilis.schema import Request, Result
from fragilis.steps import Described, Plot
from fragilis.studies.selection.request import SelectionRequest


class Description(Result):
    name: str
    """The value of a job's `method.name`, or of its `kind`."""
    title: str
    summary: str
    assumptions: list[str]
    options: dict[str, Any]
    """The JSON schema of a method's options, or of a kind's request. `x-resource` marks an id."""
    main_options: dict[str, str]
    """The options that a form shows first, with their labels. If there are none, it shows them all."""
    plots: list[Plot]
    bare_because: str | None = None
    """Why a method serves only bare frames in one plane, with tied joints and deformed bars, if so."""
    needs_sections: bool = False
    """Whether a method refuses a frame that is given by its members' stiffness and strength."""


class Descriptions(Result):
    methods: list[Description]
    """The fragility methods, the default first."""
    kinds: list[Description]
    requests: dict[str, dict[str, Any]] = {}
    """The JSON schemas of the requests that have a form on the web page but are not jobs."""


_OTHER_REQUESTS: dict[str, type[Request]] = {
    "record-selection": SelectionRequest,
    "synthetic-records": SuiteRequest,
    "opensees-script": ScriptRequest,
    "own-results": OwnResults,
}


def describe_all() -> Descriptions:
    return Descriptions(
        methods=[_describe(name, one, one.options, one.main_options) for name, one in METHODS.items()],
        kinds=[_describe(name, one, one.request, {}) for name, one in KINDS.items()],
        requests={name: model.model_json_schema() for name, model in _OTHER_REQUESTS.items()},
    )


def _describe(name: str, described: Described, model: type[Request], main: Mapping[str, str]) -> Description:
    schema = model.model_json_schema()
    return Description(
        name=name,
        title=described.title,
        summary=" ".join(schema.get("description", "").split("\n\n")[0].split()),
        assumptions=list(described.assumptions),
        options=schema,
        main_options=dict(main),
        plots=list(described.plots),
        bare_because=described.bare_because if isinstance(described, Method) else None,
        needs_sections=isinstance(described, Method) and described.needs_sections,
    )
