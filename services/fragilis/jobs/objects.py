"""Objects that stand in a request where ids would: each gets a name, and the request becomes plain JSON.

A stock's result and a selection are known by their fields, since a loss query should not load the solver.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from fragilis.curves.hazus import builtin_model
from fragilis.curves.model import FragilityModel
from fragilis.curves.vulnerability import VulnerabilityModel
from fragilis.exposure.inventory import Inventory
from fragilis.exposure.mapping import ModelMapping
from fragilis.exposure.regions import RegionSet
from fragilis.formats.data_frames import frame_source, is_frame
from fragilis.hazard.kinds import Hazard
from fragilis.jobs.origins import RUNS
from fragilis.motion.records import Record
from fragilis.schema import Result, Shown, find
from fragilis.surveys.survey import Survey

_MODELS = (FragilityModel, VulnerabilityModel)
_NOUNS: dict[type, str] = {
    Inventory: "inventory",
    Survey: "survey",
    RegionSet: "regions",
    ModelMapping: "mapping",
} | dict.fromkeys(get_args(Hazard), "hazard")


def with_names(data: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, object]]:
    """The request with a name in place of each object, and the objects by their names.

    A model goes by its id. A job's result stands for its model, or a stock's for its mapping.
    """
    names = _Names()
    return names.plain(data), names.objects


class _Names:
    def __init__(self) -> None:
        self.objects: dict[str, object] = {}
        self._given: dict[int, str] = {}

    def plain(self, value: Any) -> Any:
        if name := self._given.get(id(value)) or self._name(value):
            return self._given.setdefault(id(value), name)
        if isinstance(value, Mapping):
            return {
                str(key) if isinstance(key, Path) else key: self.plain(item) for key, item in value.items()
            }
        if isinstance(value, list | tuple):
            return [self.plain(item) for item in value]
        if hasattr(value, "tolist"):
            return value.tolist()
        return str(value) if isinstance(value, Path) else value

    def _name(self, value: Any) -> str | None:
        if isinstance(value, _MODELS):
            return self._model(value)
        if isinstance(value, Result) and getattr(value, "kind", None) == "stock":
            return self._stock(value)
        if isinstance(value, Result) and isinstance(model := getattr(value, "model", None), FragilityModel):
            return self._model(model)
        if isinstance(value, Record):
            return self._add("records", [value])
        if isinstance(value, Shown) and hasattr(value, "records"):  # A selection.
            return self._name(value.records)
        if isinstance(value, list | tuple) and value and all(isinstance(item, Record) for item in value):
            return self._add("records", list(value))
        if isinstance(value, list | tuple) and len(value) == 1 and isinstance(value[0], _MODELS):
            return self._model(value[0])  # As `read_models` gives it.
        if is_frame(value):
            return self._add("data frame", frame_source(value))
        return self._add(_NOUNS[type(value)], value) if type(value) in _NOUNS else None

    def _model(self, model: FragilityModel | VulnerabilityModel) -> str:
        """A copy with other numbers keeps its id, and must not pass for the model that has it first."""
        first = builtin_model(model.id) or self.objects.setdefault(model.id, model)
        return model.id if first == model else self._add("model", model)

    def _stock(self, result: Any) -> str:
        run = RUNS.get(result)
        self.objects |= run.models if run else {}
        self.objects |= {model.id: model for _, model in find(result, FragilityModel)}
        self.objects[result.mapping] = result.rules
        return result.mapping

    def _add(self, noun: str, value: object) -> str:
        name, count = f"<{noun}>", 1
        while name in self.objects:
            name, count = f"<{noun} {count + 1}>", count + 1
        self.objects[name] = value
        return name
