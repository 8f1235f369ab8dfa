"""One sound call of every route, in an order that works.

The tests of access repeat each call with the wrong keys. `python -m tests.service.tour` writes what
was sent and answered to the examples of the OpenAPI document.
"""

import tempfile
from dataclasses import dataclass, field
from json import dumps
from pathlib import Path

from fragilis_api.openapi import EXAMPLES
from tests.reference import ROOT
from tests.service.harness import running_cluster
from tests.service.samples import MODEL, NORTHRIDGE, at2_file, small_job

HEADER = "id,lon,lat,class,value,district\n"
INVENTORY = ("town.csv", HEADER + "1,-118.5,34.2,C1,2000000,east\n2,-118.6,34.2,C1,900000,west\n")
STOCK = ("stock.csv", HEADER + "1,19.5,41.3,CR/LFINF+CDL/H:2,400000,east\n2,19.6,41.3,URML,90000,west\n")
SHAKING = ("shaking.csv", "lon,lat,PGA,PGA_sigma\n-118.5,34.2,0.45,0.4\n-118.6,34.2,0.3,0.4\n")
DAMAGE = ("damage.csv", "lon,lat,damage_state,count\n-118.5,34.2,0,8\n-118.5,34.2,1,3\n-118.6,34.2,2,1\n")
SCENARIO = {
    "ground_motion_model": "boore-2014",
    "vs30": 330,
    "measures": ["PGA", "SA(1.0)"],
    "rupture": {"magnitude": 6.7, "rake": 90, "hypocentre": [-118.54, 34.21, "18 km"], "strike": 122},
}
STATIONS = (
    "stations.csv",
    "STATION_ID,LONGITUDE,LATITUDE,PGA_VALUE\nA,-118.52,34.2,0.5\nB,-118.3,34.1,0.2\n",
)
VALLEY = {"type": "Polygon", "coordinates": [[[-119, 34], [-118, 34], [-118, 35], [-119, 35], [-119, 34]]]}
REGIONS = {
    "type": "FeatureCollection",
    "features": [{"type": "Feature", "properties": {"name": "valley"}, "geometry": VALLEY}],
}
RATIOS = {"slight": 0.02, "complete": 1.0}
LONGEST_LIST = 5


@dataclass
class Call:
    method: str
    route: str
    url: str
    role: str | None
    """The least that the key must be: reader, writer, admin or operator. None if the route takes no key."""
    arguments: dict = field(default_factory=dict)
    answer: object = None

    def send(self, api):
        return api.request(self.method, self.url, **self.arguments)


