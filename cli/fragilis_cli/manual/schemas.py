"""The OpenAPI document's schemas, in words. Each object is described once, and linked to from elsewhere."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from fastapi import FastAPI

from fragilis_api.app import ROUTERS
from fragilis_api.openapi import operation_id, use_full_document
from fragilis_cli.manual.markdown import entries, number, paragraphs, prose

Schema = dict[str, Any]

_WORDS = {"boolean": "true or false", "integer": "whole number", "number": "number", "string": "text"}
_BOUNDS = {"minimum": "from", "exclusiveMinimum": "above", "maximum": "up to", "exclusiveMaximum": "below"}
_UNIT = "With a unit like "
_NO_REAL_BOUND = 1e15


@cache
def document() -> Schema:
    """That of the service, without the service's connections."""
    app = FastAPI(generate_unique_id_function=operation_id)
    for router in ROUTERS:
        app.include_router(router)
    use_full_document(app)
    return app.openapi()


def name_of(reference: str) -> str:
    """A model that is both sent and received has two schemas, which count as one here."""
    return re.sub(r"-(Input|Output)$", "", reference.rpartition("/")[2])


def exists(name: str) -> bool:
    return name in map(name_of, document()["components"]["schemas"])


def named(name: str) -> Schema:
    schemas = document()["components"]["schemas"]
    found: Schema = next(schemas[key] for key in (name, f"{name}-Input", f"{name}-Output") if key in schemas)
    return found


def reached(schema: Any) -> list[str]:
    """The names of all the objects that a schema leads to."""
    names = list(dict.fromkeys(_references(schema)))
    for name in names:  # It grows.
        names += [found for found in dict.fromkeys(_references(named(name))) if found not in names]
    return [name for name in names if "properties" in named(name) and not name.startswith("Page_")]


def _references(schema: Any) -> Iterator[str]:
    if isinstance(schema, dict):
        if isinstance(schema.get("$ref"), str):
            yield name_of(schema["$ref"])
        schema = list(schema.values())
    if isinstance(schema, list):
        for item in schema:
            yield from _references(item)


def target(name: str) -> str:
    """Makes the heading that follows the place to which `link` leads."""
    return f"(object-{name.lower()})=\n"


def title(name: str) -> str:
    """An object that is chosen by its `name` goes by that."""
    properties = named(name).get("properties", {})
    chosen = properties.get("name", {}).get("const")
    return f"`{chosen}`" if chosen else str(named(name).get("title", name)).removeprefix("Body_")


def link(name: str) -> str:
    return f"[{title(name)}](#object-{name.lower()})"


def describe(name: str, *, sent: bool, without: Iterable[str] = ()) -> str:
    """An object's summary and its fields."""
    return paragraphs(named(name).get("description")) + fields(named(name), sent=sent, without=without)


def fields(schema: Schema, *, sent: bool, without: Iterable[str] = ()) -> str:
    """Of what a user sends, the required fields come first, and the limits and defaults are given."""
    required = schema.get("required", ()) if sent else ()
    listed = {name: field for name, field in schema.get("properties", {}).items() if name not in without}
    choosing = [name for name in ("name", "kind") if "const" in listed.get(name, {})]
    return entries(
        (f"`{name}`", prose(listed[name].get("description")), facts(listed[name], name in required, sent))
        for name in sorted(listed, key=lambda name: name not in (*required, *choosing))
    )


def facts(field: Schema, is_required: bool, sent: bool) -> str:
    if "const" in field:
        return f"Always {_value(field['const'])}."
    words = kind_of(field, sent)
    text = f"{words[:1].upper()}{words[1:]}."
    default = field.get("default")
    if is_required:
        return f"Required. {text}"
    if not sent or default is None or default in ([], {}):
        return text
    if isinstance(default, dict):
        return f"{text} Default: {_value(default['name'])}." if default.get("name") else text
    return f"{text} Default: {_value(default)}."


def _value(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return number(value)
    return f"`{value if isinstance(value, str) and value.strip() else json.dumps(value)}`"


def kind_of(schema: Schema, sent: bool) -> str:
    """What may stand in a field, such as "number from 2 up to 8, in m or with a unit"."""
    if "$ref" in schema:
        name = name_of(schema["$ref"])
        if name.startswith("Page_"):
            return f"a page of {kind_of(named(name)['properties']['items']['items'], sent)}"
        return link(name) if "properties" in named(name) else kind_of(named(name), sent)
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return _choice(schema, choices, sent)
    if "const" in schema or "enum" in schema:
        return _either([_value(value) for value in schema.get("enum") or [schema["const"]]])
    if resource := schema.get("x-resource"):
        return f"an id from `/v1/{resource}`"
    if schema.get("type") == "array":
        items = schema.get("prefixItems")
        if items:
            return f"list of {len(items)} ({'; '.join(dict.fromkeys(kind_of(one, sent) for one in items))})"
        most = f" of up to {number(schema['maxItems'])}" if sent and "maxItems" in schema else ""
        return f"list{most} (each: {kind_of(schema.get('items', {}), sent)})"
    if schema.get("type") == "object":
        values = schema.get("additionalProperties")
        return f"object (each value: {kind_of(values, sent)})" if isinstance(values, dict) else "object"
    bounds = [
        f"{word} {number(schema[key])}"
        for key, word in _BOUNDS.items()
        if sent and abs(schema.get(key, _NO_REAL_BOUND)) < _NO_REAL_BOUND
    ]
    return " ".join([_WORDS.get(schema.get("type", ""), "any value"), *bounds])


def _choice(schema: Schema, choices: list[Schema], sent: bool) -> str:
    bounds = {key: schema[key] for key in _BOUNDS if key in schema}
    units = [one["description"] for one in choices if one.get("description", "").startswith(_UNIT)]
    if units:
        unit = units[0].removeprefix(_UNIT).replace("**2", "²").replace("*", "·")
        return f"{kind_of(choices[0] | bounds, sent)}, in {unit} or with a unit"
    words = [kind_of(one | bounds, sent) for one in choices if one.get("type") != "null"]
    may_be_null = not sent and len(words) < len(choices)
    return "; or ".join(dict.fromkeys(words)) + ", or null" * may_be_null


def _either(words: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
