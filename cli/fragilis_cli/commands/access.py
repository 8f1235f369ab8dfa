"""Keys, projects, workers, and signing a browser in."""

from typing import Annotated, Literal

import typer

from fragilis.errors import InputError
from fragilis_cli import terminal
from fragilis_cli.commands import options, resources
from fragilis_cli.commands.options import AsJson, Id, Url
from fragilis_cli.commands.resources import ask, columns, show_item
from fragilis_cli.connection import connect, is_served
from fragilis_cli.routes import route_of

app = typer.Typer()
keys = resources.group("keys", "Make, list and revoke API keys.")
projects = resources.group("projects", "Projects, each of which sees only its own data.")
PANEL = "Access"

Role = Literal["reader", "writer", "admin"]
RoleOption = Annotated[Role, typer.Option(help="What the key may do.")]


@app.command("sign-in", rich_help_panel=PANEL)
def sign_in(role: RoleOption = "writer", url: Url = None, as_json: AsJson = False) -> None:
    """Print a new link that signs a browser in to the web page, once."""
    _require_service(url)
    with connect(url) as client:
        link = client.sign_in_link(role)
    if as_json:
        return terminal.print_json({"link": link})
    terminal.say(link)


@app.command(rich_help_panel=PANEL)
def whoami(url: Url = None, as_json: AsJson = False) -> None:
    """Print the role and the project of your key."""
    show_item(ask(url, "GET", "/v1/me"), as_json)


@app.command(rich_help_panel="Servers")
def workers(url: Url = None, as_json: AsJson = False) -> None:
    """List the live workers of a running service."""
    _require_service(url)
    resources.show_page(
        url, "/v1/workers", columns("name", "busy", "build", "started_at"), (10_000, 0), as_json
    )


@keys.command("create")
def create_key(
    name: str,
    role: RoleOption = "writer",
    project: Annotated[str | None, typer.Option(help="Another project's id; for the admin key only.")] = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Make a key, and print its secret, which is shown only now."""
    key = ask(url, "POST", "/v1/keys", json=options.fields(name=name, role=role, project=project))
    terminal.notice(f"Made the {role} key {key['id']}. Its secret is shown only now.")
    if as_json:
        return terminal.print_json(key)
    terminal.say(key["key"])


resources.add_list(keys, "keys", columns("id", "name", "role", "project", "expires_at", "revoked_at"))
resources.add_show(keys, "keys")
resources.add_delete(keys, "keys", "Stop keys from working. They stay in the list.", "revoke")


@projects.command("create")
def create_project(name: str, url: Url = None, as_json: AsJson = False) -> None:
    """Make a project. It needs the admin key."""
    show_item(ask(url, "POST", "/v1/projects", json={"name": name}), as_json)


@projects.command("quota")
def set_quota(
    id: Id,
    megabytes: Annotated[
        float | None, typer.Argument(min=0.001, max=1e11, help="Leave out for none.")
    ] = None,
    url: Url = None,
    as_json: AsJson = False,
) -> None:
    """Set the most that a project may store. It needs the admin key."""
    quota = {"quota_bytes": round(megabytes * 1e6) if megabytes else None}
    show_item(ask(url, "PATCH", route_of("projects", id), json=quota), as_json)


@app.command(rich_help_panel="Stored things")
def storage(url: Url = None, as_json: AsJson = False) -> None:
    """Print what your project stores, its quota, and what takes the most room."""
    found = ask(url, "GET", "/v1/storage")
    if not as_json:
        found["kinds"] = [{"kind": kind, **sizes} for kind, sizes in found["kinds"].items()]
    show_item(found, as_json)


resources.add_stored(projects, "projects")


def _require_service(url: str | None) -> None:
    if not is_served(url):
        raise InputError("no service is running: start `fragilis serve`, or set FRAGILIS_URL")
