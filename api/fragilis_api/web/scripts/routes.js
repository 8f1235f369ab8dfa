// Which page each address shows. A page is an async function that gives its elements.

import { h } from "./dom.js";
import { catalogPage } from "./pages/catalog.js";
import { comparePage } from "./pages/compare.js";
import { damagePage } from "./pages/damage.js";
import { dataItemPage } from "./pages/data-item.js";
import { dataPage } from "./pages/data.js";
import { homePage } from "./pages/home.js";
import { jobPage } from "./pages/job.js";
import { jobsPage } from "./pages/jobs.js";
import { lossPage } from "./pages/loss.js";
import { modelPage } from "./pages/model.js";
import { modelsPage } from "./pages/models.js";
import { newJobPage } from "./pages/new-job.js";
import { openSeesPage } from "./pages/opensees.js";
import { ownResultsPage } from "./pages/own-results.js";
import { recordsPage } from "./pages/records.js";
import { reportsPage } from "./pages/reports.js";
import { scenarioPage } from "./pages/scenario.js";
import { uploadPage } from "./pages/upload.js";
import { canWrite } from "./session.js";
import { link } from "./ui/actions.js";
import { empty } from "./ui/states.js";

const UPLOADS = "surveys|inventories|hazards|region-sets|record-sets|mappings";

const deadEnd = (title, text) => () => [h("h1", title), empty(text, null, link("Go to the start", "#/"))];
const notFound = deadEnd("No such page", "Nothing lives at this address");
const readOnly = deadEnd("Read-only key", "This page needs a key with the role writer");
const forWriters = (page) => (visit) => (canWrite() ? page(visit) : readOnly());
const formOf = (kind) => forWriters((visit) => newJobPage({ ...visit, kind }));

const ROUTES = [
  ["/", homePage],
  ["/jobs", jobsPage],
  ["/jobs/new(/(?<kind>[\\w-]+))?", forWriters(newJobPage)],
  ["/jobs/(?<id>[\\w-]+)", jobPage],
  ["/jobs/(?<id>[\\w-]+)/damage", damagePage],
  ["/jobs/(?<id>[\\w-]+)/report", reportsPage],
  ["/records/(?<way>select|synthetic)", forWriters(recordsPage)],
  ["/opensees", openSeesPage],
  ["/catalog", catalogPage],
  ["/models", modelsPage],
  ["/models/compare", comparePage],
  ["/models/update", formOf("update")],
  ["/models/validate", formOf("validation")],
  ["/models/results", forWriters(ownResultsPage)],
  ["/(?<kind>models)/import", forWriters(uploadPage)],
  ["/models/(?<id>\\w[\\w.-]*)", modelPage],
  ["/data", dataPage],
  ["/data/hazards/scenario", forWriters(scenarioPage)],
  [`/data/(?<kind>${UPLOADS})/new`, forWriters(uploadPage)],
  [`/data/(?<kind>${UPLOADS})/(?<id>[\\w-]+)`, dataItemPage],
  ["/loss", lossPage],
];

export function findPage(path) {
  for (const [pattern, page] of ROUTES) {
    const match = new RegExp(`^${pattern}$`).exec(path);
    if (match) return { page, parts: match.groups };
  }
  return { page: notFound };
}
