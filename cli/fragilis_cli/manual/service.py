"""The reference of what crosses the API: jobs, methods, uploads, routes, and the objects inside them."""

from collections.abc import Iterator
from functools import cache

from fragilis.jobs.registry import KINDS
from fragilis.methods.registry import METHODS
from fragilis.steps import Described
from fragilis_api.uploads import SharedOptions
from fragilis_cli.manual import schemas
from fragilis_cli.manual.markdown import entries, paragraphs, prose, table
from fragilis_cli.manual.schemas import Schema, describe, document, kind_of, link, named, target


def jobs() -> str:
    text = table(
        ["`kind`", "What it does"],
        [(f"[`{name}`](#{name})", _summary(kind.request.__name__)) for name, kind in KINDS.items()],
    )
    for name, kind in KINDS.items():
        request, result = kind.request.__name__, kind.result.__name__
        text += f"{target(request)}## `{name}`\n\n{describe(request, sent=True, without=['kind'])}"
        text += f"{target(result)}### Result of `{name}`\n\n{describe(result, sent=False, without=['kind'])}"
        text += _assumptions(name, kind)
    return text


def methods() -> str:
    text = ""
    for name, method in METHODS.items():
        options = method.options.__name__
        text += f"{target(options)}## `{name}`\n\n{describe(options, sent=True, without=['name'])}"
        text += f"The result's `working` is a {link(method.working.__name__)}.\n\n"
        text += _assumptions(name, method)
    return text


def _summary(name: str) -> str:
    return prose(named(name)["description"].partition("\n\n")[0])


def _assumptions(name: str, described: Described) -> str:
    listed = "".join(f"- {prose(sentence)}\n" for sentence in described.assumptions)
    return f"### What `{name}` assumes\n\n{listed}\n" if listed else ""


def _operations() -> Iterator[tuple[str, Schema]]:
    for path, operations in document()["paths"].items():
        for method, operation in operations.items():
            yield f"{method.upper()} {path}", operation


def _body(operation: Schema) -> Schema:
    """The JSON that a route takes, which for an upload is its `options`."""
    content = operation.get("requestBody", {}).get("content", {})
    if form := content.get("multipart/form-data"):
        options: Schema = form["schema"]["properties"]["options"]
        return options
    body: Schema = content.get("application/json", {}).get("schema", {})
    return body


def _success(operation: Schema) -> tuple[str, Schema]:
    status = max(status for status in operation["responses"] if status.startswith("2"))
    return status, operation["responses"][status].get("content", {})


@cache
def _uploads() -> dict[str, list[str]]:
    """The routes that take each kind of upload."""
    found: dict[str, list[str]] = {}
    for line, operation in _operations():
        if "multipart/form-data" in operation.get("requestBody", {}).get("content", {}):
            found.setdefault(schemas.name_of(_body(operation)["$ref"]), []).append(line)
    return found


def uploads() -> str:
    shared = SharedOptions.model_json_schema()
    of_tables = named("TableOptions")["properties"]
    text = f"## Every upload\n\n{schemas.fields(shared, sent=True)}"
    text += f"{target('TableOptions')}## Any table\n\n{describe('TableOptions', sent=True)}"
    for name, lines in _uploads().items():
        is_table = of_tables.keys() <= named(name)["properties"].keys()
        text += f"{target(name)}## {lines[0].partition(' ')[2].removeprefix('/v1/')}\n\n"
        text += f"The `options` of {' and '.join(f'`{line}`' for line in lines)}. "
        text += "It also takes those of [any table](#any-table). " * is_table
        text += describe(name, sent=True, without=[*shared["properties"], *(of_tables if is_table else ())])
    return text


def routes() -> str:
    text, last_tag = "", None
    for line, operation in sorted(_operations(), key=lambda pair: _tags().index(pair[1]["tags"][0])):
        if (tag := operation["tags"][0]) != last_tag:
            text, last_tag = f"{text}## {tag.capitalize()}\n\n", tag
        summary = operation.get("description") or f"{operation['summary'].capitalize()}."
        text += f"### `{line}`\n\n{paragraphs(summary)}"
        text += entries([*_parameters(operation), *_exchange(operation)])
    return text


@cache
def _tags() -> list[str]:
    return [operation["tags"][0] for _, operation in _operations()]


def _parameters(operation: Schema) -> Iterator[tuple[str, str, str]]:
    for one in operation.get("parameters", ()):
        if one["in"] != "path":
            name = f"`?{one['name']}=`" if one["in"] == "query" else f"Header `{one['name']}`"
            yield name, prose(one.get("description")), schemas.facts(one["schema"], one["required"], True)


def _exchange(operation: Schema) -> Iterator[tuple[str, str, str]]:
    if body := _body(operation):
        is_upload = schemas.name_of(body.get("$ref", "")) in _uploads()
        yield "Takes", "Files, with " * is_upload + kind_of(body, True), ""
    status, content = _success(operation)
    answer = content.get("application/json", {}).get("schema")
    others = [f"`{kind}`" for kind in content if kind != "application/json"]
    gives = ", ".join([kind_of(answer, False)] if answer else others)
    yield "Answers", f"{status}, with {gives}" if gives else status, ""


def _placed() -> set[str]:
    """The objects that the pages of jobs, methods and uploads describe."""
    models = [model for kind in KINDS.values() for model in (kind.request, kind.result)]
    models += [method.options for method in METHODS.values()]
    return {model.__name__ for model in models} | {*_uploads(), "TableOptions"}


def sent_objects() -> list[str]:
    return schemas.reached([_body(operation) for _, operation in _operations()])


def request_parts() -> str:
    return _objects(set(sent_objects()) - _placed(), sent=True)


def answer_parts() -> str:
    received = schemas.reached([_success(operation)[1] for _, operation in _operations()])
    return _objects(set(received) - set(sent_objects()) - _placed(), sent=False)


def _objects(names: set[str], sent: bool) -> str:
    return "".join(
        f"{target(name)}## {schemas.title(name)}\n\n{describe(name, sent=sent)}"
        for name in sorted(names, key=lambda name: (schemas.title(name).strip("`").lower(), name))
    )
