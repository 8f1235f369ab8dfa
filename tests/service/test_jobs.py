"""Jobs through the API."""

import uuid
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.service.samples import NORTHRIDGE, at2_file, small_job


def assert_refused(response, status, *words):
    assert (response.status_code, response.headers["content-type"]) == (status, "application/problem+json")
    for word in words:
        assert word in response.json()["detail"]


def test_a_job_with_observations_stores_a_prior_and_its_update(api):
    survey = api.stored("surveys", NORTHRIDGE)
    job_id = api.submit(small_job() | {"observations": survey})
    result = api.result(job_id)
    model, prior = result["model"], result["prior"]
    assert (model["parent"], prior["parent"]) == (prior["id"], None)
    assert api.get(f"/v1/models/{model['id']}").json() == model
    assert [item["id"] for item in api.get(f"/v1/models/{model['id']}/lineage").json()] == [
        prior["id"],
        model["id"],
    ]
    assert (model["provenance"]["job"], model["provenance"]["seed"]) == (job_id, 1)
    assert model["provenance"]["request"]["observations"] == survey
    assert api.job(job_id)["progress"] == 1

    assert_refused(api.delete(f"/v1/surveys/{survey}"), 409, f"job 'small' ({job_id})")
    assert_refused(api.delete(f"/v1/models/{prior['id']}"), 409, model["id"])
    for route in (f"jobs/{job_id}", f"models/{model['id']}", f"models/{prior['id']}", f"surveys/{survey}"):
        assert api.delete(f"/v1/{route}").status_code == 204
        assert api.get(f"/v1/{route}").status_code == 404


def test_uploaded_records_stand_in_for_synthetic_motions(api):
    records = api.stored("record-sets", at2_file("a.AT2"), at2_file("b.AT2", peak=0.1))
    method = {"name": "monte-carlo", "records": records, "levels": [0.5, 1, 2, 4, 8]}
    result = api.run(small_job() | {"method": method})
    assert (result["analyses"], result["prior"]) == (10, None)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"kind": "fragile"}, ["kind", "fragility"]),
        ({"building": "rc-tall"}, ["building", "rc-special-low"]),
        ({"building": {"design": {"storeys": 3, "bay_width": -6}}}, ["building.design.bay_width"]),
        ({"building": {"design": {"storeys": 3, "bay_width": "6 kg"}}}, ["bay_width", "kg"]),
        ({"method": {"name": "monte-carlo", "sample": 5}}, ["method.sample: unknown field"]),
        ({"method": {"name": "guess"}}, ["method", "monte-carlo"]),
        ({"observations": str(uuid.UUID(int=5))}, ["observations", "no survey"]),
        ({"seed": -1}, ["seed"]),
    ],
)
def test_a_bad_job_is_refused_with_its_cause_and_not_stored(api, change, words):
    assert_refused(api.post("/v1/jobs", json=small_job() | change), 422, *words)
    assert api.get("/v1/jobs").json()["total"] == 0


def test_a_survey_in_another_measure_is_refused_at_submission(api):
    survey = api.stored("surveys", ("pga.csv", "PGA,damage_state\n0.2,0\n0.5,1\n"))
    assert_refused(
        api.post("/v1/jobs", json=small_job() | {"observations": survey}), 422, "PGA", "SA_avg(0.1,0.5)"
    )


@pytest.mark.parametrize(
    ("body", "word"),
    [
        (b'{"kind": ', "line 1"),
        (b'{"kind": "fragility", "seed": NaN}', "seed"),
        (b'{"kind": "fragility", "kind": "update"}', "twice"),
        (b'{"kind": "fragility", "name": "\\u0000"}', "name"),
        (b"[]", "object"),
        (b"", "object"),
        (b"\xff\xfe\xfa", "UTF-8"),
    ],
)
def test_a_body_that_is_not_sound_json_is_refused(api, body, word):
    assert_refused(
        api.post("/v1/jobs", content=body, headers={"content-type": "application/json"}), 422, word
    )


def test_a_job_sent_as_a_form_is_told_to_come_as_json(api):
    assert_refused(api.post("/v1/jobs", files={"file": ("job.toml", b"seed = 1")}), 422, "JSON")
    as_curl_sends_it = {"content-type": "application/x-www-form-urlencoded"}
    refusal = api.post("/v1/jobs", content=b'{"kind": "update"}', headers=as_curl_sends_it)
    assert_refused(refusal, 422, "application/json")


def test_an_unnamed_job_is_named_after_what_it_reads(api):
    records = api.stored("record-sets", at2_file())
    job_id = api.submit({"kind": "response", "building": "rc-special-low", "records": records})
    api.post(f"/v1/jobs/{job_id}/cancel")
    assert api.job(job_id)["name"] == "Response: rc-special-low with pulse.AT2"


def test_an_idempotency_key_makes_one_job_even_in_a_race(cluster, api):
    headers = {"Idempotency-Key": "once"}
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: api.post("/v1/jobs", json=small_job(), headers=headers), range(6)))
    assert {answer.status_code for answer in answers} == {202}
    (job_id,) = {answer.json()["id"] for answer in answers}
    assert_refused(api.post("/v1/jobs", json=small_job(seed=2), headers=headers), 409, job_id)
    assert cluster.new_project().post("/v1/jobs", json=small_job(), headers=headers).json()["id"] != job_id


def test_a_cancelled_job_has_no_result_and_a_finished_one_cannot_be_cancelled(api):
    job_id = api.submit(small_job(samples=2000))
    assert_refused(api.get(f"/v1/jobs/{job_id}/result"), 409, "no result")
    assert_refused(api.delete(f"/v1/jobs/{job_id}"), 409, "cancel")
    for _ in range(2):
        assert api.post(f"/v1/jobs/{job_id}/cancel").json()["status"] == "cancelled"
    assert_refused(api.get(f"/v1/jobs/{job_id}/result"), 409, "cancelled")

    done = api.submit(small_job())
    api.result(done)
    assert_refused(api.post(f"/v1/jobs/{done}/cancel"), 409, "succeeded")
    assert [job["id"] for job in api.get("/v1/jobs").json()["items"]] == [done, job_id]
    assert [job["id"] for job in api.get("/v1/jobs?status=cancelled").json()["items"]] == [job_id]
    second_page = api.get("/v1/jobs?limit=1&offset=1").json()
    assert (second_page["total"], [job["id"] for job in second_page["items"]]) == (2, [job_id])


def test_an_estimate_grows_with_the_samples_and_stores_nothing(api):
    few, many = (api.post("/v1/jobs/estimate", json=small_job(samples=n)).json() for n in (100, 2000))
    assert many["estimated_seconds"] > 5 * few["estimated_seconds"] > 0
    assert few["request"]["soil"] == "firm"
    assert api.get("/v1/jobs").json()["total"] == 0


def test_a_finished_job_has_a_report_that_names_its_uploads(api):
    records = api.stored("record-sets", at2_file("a.AT2"), at2_file("b.AT2", peak=0.1))
    method = {"name": "monte-carlo", "records": records, "levels": [0.5, 1, 2, 4, 8]}
    job_id = api.submit(small_job() | {"method": method})
    model = api.result(job_id)["model"]
    report = api.get(f"/v1/jobs/{job_id}/report")
    assert report.headers["content-type"].startswith("text/html")
    for text in (job_id, records, model["id"], "Only 2 motions", "The typical frame", "data:image/svg"):
        assert text in report.text
    unfinished = api.submit(small_job(samples=5000))
    api.post(f"/v1/jobs/{unfinished}/cancel")
    assert_refused(api.get(f"/v1/jobs/{unfinished}/report"), 409, "cancelled")
