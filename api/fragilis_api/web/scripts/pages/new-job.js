// The list of the kinds of job, and the form of one kind.

import { get } from "../api.js";
import { fill, h } from "../dom.js";
import { descriptions } from "../jobs/descriptions.js";
import { drafted, startingValue } from "../jobs/drafts.js";
import { FORMS } from "../jobs/forms.js";
import { launcher } from "../jobs/launcher.js";
import { schemaForm, storedThings } from "../jobs/schema-form.js";
import { checkbox, field, tick } from "../ui/fields.js";
import { card, heading } from "../ui/layout.js";

const GROUPS = [
  ["One building", ["fragility", "response", "sensitivity", "aftershock", "calibration"]],
  ["Observed damage", ["validation", "update"]],
  ["A region", ["stock", "loss", "inspection", "risk", "event-set", "retrofit"]],
];

/** What has a form but is not a kind of job, or is one way to use a kind. */
const BESIDES = {
  "One building": [
    [
      "Compare design rules",
      '#/jobs/new/calibration?calibrate=nothing&rules=["proposed","nehrp-1988","tri-services"]',
      "Design the same frames by three rules, and compare their risk of collapse.",
    ],
    [
      "Select records",
      "#/records/select",
      "Choose and scale records from a set, to match a target spectrum.",
    ],
    [
      "OpenSees script",
      "#/opensees",
      "Download one frame and one record as a script, to check our analysis.",
    ],
    [
      "Fit your own analyses",
      "#/models/results",
      "Fit curves to the results of stripes, an IDA or a cloud from another program.",
    ],
  ],
};

/** `?from=ID` starts from that job's request, and `?inventory=ID` or `?method.records=ID` fills in that field. */
export async function newJobPage({ kind: name, query }) {
  const { methods, kinds } = await descriptions();
  const earlier = query.has("from") && (await get(`v1/jobs/${encodeURIComponent(query.get("from"))}`));
  const kind = kinds.find((one) => one.name === (name ?? earlier.kind));
  if (!kind) return kindsPage(kinds);

  const stored = await storedThings(kind.options);
  const value = startingValue(kind.options, stored, query, carriedOver(earlier, kind));
  const own = (await FORMS[kind.name]?.({ kind, methods, stored, value, query })) ?? {};
  const form = own.form ?? schemaForm(kind.options, { value, stored, layout: own.layout });
  const editor = drafted(
    withJsonView(form.element, () => ({ kind: kind.name, ...form.value() })),
    stored,
  );
  return [
    heading(own.title ?? kind.title, {
      back: ["All kinds of job", "#/jobs/new"],
      about: own.about ?? kind.summary,
    }),
    own.above,
    launcher({
      content: editor.element,
      job: editor.value,
      preview: own.preview,
      text: own.text,
      onstart: editor.forget,
    }),
  ];
}

/** From a job of another kind, only the building and its site carry over. */
function carriedOver({ kind, request = {} }, { name, options }) {
  const carries = (key) => kind === name || (["building", "soil"].includes(key) && key in options.properties);
  return Object.fromEntries(Object.entries(request).filter(([key]) => carries(key)));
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
  const tile = ([title, href, summary]) => h("li", h("a", { href }, title), h("p.hint", summary));
  const ofKinds = (names) =>
    names
      .flatMap((name) => kinds.filter((kind) => kind.name === name))
      .map(({ name, title, summary }) => [title, `#/jobs/new/${name}`, summary]);
  return [
    heading("New job", { back: ["Jobs", "#/jobs"], about: "Choose what you want to find out." }),
    [...GROUPS, ["More", others]].map(
      ([title, names]) =>
        names.length > 0 &&
        card(title, h("ul.tiles", [...ofKinds(names), ...(BESIDES[title] ?? [])].map(tile))),
    ),
  ];
}