class Tour:
    """`before` sees each call just before it is made, while everything that it names exists."""

    def __init__(self, api, operator, before=lambda call: None):
        self.api, self.operator, self.before, self.calls = api, operator, before, []
        self.ids = {}

    def call(self, role, line, json=None, file=None, options=None, params=None, **path):
        method, route = line.split()
        arguments = {"json": json, "params": params}
        if file:
            arguments |= {"files": {"file": file}, "data": {"options": dumps(options or {})}}
        call = Call(method, route, route.format(**path), role, arguments)
        self.before(call)
        response = call.send(self.operator if role == "operator" else self.api)
        assert response.is_success, (line, response.text)
        is_json = response.content and response.headers.get("content-type") == "application/json"
        call.answer = response.json() if is_json else None
        self.calls.append(call)
        return call.answer

    def walk(self):
        for part in (
            self.uploads,
            self.models,
            self.inventory,
            self.catalog,
            self.loss,
            self.jobs,
            self.access,
        ):
            part()
        for resource, id in reversed(self.ids.items()):
            self.call("reader", f"GET /v1/{resource}")
            self.call("reader", f"GET /v1/{resource}/{{id}}", id=id)
            self.call("writer", f"DELETE /v1/{resource}/{{id}}", id=id)
        return self.calls

    def keep(self, resource, **arguments):
        self.ids[resource] = self.call("writer", f"POST /v1/{resource}", **arguments)["id"]
        return self.ids[resource]

    def uploads(self):
        records = self.keep("record-sets", file=at2_file())
        self.call("reader", "GET /v1/record-sets/{id}/export", id=records)
        self.call("writer", "POST /v1/record-sets/synthetic", {"soil": "soft", "count": 2, "seed": 1})
        target = {"name": "eurocode-8", "pga": 0.25, "ground": "C"}
        selection = {"records": records, "count": 1, "band": [0.2, 2.0], "target": target}
        selected = self.call("writer", "POST /v1/record-sets/select", selection)
        self.call("reader", "GET /v1/record-sets/{id}/plot", id=selected["id"])
        self.call("reader", "POST /v1/buildings/opensees", {"building": "rc-special-low", "records": records})
        self.keep("inventories", file=INVENTORY)
        self.keep("hazards", file=SHAKING)
        self.call("reader", "POST /v1/hazards/{id}/layers", {"measure": "PGA"}, id=self.ids["hazards"])
        self.call("reader", "GET /v1/map-tiles")
        scenario = SCENARIO | {"inventory": self.ids["inventories"]}
        self.call("writer", "POST /v1/hazards/scenario", scenario)
        self.call("writer", "POST /v1/hazards/scenario/files", file=STATIONS, options=scenario)
        regions = self.keep("region-sets", file=("regions.geojson", dumps(REGIONS)))
        self.call("reader", "GET /v1/region-sets/{id}/export", id=regions)

    def models(self):
        model = self.keep("models", json=MODEL)
        for action in ("curves", "damage-matrix", "lineage"):
            self.call("reader", f"GET /v1/models/{{id}}/{action}", id=model)
        self.call("reader", "GET /v1/models/{id}/export", params={"format": "nrml"}, id=model)
        vulnerability = {"format": "nrml-vulnerability"}
        self.call(
            "reader", "POST /v1/models/{id}/export", {"loss_ratios": RATIOS}, params=vulnerability, id=model
        )
        self.call("writer", "POST /v1/models/import", file=("model.json", dumps(MODEL)))
        self.call("reader", "GET /v1/methods")
        self.call("reader", "POST /v1/buildings/outline", {"building": {"design": {"storeys": 1, "bays": 1}}})
        mapping = self.keep("mappings", json={"name": "frames", "rules": [{"class": "C1", "model": model}]})
        self.call("reader", "GET /v1/mappings/{id}/rules", id=mapping)
        table = ("mapping.csv", "taxonomy,conversion,weight\nC1,frame,1\n")
        imported = self.call(
            "writer", "POST /v1/mappings/import", file=table, options={"models": {"frame": model}}
        )
        self.api.delete(f"/v1/mappings/{imported['id']}")

    def inventory(self):
        id, buildings = self.ids["inventories"], "/v1/inventories/{id}/buildings"
        row = ("more.csv", HEADER + "3,-118.5,34.2,C1,500000,east\n")
        self.call("writer", f"POST {buildings}", file=row, id=id)
        self.call("writer", f"PUT {buildings}", file=row, id=id)
        self.call("reader", f"GET {buildings}", id=id)
        self.call("reader", f"GET {buildings}/{{building}}", id=id, building=3)
        self.call("writer", f"PATCH {buildings}/{{building}}", {"value": 600000}, id=id, building=3)
        self.call("writer", f"DELETE {buildings}/{{building}}", id=id, building=3)
        self.call("reader", "GET /v1/inventories/{id}/classes", id=id)
        self.call("reader", "POST /v1/inventories/{id}/search", {"box": [-118.55, 34, -118, 35]}, id=id)
        self.call("reader", "POST /v1/inventories/{id}/totals", {"regions": self.ids["region-sets"]}, id=id)

    def catalog(self):
        event = {"name": "An invented earthquake", "magnitude": 6.5}
        earthquake = self.keep("earthquakes", json=event)
        self.call("writer", "PUT /v1/earthquakes/{id}", {"magnitude": 6.7}, id=earthquake)
        options = {"hazard": self.ids["hazards"], "event": event["name"], "scale": ["slight", "complete"]}
        survey = self.keep("surveys", file=DAMAGE, options=options)
        self.call("reader", "GET /v1/surveys/{id}/observations", id=survey)
        self.call("reader", "POST /v1/catalog/counts", {"surveys": [survey]})
        self.call("reader", "POST /v1/catalog/observations", {"surveys": [survey]})
        self.call("reader", "GET /v1/catalog/scales")

    @property
    def scenario(self):
        stored = {"inventory": self.ids["inventories"], "hazard": self.ids["hazards"]}
        return stored | {
            "models": {"C1": self.ids["models"]},
            "loss_ratios": RATIOS,
            "group_by": ["district"],
        }

    def loss(self):
        for action in ("", "/buildings", "/export", "/report"):
            self.call("reader", f"POST /v1/loss{action}", self.scenario)
        self.call("reader", "POST /v1/loss/simulate", self.scenario | {"simulations": 100})
        halved = {"loss_ratios": {"slight": 0.01, "complete": 0.5}, "mapping": self.ids["mappings"]}
        self.call("reader", "POST /v1/loss/compare", self.scenario | {"after": halved})

    def jobs(self):
        job = {"kind": "response", "building": "rc-special-low", "records": self.ids["record-sets"]}
        self.call("reader", "POST /v1/jobs/estimate", job)
        self.api.wait(self.keep("jobs", json=job))
        self.call("reader", "GET /v1/jobs/{id}/result", id=self.ids["jobs"])
        self.call("reader", "GET /v1/jobs/{id}/report", id=self.ids["jobs"])
        self.call("writer", "POST /v1/jobs/{id}/cancel", id=self.api.submit(small_job(samples=5000)))

    def access(self):
        self.call("reader", "GET /v1/me")
        key = self.call("admin", "POST /v1/keys", {"name": "analysts", "role": "reader", "sign_in": True})
        self.call(None, "POST /sign-in", {"code": key["key"]})
        self.call("admin", "GET /v1/keys")
        for method in ("GET", "DELETE"):
            self.call("admin", f"{method} /v1/keys/{{id}}", id=key["id"])
        project = self.call("operator", "POST /v1/projects", {"name": "city-retrofit"})
        self.call("operator", "GET /v1/projects")
        self.call("operator", "PATCH /v1/projects/{id}", {"quota_bytes": 10**10}, id=project["id"])
        self.call("reader", "GET /v1/storage")
        self.call("writer", "POST /v1/storage/clear-jobs", {"older_than_days": 90})
        for method in ("GET", "DELETE"):
            self.call("operator", f"{method} /v1/projects/{{id}}", id=project["id"])
        self.call("admin", "GET /v1/workers")
        self.call("reader", "GET /metrics")
        self.call(None, "GET /healthz")
        self.call(None, "GET /readyz")


