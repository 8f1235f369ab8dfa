// The loss of one earthquake: the question, its headline beside the map, and the details below.

import { get, listAll, post } from "../api.js";
import { debounce, fill, h } from "../dom.js";
import { groupsTable, showAnswer } from "../loss/answer.js";
import { SIDES, comparisonHeadline, comparisonTable } from "../loss/comparison.js";
import { nextSteps, pathStrip, toJob, toLoss, toRupture, toUpload } from "../loss/path.js";
import { queryQuantities } from "../loss/quantities.js";
import { queryForm } from "../loss/query-form.js";
import { afterOf, changedStudy, groupingOf, scenarioOf, stockMappingOf } from "../loss/study.js";
import { cautionsOf } from "../loss/tables.js";
import { downloads, link, writerLink } from "../ui/actions.js";
import { reveal } from "../jobs/schema/problems.js";
import { card, heading, hint } from "../ui/layout.js";
import { Slot, empty, notes } from "../ui/states.js";

const STORED = ["inventories", "hazards", "mappings", "region-sets", "models", "models?built_in=true"];
const ABOUT = "What one earthquake is expected to cost, whom it could hurt, and where.";

export async function lossPage({ query: given, signal }) {
  const [inventories, everyHazard, mappings, regionSets, ...models] = await Promise.all(
    STORED.map((kind) => listAll(`v1/${kind}`)),
  );
  const hazards = everyHazard.filter(({ kind }) => kind !== "curves");
  if (!inventories.length || (!hazards.length && given.get("hazard") !== "uniform"))
    return [
      heading("Loss", { about: ABOUT }),
      pathStrip("Loss", given),
      card(null, firstStep(inventories, given)),
    ];

  if (!given.has("mapping"))
    given.set(
      "mapping",
      (await stockMappingOf(given.get("inventory") ?? inventories[0].id, mappings)) ?? "hazus",
    );
  const view = await answerView(given, () => remember());
  const stored = { inventories, hazards, mappings, regionSets, models: models.flat() };
  const form = queryForm(stored, given, view.box);
  const [answer, strip, report] = [new Slot("Summing the losses"), h("div"), h("div")];
  let [study, asking] = [null, new AbortController()];
  signal.addEventListener("abort", () => asking.abort());
  const remember = () =>
    signal.aborted || history.replaceState(null, "", toLoss(changedStudy(study, view.address())));

  function run() {
    if (signal.aborted) return;
    study = form.study();
    asking.abort();
    asking = new AbortController();
    fill(report);
    if (!controls.reportValidity()) {
      study = new URLSearchParams();
      return answer.show(card(null, empty("Fill in the marked field")));
    }
    remember();
    fill(strip, pathStrip("Loss", study));
    const asked = { study, inventory: form.inventory(), hazard: form.hazard(), signal: asking.signal };
    answer.load(async () => {
      const { content, query } = await view.answer(asked);
      fill(report, downloads([["Download the report", "v1/loss/report", query]]));
      return content;
    });
  }
  const runSoon = debounce(run, 250);
  const onchange = () => {
    if (String(form.study()) === String(study)) return;
    answer.wait();
    runSoon();
  };
  // A row that is removed sends `input` from its list. A text waits for `change`, so that half of one is not asked.
  const oninput = ({ target }) => target.matches("div") && onchange();
  const controls = h(
    "form.card.stack",
    { onchange, oninput, onsubmit: (event) => event.preventDefault() },
    form.element,
  );
  controls.addEventListener("invalid", ({ target }) => reveal(target), true);
  run();
  return [heading("Loss", { about: ABOUT, actions: report }), strip, controls, answer.element];
}

