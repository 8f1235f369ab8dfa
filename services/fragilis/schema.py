"""Base classes of everything that crosses the API as JSON, and ids inside requests."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, GetCoreSchemaHandler, GetJsonSchemaHandler, ValidationError
from pydantic_core import core_schema

from fragilis.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from polars import DataFrame

T = TypeVar("T")
Model = TypeVar("Model", bound=BaseModel)


def views() -> Any:
    """The one import that points up the layers, made only when something is to be shown."""
    from fragilis.views import door

    return door


class Shown:
    """A short `repr`, and tables in a notebook. A dataclass must pass `repr=False` to keep them."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(views().as_line(self))

    def __str__(self) -> str:
        return repr(self)

    def _repr_html_(self) -> str:
        return str(views().as_html(self))


class Request(BaseModel):
    """What a user writes: immutable, with no unknown field and no NaN or infinity."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)


class Result(Shown, BaseModel):
    """What a user reads. NaN and infinity are refused: a missing number is None."""

    model_config = ConfigDict(
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        json_schema_serialization_defaults_required=True,
    )

    def to_frame(self, part: str | None = None) -> "DataFrame":
        """The main table as a polars data frame, or else that of a field, such as `working.levels`."""
        return views().to_frame(self, part)

    def plot(self, ax: "Axes | None" = None) -> "Figure":
        """The main plot, on a new matplotlib figure or on your axes."""
        return views().plot(self, ax)


class Reference(str):
    """The id of a stored thing inside a request. In the library it may be a file's path.

    Its type is how the service finds every id to check against the caller's project, and how the
    command line finds the paths to upload.
    """

    resource: str


@dataclass(frozen=True)
class _Refers:
    resource: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        return core_schema.no_info_after_validator_function(self._mark, handler(source))

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> Any:
        return handler(schema) | {"x-resource": self.resource}

    def _mark(self, text: str) -> Reference:
        reference = Reference(text)
        reference.resource = self.resource
        return reference


_Id = Annotated[str, Field(min_length=1, max_length=4096)]
ModelId = Annotated[_Id, _Refers("models")]
RecordSetId = Annotated[_Id, _Refers("record-sets")]
SurveyId = Annotated[_Id, _Refers("surveys")]
InventoryId = Annotated[_Id, _Refers("inventories")]
HazardId = Annotated[_Id, _Refers("hazards")]
MappingId = Annotated[_Id, _Refers("mappings")]
RegionSetId = Annotated[_Id, _Refers("region-sets")]

Seed = Annotated[int, Field(ge=0, lt=2**63)]


def find(
    value: object, kind: type[T], path: tuple[str | int, ...] = ()
) -> Iterator[tuple[tuple[str | int, ...], T]]:
    """Every instance of `kind` inside nested models, lists and dicts, with the keys that lead to it."""
    if isinstance(value, kind):
        yield path, value
    elif isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            yield from find(getattr(value, name), kind, (*path, field.alias or name))
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from find(item, kind, (*path, key))
    elif isinstance(value, list | tuple) and value and not isinstance(value[0], int | float):
        for index, item in enumerate(value):
            yield from find(item, kind, (*path, index))


def describe_problem(problem: Any, data: object = None) -> str:
    """One of pydantic's error entries as `field.path: what is wrong`.

    Given the `data` that was validated, the path leaves out the names of a union's branches.
    """
    keys = [key for key in problem["loc"] if "[" not in str(key)]
    if data is not None:
        missing = [keys.pop()] if keys and problem["type"] == "missing" else []
        keys = [*_keys_present(keys, data), *missing]
    where = ".".join(str(key)[:60] for key in keys)
    what = "unknown field" if problem["type"] == "extra_forbidden" else problem["msg"]
    what = what.removeprefix("Value error, ")
    return f"{where}: {what}" if where else what


def _keys_present(keys: list[str | int], data: Any) -> Iterator[str | int]:
    for key in keys:
        in_list = isinstance(data, list | tuple) and isinstance(key, int) and key < len(data)
        if in_list or (isinstance(data, dict) and key in data):
            data = data[key]
            yield key


def input_error(subject: str, error: ValidationError, data: object = None) -> InputError:
    """A failed validation as an error that names each field."""
    problems = dict.fromkeys(describe_problem(problem, data) for problem in error.errors())
    return InputError(f"{subject} {'are' if subject.endswith('options') else 'is'} not valid", list(problems))


def parse(kind: type[Model], data: Any, subject: str) -> Model:
    """Validate `data`, or raise an InputError that names each bad field."""
    try:
        return kind.model_validate(data)
    except ValidationError as error:
        raise input_error(subject, error, data) from None
