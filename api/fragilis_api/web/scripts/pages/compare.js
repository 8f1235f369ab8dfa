// Models laid over one another: one's own, the built-in Hazus curves, and imported ones.

import { get } from "../api.js";
import { MOST_OVERLAID } from "../charts/colours.js";
import { fill, h } from "../dom.js";
import { outlineOf } from "../jobs/outline.js";
import { editorOf, storedThings } from "../jobs/schema-form.js";
import { overlay } from "../models/overlay.js";
import { button, writerLink } from "../ui/actions.js";
import { checkbox, named, tick } from "../ui/fields.js";
import { card, heading, hint } from "../ui/layout.js";
import { engineersPath, nextStep, placeOf } from "../ui/path.js";
import { Slot, empty, notes, warnings } from "../ui/states.js";

const MODEL = { type: "string", "x-resource": "models" };

/** The Hazus curves of a building's type and height. Like a simulation's, they leave out the shaking's uncertainty. */
function hazusCurvesFor(outline, models) {
  const storeys = outline.storey_heights.length;
  const type = `${outline.panels.length ? "c3" : "c1"}${storeys <= 3 ? "l" : storeys <= 7 ? "m" : "h"}`;
  return models.filter(({ id }) => id.startsWith(`hazus-${type}-`) && id.endsWith("-beta-0.4"));
}

/** `?model=ID&model=ID`. Models of different intensity measures never share an axis. */
export async function comparePage({ query }) {
  const fetchModel = (id) => get(`v1/models/${encodeURIComponent(id)}`);
  const ids = [...new Set(query.getAll("model"))].slice(0, MOST_OVERLAID);
  const [stored, first] = await Promise.all([storedThings(MODEL), ids[0] && fetchModel(ids[0])]);
  const place = await placeOf(first);
  const isInPga = first?.intensity === "PGA";
  const suggested =
    place && isInPga ? hazusCurvesFor(await outlineOf(first.provenance.request), stored.models) : [];
  const [charts, ticks, next, full] = [
    new Slot("Drawing"),
    h("div.stack.tight"),
    h("div"),
    hint(`At most ${MOST_OVERLAID} fit on one chart.`),
  ];
  const [chosen, boxes] = [new Set(ids), new Map()];

  const redraw = () => {
    const search = new URLSearchParams([...chosen].map((id) => ["model", id]));
    history.replaceState(null, "", `#/models/compare?${search}`);
    full.hidden = chosen.size < MOST_OVERLAID;
    for (const [id, box] of boxes) box.disabled = !full.hidden && !chosen.has(id);
    fill(
      next,
      place && nextStep("published", { ...place, rivals: [...chosen].filter((id) => id !== place.model) }),
    );
    charts.load(async () => overlays(await Promise.all([...chosen].map(fetchModel))));
  };
  const names = new Map(named(stored.models));
  const offer = (id) => {
    if (boxes.has(id)) return;
    const box = checkbox(chosen.has(id));
    box.addEventListener("input", () => (box.checked ? chosen.add(id) : chosen.delete(id), redraw()));
    boxes.set(id, box);
    ticks.append(tick(names.get(id) ?? id, box));
  };
  for (const id of [...ids, ...suggested.map((model) => model.id)]) offer(id);

  const only = ({ intensity }) => !first || intensity === first.intensity;
  const picker = editorOf({
    schema: MODEL,
    label: "Another model",
    layout: { only, blank: "Choose one" },
    required: false,
    stored,
  });
  const add = () => {
    const id = picker.value();
    if (!id || !full.hidden) return;
    chosen.add(id);
    offer(id);
    boxes.get(id).checked = true;
    redraw();
  };
  redraw();
  return [
    heading(place ? "Beside published curves" : "Overlay of models", {
      back: ["Models", "#/models"],
      about: place && first.name,
    }),
    place && engineersPath("published", place),
    card(
      "Curves to show",
      ticks,
      full,
      suggested.length > 0 && hint("The Hazus curves on offer are those of this building's type and height."),
      place &&
        !isInPga &&
        h(
          "div.notice.stack",
          `These curves are in ${first.intensity}, and Hazus's are in PGA, so they cannot share an axis.`,
          h(
            "div.actions",
            writerLink("Run the job again in PGA", `#/jobs/new?from=${place.job}&method.intensity=PGA`),
          ),
        ),
      h(
        "div.tools",
        picker.element,
        button("Add it", add),
        writerLink(
          "Import published curves",
          `#/models/import?${new URLSearchParams({ then: location.hash })}`,
        ),
      ),
    ),
    charts.element,
    next,
  ];
}

async function overlays(stored) {
  if (!stored.length) return card(null, empty("No models chosen", "Tick or add them above."));
  const names = new Map(
    named(stored.map(({ id, name, provenance }) => ({ id, name, source: provenance.source }))),
  );
  const models = stored.map((model) => ({ ...model, name: names.get(model.id) }));
  const groups = Map.groupBy(
    models,
    (model) => `${model.functions ? "Vulnerability" : "Curves"} in ${model.intensity}`,
  );
  return [
    new Set(models.map((model) => model.intensity)).size > 1 &&
      notes(
        ["Curves in different measures cannot share an axis, so each measure has its own chart."],
        "Different intensity measures",
      ),
    await Promise.all(Array.from(groups, async ([title, group]) => card(title, await overlay(group)))),
    warnings(models.flatMap((model) => model.warnings.map((warning) => `${model.name}: ${warning}`))),
  ];
}
