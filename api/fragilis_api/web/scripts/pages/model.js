import { get } from "../api.js";
import { h } from "../dom.js";
import { figure, interval, percent } from "../format.js";
import { modelCurves, modelLink } from "../models/curves.js";
import { modelDownloads } from "../models/exports.js";
import { damageMatrix } from "../models/matrix.js";
import { deleteButton, link, writerLink } from "../ui/actions.js";
import { card, columns, facts, folded, heading, json } from "../ui/layout.js";
import { later, warnings } from "../ui/states.js";
import { everyFigure } from "../ui/tree.js";

export async function modelPage({ id }) {
  const [model, lineage] = await Promise.all([get(`v1/models/${id}`), get(`v1/models/${id}/lineage`)]);
  const prior = model.parent && (await get(`v1/models/${model.parent}`));
  const { source } = model.provenance;
  const actions = [
    link("Overlay with others", `#/models/compare?model=${id}`),
    source !== "built-in" &&
      model.building_class &&
      link("Map its loss", `#/loss?${new URLSearchParams([[`model:${model.building_class}`, id]])}`),
    source !== "built-in" && deleteButton(model.name, `v1/models/${id}`, "#/models"),
    model.states && writerLink("Test against a survey", `#/models/validate?model=${id}`),
    model.states && writerLink("Update with a survey", `#/models/update?model=${id}`, "primary"),
  ];
  return [
    heading(model.name, {
      back: ["Models", "#/models"],
      about: `Curves in ${model.intensity}. Source: ${source}.`,
      actions,
    }),
    card(
      model.states ? "Fragility curves" : "Vulnerability functions",
      await modelCurves(model, prior, warnings(model.warnings)),
    ),
    columns(
      model.states &&
        card(
          "Damage matrix",
          later(() => damageMatrix(model)),
        ),
      card("Lineage", lineageList(lineage), provenance(model)),
    ),
    card("Downloads", modelDownloads(model)),
  ];
}

const lineageList = (lineage) =>
  h(
    "ol.lineage",
    lineage.map((model, index) =>
      h(
        "li",
        index === lineage.length - 1 ? h("strong", model.name) : modelLink(model),
        h("div.hint", index ? `${model.source} update` : model.source),
      ),
    ),
  );

function provenance(model) {
  const { job, seed, version, citation, data, request } = model.provenance;
  return [
    facts([
      ["Id", h("code", model.id)],
      ["Class", model.building_class],
      job && ["Job", h("a", { href: `#/jobs/${job}` }, "Its working and checks")],
      ["Seed", seed],
      ["Citation", citation],
      model.collapse_fraction != null && [
        "Collapsed",
        `${percent(model.collapse_fraction)} of the last state`,
      ],
      model.no_damage_limit != null && ["No damage below", figure(model.no_damage_limit)],
      model.intensity_range && ["Intensity clamped to", interval(model.intensity_range)],
      ["Fragilis version", version],
    ]),
    data.length > 0 && everyFigure("Observations used", data),
    request && folded("The request", () => json(request)),
  ];
}
