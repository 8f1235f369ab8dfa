// The forms of the jobs that set models against observed damage: validation and update.

import { post } from "../../api.js";
import { bars } from "../../charts/bars.js";
import { fill, h } from "../../dom.js";
import { number } from "../../format.js";
import { curvesPlot, tabulate } from "../../models/curves.js";
import { fields } from "../../ui/fields.js";
import { hint } from "../../ui/layout.js";
import { engineersPath, placeOfId } from "../../ui/path.js";
import { editorOf } from "../schema-form.js";
import { rows } from "../schema/collections.js";

const MOST_CANDIDATES = 12;
const MODEL = { type: "string", "x-resource": "models" };

const hasStates = ({ kind }) => kind !== "vulnerability";
const newestOwn = ({ models }) => models.find((model) => hasStates(model) && model.source !== "built-in")?.id;

/** The choice of observations. It keeps `survey.classes` up to date, and calls each of `survey.watchers`. */
function observationsLayout(stored, query, survey = { watchers: [] }) {
  const editor = (spec) => {
    const standard = editorOf(spec);
    const tell = () => {
      const chosen = standard.value();
      const surveys = stored.surveys.filter(({ id }) => typeof chosen !== "string" || id === chosen);
      const classes = chosen?.classes ?? surveys.flatMap((one) => Object.keys(one.classes));
      survey.classes = [...new Set(classes)];
      for (const watcher of survey.watchers) watcher();
    };
    standard.element.addEventListener("input", tell);
    tell();
    return standard;
  };
  return {
    editor,
    start: query.get("survey") ?? undefined,
    hint: [h("a", { href: "#/catalog" }, "Browse the catalog"), " ·"],
    wide: true,
  };
}

/** A model for each surveyed class. Its choices outlive a change of survey. */
const byClass = (survey) => (spec) => {
  const [grid, pickers] = [h("div.stack"), new Map()];
  const picker = (name) => {
    const layout = { only: hasStates, blank: "Leave this class out" };
    const value = Object.hasOwn(spec.value ?? {}, name) ? spec.value[name] : undefined;
    if (!pickers.has(name))
      pickers.set(
        name,
        editorOf({ ...spec, schema: MODEL, shapes: null, value, label: name, required: false, layout }),
      );
    return pickers.get(name);
  };
  const draw = () =>
    fill(
      grid,
      survey.classes.length
        ? fields(survey.classes.map((name) => picker(name).element))
        : hint("The survey names no classes."),
    );
  survey.watchers.push(draw);
  draw();
  const pairs = () => survey.classes.map((name) => [name, picker(name).value()]);
  return { element: grid, value: () => Object.fromEntries(pairs().filter(([, id]) => id)) };
};

const candidatesEditor = (survey) => (spec) => {
  const make = ([name, value] = []) => {
    const model = editorOf({
      ...spec,
      schema: { anyOf: [MODEL, { type: "object", additionalProperties: MODEL }] },
      value: value ?? newestOwn(spec.stored),
      label: "Model",
      hint: null,
      required: true,
      layout: {
        only: hasStates,
        wide: true,
        options: { map: "A model for each class" },
        branches: { map: { editor: byClass(survey) } },
      },
    });
    const first = model.control.value;
    const title = () =>
      name && model.control.value === first ? name : model.control.selectedOptions[0].text.slice(0, 280);
    return { ...model, key: title };
  };
  const list = rows({ values: spec.value ?? [], make, noun: "candidate", fewest: 1, most: MOST_CANDIDATES });
  const value = () => {
    const names = list.editors.map(({ key }) => key());
    const unique = (name, index) => (names.indexOf(name) < index ? `${name} (${index + 1})` : name);
    return Object.fromEntries(
      list.editors.map((editor, index) => [unique(names[index], index), editor.value()]),
    );
  };
  return { element: h("div.stack.wide", list.element), value };
};

async function surveyed({ observations }, { surveys }) {
  const survey = surveys.find(({ id }) => id === observations);
  if (!survey && typeof observations !== "object") return null;
  const { states } = survey ?? (await post("v1/catalog/counts", observations)).total;
  return [
    h("h2", "Buildings surveyed"),
    bars(states, number),
    survey &&
      hint(`Its shaking is given as ${survey.measures.join(" and ")}. A model must use the same measure.`),
  ];
}

/** Each `?model=ID` is a candidate, and `?survey=ID` chooses the observations. */
export async function validationForm({ stored, value, query }) {
  const single = value.models ?? value.model;
  const ids = query.has("model") ? query.getAll("model") : single ? [single] : [];
  const start = value.candidates ? Object.entries(value.candidates) : ids.map((id) => [undefined, id]);
  const [survey, place] = [{ classes: [], watchers: [] }, await placeOfId(query.get("model"))];
  const dropped = { editor: () => ({ element: null, value: () => undefined }) };
  const candidates = { editor: (spec) => candidatesEditor(survey)({ ...spec, value: start }) };
  return {
    title: "Check curves against a survey",
    about: "Each candidate is scored on the same buildings. No model is changed.",
    above: place && engineersPath("survey", place),
    text: "Score the models",
    layout: {
      sections: [
        ["The observed damage", ["observations"]],
        ["The models", ["candidates"]],
      ],
      more: "How to score",
      fields: {
        model: dropped,
        models: dropped,
        candidates,
        observations: observationsLayout(stored, query, survey),
        weights: {
          label: "Weigh",
          hint: "",
          options: { buildings: "Every building equally", earthquakes: "Every earthquake equally" },
        },
        probability_floor: { label: "Least probability" },
      },
    },
    preview: (job) => surveyed(job, stored),
  };
}

/** `?model=ID` and `?survey=ID` choose the prior and the observations. */
export const updateForm = ({ stored, value, query }) => ({
  title: "Update a model",
  about: "The update makes a new model. The prior stays as it is.",
  text: "Run the update",
  layout: {
    sections: [
      ["The observed damage", ["observations"]],
      ["The model", ["model", "method", "name"]],
    ],
    more: "Several classes, predictions and the seed",
    fields: {
      observations: observationsLayout(stored, query),
      model: {
        label: "Prior model",
        hint: "",
        blank: "None: fit curves to the survey alone",
        only: hasStates,
        wide: true,
        start: value.kind ? undefined : newestOwn(stored),
        when: ({ models }) => !models,
      },
      models: {
        label: "A prior for each class",
        hint: "In place of one prior. The classes share their district and earthquake effects.",
        suggestions: [...new Set(stored.surveys.flatMap(({ classes }) => Object.keys(classes)))],
        item: { only: hasStates, blank: "None: fit it to the survey alone" },
      },
      method: {
        options: { ordinal: "Ordinal: the whole curve", conjugate: "Conjugate: each level alone" },
        hint: "The conjugate update needs a Monte Carlo prior and a survey of damage indices.",
        branches: { ordinal: { main: [], more: "More about the method" } },
      },
      name: { label: "Name of the new model", hint: "" },
      predict: {
        label: "Predict the damage of other buildings",
        hint: "",
        fields: { buildings: { noun: "group of buildings" } },
      },
    },
  },
  async preview(job) {
    const prior = stored.models.find(({ id }) => id === job.model);
    return [
      await surveyed(job, stored),
      prior && [h("h2", "Prior"), curvesPlot(prior, (await tabulate([prior]))[0])],
    ];
  },
});
