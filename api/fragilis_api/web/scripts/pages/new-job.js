// The list of the kinds of job, and the form of one kind.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { FORMS } from "../jobs/forms.js";
import { launcher } from "../jobs/launcher.js";
import { schemaForm, storedThings } from "../jobs/schema-form.js";
import { pathOf } from "../jobs/schema/problems.js";
import { isObject } from "../jobs/schema/shapes.js";
import { checkbox, field, tick } from "../ui/fields.js";
import { card, heading } from "../ui/layout.js";

const GROUPS = [
  ["One building", ["fragility", "response", "sensitivity", "aftershock", "calibration"]],
  ["Observed damage", ["validation", "update"]],
  ["A region", ["stock", "loss", "inspection", "risk", "event-set", "retrofit"]],
];

/** The form that was last left unfinished: its address and request, and what it went to upload. */
let draft = null;

/** `?from=ID` starts from that job's request, and `?inventory=ID` or `?method.records=ID` fills in that field. */
export async function newJobPage({ kind: name, query }) {
  const { methods, kinds } = await get("v1/methods");
  const earlier = query.has("from") && (await get(`v1/jobs/${encodeURIComponent(query.get("from"))}`));
  const kind = kinds.find((one) => one.name === (name ?? earlier.kind));
  if (!kind) return kindsPage(kinds);

  const stored = await storedThings(kind.options);
  const address = location.hash;
  const value = draft?.address === address ? resumed(stored) : startingRequest(kind, earlier.request, query);
  const own = (await FORMS[kind.name]?.({ kind, methods, stored, value, query })) ?? {};
  const form = own.form ?? schemaForm(kind.options, { value, stored, layout: own.layout });
  const editor = withJsonView(form.element, () => ({ kind: kind.name, ...form.value() }));
  const keepDraft = ({ target }) => {
    const resource = target.dataset.brings;
    const wanted = resource && {
      resource,
      path: pathOf(target),
      known: stored[resource].map(({ id }) => id),
    };
    try {
      draft = { address, request: editor.value(), wanted };
    } catch {
      // The request is half written, so the last whole one stays the draft.
    }
  };
  const onclick = (event) => event.target.dataset.brings && keepDraft(event);
  return [
    heading(own.title ?? kind.title, {
      back: ["All kinds of job", "#/jobs/new"],
      about: own.about ?? kind.summary,
    }),
    own.above,
    launcher({
      content: h("div.stack", { oninput: keepDraft, onclick }, editor.element),
      job: editor.value,
      preview: own.preview,
      text: own.text,
      onstart: () => (draft = null),
    }),
  ];
}

function setAt(request, path, value) {
  const keys = path.split(".");
  const last = keys.pop();
  let holder = request;
  for (const key of keys) {
    if (typeof holder[key] === "string") holder[key] = { name: holder[key] };
    if (!Object.hasOwn(holder, key) || !(isObject(holder[key]) || Array.isArray(holder[key])))
      holder[key] = {};
    holder = holder[key];
  }
  holder[last] = value;
}

/** From a job of another kind, only the building and its site carry over. */
function startingRequest({ name, options }, earlier = {}, query) {
  const carries = (key) =>
    (earlier.kind ?? "fragility") === name ||
    (["building", "soil"].includes(key) && key in options.properties);
  const request = Object.fromEntries(Object.entries(earlier).filter(([key]) => carries(key)));
  for (const [path, text] of query)
    if (Object.hasOwn(options.properties, path.split(".")[0])) setAt(request, path, text);
  return request;
}

/** The draft, with the thing that was stored meanwhile in the field that asked for it. */
function resumed(stored) {
  const { request, wanted } = draft;
  const [newest] = stored[wanted?.resource] ?? [];
  if (newest && !wanted.known.includes(newest.id)) setAt(request, wanted.path, newest.id);
  return request;
}

/** A form that can be swapped for its request as text, for those who have a job file to paste. */
function withJsonView(element, request) {
  const [asJson, place] = [checkbox(), h("div.stack", element)];
  const text = h("textarea.code", { rows: 24, spellcheck: "false", required: true });
  const textField = field("Job as JSON", text, "Changes made here are dropped if you go back to the form.");
  asJson.addEventListener("input", () => {
    if (asJson.checked) text.value = JSON.stringify(request(), null, 2);
    fill(place, asJson.checked ? textField : element);
  });
  const parsed = () => {
    try {
      return JSON.parse(text.value);
    } catch (error) {
      throw new Error(`This is not yet JSON: ${error.message}`);
    }
  };
  return {
    element: [place, h("div.expert", tick("Edit as JSON", asJson))],
    value: () => (asJson.checked ? parsed() : request()),
  };
}

function kindsPage(kinds) {
  const listed = GROUPS.flatMap(([, names]) => names);
  const others = kinds.map(({ name }) => name).filter((name) => !listed.includes(name));
  const tile = ({ name, title, summary }) =>
    h("li", h("a", { href: `#/jobs/new/${name}` }, title), h("p.hint", summary));
  const tiles = (names) => names.flatMap((name) => kinds.filter((kind) => kind.name === name)).map(tile);
  return [
    heading("New job", { back: ["Jobs", "#/jobs"], about: "Choose what you want to find out." }),
    [...GROUPS, ["More", others]].map(
      ([title, names]) => names.length > 0 && card(title, h("ul.tiles", tiles(names))),
    ),
  ];
}