/** Keeps one map from query to query. Leaflet is loaded only once a page has a map. */
async function answerView(given, onchange) {
  const [{ LossMap }, { regionAreas, viewsOf }, { hazardLayers, withRupture }, { boxOf, isPlaced }] =
    await Promise.all(
      ["loss/map", "loss/areas", "map/hazard", "map/buildings"].map((name) => import(`../${name}.js`)),
    );
  const map = new LossMap(given, onchange);
  let layersOf = null;

  /** The loss can be read without these layers, so a failure leaves them out until the next query. */
  async function showHazard(hazard, bounds) {
    const key = `${hazard?.id} ${bounds}`;
    if (key === layersOf) return;
    layersOf = key;
    map.showHazard(null);
    const layers = hazard && (await hazardLayers(hazard.id, bounds).catch(() => undefined));
    if (key !== layersOf) return;
    if (layers) map.showHazard(layers);
    else layersOf = null;
  }

  async function answer({ study, inventory, hazard, signal }) {
    const [scenario, after] = [scenarioOf(study), afterOf(study)];
    if (!scenario.mapping && !scenario.models)
      throw new Error("Choose a model for at least one class, under “Own models and assumptions”.");
    const query = { ...scenario, after, ...groupingOf(study) };
    const [found, shapes, bounds] = await Promise.all([
      post(after ? "v1/loss/compare" : "v1/loss", query, { signal }),
      query.regions && get(`v1/region-sets/${query.regions}/export`, { signal }),
      boxOf(inventory),
    ]);
    signal.throwIfAborted();
    const [{ currency, groups }, { element: cautions, pointer }] = [found, cautionsOf(found)];
    if (isPlaced(inventory)) {
      map.show({
        bounds: withRupture(bounds, hazard),
        quantities: queryQuantities(currency, found.total.before ?? found.total),
        currency,
        sideNames: after ? SIDES : [null],
        views: viewsOf({ ...scenario, after }, inventory),
        whole: shapes && regionAreas(shapes, groups),
        shapes,
      });
      showHazard(hazard, bounds);
    }
    const headline = card(null, after && [comparisonHeadline(found), pointer]);
    const details = !after && showAnswer({ scenario, found, inventory, hazard, headline, pointer, signal });
    const content = [
      h(
        after || !isPlaced(inventory) ? "div.stack" : "div.headline-and-map",
        headline,
        isPlaced(inventory) && card(null, map.element),
      ),
      cautions,
      (found.total.before ?? found.total).buildings > 0 && offers(study, query),
      details,
      groups.length > 0 && totalsCard(found, query),
      notes(found.notes),
    ];
    return { content, query };
  }
  return { answer, box: map.box, address: () => map.address() };
}

function firstStep(inventories, study) {
  if (!inventories.length) {
    const then = new URLSearchParams({ then: location.hash });
    return empty(
      "First, the buildings",
      "A loss map needs an inventory, such as examples/invented-town.csv.",
      writerLink("Upload an inventory", `#/data/inventories/new?${then}`, "primary"),
    );
  }
  return empty(
    "Next, the shaking",
    "Upload a ShakeMap, such as examples/invented-shakemap.xml, or draw a rupture.",
    writerLink("Upload shaking", toUpload("hazards", study), "primary"),
    writerLink("Draw a rupture", toRupture(study)),
    link("Use the same PGA everywhere", toLoss(changedStudy(study, { hazard: "uniform" }))),
  );
}

function offers(study, { after, regions, hazard }) {
  const alone = new URLSearchParams([...study].filter(([name]) => !name.startsWith("after")));
  if (after)
    return nextSteps([
      link("End the comparison", toLoss(alone)),
      "Go back to one map, of the buildings as they stand.",
    ]);
  return nextSteps(
    hazard && [
      writerLink("Add inspections", toUpload("surveys", study), "primary"),
      "Sharpen the estimate with the buildings seen so far.",
    ],
    [
      writerLink("Weigh a retrofit", toJob("retrofit", study)),
      "Set the cost of strengthening against the loss that it avoids.",
    ],
    regions
      ? [
          writerLink("Find the annual risk", toJob("risk", study)),
          "Take all earthquakes together, from hazard curves.",
        ]
      : [
          writerLink("Upload regions", toUpload("region-sets", study)),
          "Fill each district of the map by its total.",
        ],
    [
      writerLink("Keep it as a job", toJob("loss", study)),
      "Store this simulation, with an interval for each group.",
    ],
  );
}

function totalsCard(found, query) {
  const file = (text, by, format) => [text, `v1/loss/export?by=${by}&format=${format}`, query];
  return card(
    `Totals by ${query.regions ? "region" : query.group_by[0]}`,
    query.after
      ? [comparisonTable(found, query), hint("Only buildings that both sides can assess are counted.")]
      : [
          groupsTable(found, query),
          downloads([
            file("Download these totals", "group", "csv"),
            file("Each building, as CSV", "building", "csv"),
            file("Each building, as GeoJSON", "building", "geojson"),
          ]),
        ],
  );
}