def one_job_of_each_kind(api):
    model, inventory = api.post("/v1/models", json=MODEL).json()["id"], api.stored("inventories", INVENTORY)
    portfolio = {"inventory": inventory, "models": {"C1": model}, "loss_ratios": RATIOS}
    curves = api.stored("hazards", ROOT / "examples" / "invented-hazard-curves.csv")
    survey = ("survey.csv", "PGA,damage_state,count\n0.2,0,30\n0.2,1,6\n0.6,1,12\n0.6,2,4\n0.6,0,3\n")
    variants = [{"name": "rock", "soil": "rock"}]
    observations = api.stored("surveys", survey, scale=list(RATIOS))
    shaking, seen = api.stored("hazards", SHAKING), ("visits.csv", "id,damage_state\n1,slight\n")
    visits = api.stored("surveys", seen, scale=list(RATIOS), hazard=shaking, inventory=inventory)
    return [
        small_job(name="Low-rise special frames", samples=100)
        | {"observations": api.stored("surveys", NORTHRIDGE)},
        {"kind": "update", "model": model, "observations": observations},
        {"kind": "response", "building": "rc-special-low", "records": api.stored("record-sets", at2_file())},
        {"kind": "sensitivity", "building": "rc-special-low", "variants": variants},
        {"kind": "calibration", "design_pga": 0.3, "frames": [1], "trials": [0.9, 1.3, 1.7]},
        {"kind": "loss", "hazard": shaking} | portfolio,
        {"kind": "inspection", "hazard": shaking, "observations": visits, "simulations": 100} | portfolio,
        {"kind": "event-set", "ruptures": [SCENARIO["rupture"] | {"annual_rate": 0.002}], "model_error": 0.5}
        | {"ground_motion_model": "boore-2014", "vs30": 330, "return_periods": [1000, 2500]}
        | portfolio,
        {"kind": "risk", "hazard": curves} | portfolio,
        {"kind": "stock", "inventory": api.stored("inventories", STOCK), "country": "AL"}
        | {"method": {"name": "monte-carlo", "samples": 20, "levels": 8}},
        {"kind": "retrofit", "building": "CR/LFINF+CDN/H:2/SOS", "value": 800_000, "occupants": 9}
        | {"hazard": curves, "location": [-118.58, 34.2], "life": 50, "discount_rate": 0.03}
        | {"options": [{"name": "fill", "retrofit": {"fill_open_storey": True}, "cost": 40_000}]}
        | {"method": {"name": "monte-carlo", "samples": 10, "levels": 8}},
        {"kind": "validation", "model": model, "observations": observations},
        {"kind": "aftershock", "building": "rc-gravity-low", "method": {"samples": 6}},
    ]


def shortened(value):
    """With long lists cut, numbers rounded, and secrets, host names and schemas replaced."""
    if isinstance(value, dict):
        hidden = {name: "frg_..." for name in ("key", "code") if str(value.get(name)).startswith("frg_")}
        hidden |= {"options": {"type": "object", "properties": {}}} if "main_options" in value else {}
        hidden |= {"name": "host-1:4242"} if "busy" in value else {}
        return {name: shortened(item) for name, item in value.items()} | hidden
    if isinstance(value, list):
        is_of_numbers = all(isinstance(item, int | float | str | None) for item in value)
        return [shortened(item) for item in value[: LONGEST_LIST if is_of_numbers else 2]]
    return float(f"{value:.5g}") if isinstance(value, float) else value


def write_examples():
    with tempfile.TemporaryDirectory() as folder, running_cluster(Path(folder)) as cluster:
        cluster.start_worker()
        api, examples = cluster.operator, {}
        for call in Tour(api, api).walk():
            sides = {"request": call.arguments["json"], "response": call.answer}
            examples[f"{call.method} {call.route}"] = {
                side: {"example": shortened(value)} for side, value in sides.items() if value is not None
            }
        jobs = {job["kind"]: job for job in one_job_of_each_kind(api)}
        examples["POST /v1/jobs"]["request"] = jobs
        examples["GET /v1/jobs/{id}/result"]["response"] = {
            kind: shortened(api.run(job)) for kind, job in jobs.items()
        }
    lines = [f" {dumps(name)}: {dumps(sides)}" for name, sides in sorted(examples.items()) if sides]
    EXAMPLES.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write_examples()
