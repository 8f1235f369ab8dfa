// The catalog's filters. They read and write a query of `POST /v1/catalog/counts`.

import { h } from "../dom.js";
import {
  checkbox,
  field,
  fields,
  named,
  numberInput,
  part,
  read,
  select,
  textInput,
  tick,
  when,
} from "../ui/fields.js";
import { folded } from "../ui/layout.js";

const SCALES = [
  ["", "As surveyed"],
  ["ems-98", "EMS-98 grades"],
  ["hazus", "Hazus states"],
  ["park-ang", "Park and Ang's states"],
  ["atc-13", "ATC-13 states"],
  ["atc-20", "Tags: green, yellow and red"],
];
const GROUPINGS = [
  ["class", "Class"],
  ["event", "Earthquake"],
  ["group", "District"],
  ["survey", "Survey"],
];
const MOST_TICKS = 200;

const distinct = (names) => [...new Map(names.map((name) => [name.toLowerCase(), name])).values()].sort();

/** With none ticked, all count. */
function anyOf(title, options, chosen = []) {
  const shown = options.filter(([value], index) => index < MOST_TICKS || chosen.includes(value));
  const boxes = shown.map(([value]) => checkbox(chosen.includes(value)));
  const list = h(
    "div.stack.tight.choices",
    shown.map(([, text], index) => tick(text, boxes[index])),
  );
  const ticked = () => shown.filter((_, index) => boxes[index].checked).map(([value]) => value);
  return {
    element:
      options.length > 0 &&
      part(title, shown.length < options.length && `The first ${MOST_TICKS} are listed.`, list),
    value: () => (ticked().length ? ticked() : undefined),
  };
}

export function catalogFilters(surveys, given) {
  const names = (of) => distinct(surveys.flatMap(of)).map((name) => [name, name]);
  const lists = {
    events: anyOf(
      "Earthquakes",
      names(({ events }) => events),
      given.events,
    ),
    classes: anyOf(
      "Classes",
      names(({ classes }) => Object.keys(classes)),
      given.classes,
    ),
    surveys: anyOf("Surveys", named(surveys), given.surveys),
  };
  const measures = distinct(surveys.flatMap((survey) => survey.measures));
  const measure = select([["", "Any"], ...measures], given.measure);
  const [least, most] = [given.min_intensity, given.max_intensity].map((value) =>
    numberInput(value, { required: false }),
  );
  const districts = textInput({ value: given.groups?.join("; "), placeholder: "All" });
  const [scale, grouping] = [select(SCALES, given.scale), select(GROUPINGS, given.group_by?.[0])];
  const others = folded("Shaking and districts", [
    field("Measure of shaking", measure),
    when(measure, measures, h("div.fields.narrow", field("From", least), field("To", most))),
    field("Districts", districts, "Separate several with semicolons."),
  ]);
  others.open = Boolean(given.measure || given.groups);
  return {
    element: [Object.values(lists).map(({ element }) => element), others],
    counting: fields(field("Count by", grouping), field("Damage scale", scale)),
    /** Which buildings, as a job's `observations`. */
    selection: () => ({
      ...Object.fromEntries(Object.entries(lists).map(([name, list]) => [name, list.value()])),
      groups: read(districts)
        ?.split(";")
        .map((name) => name.trim())
        .filter(Boolean),
      ...(measure.value && { measure: measure.value, min_intensity: read(least), max_intensity: read(most) }),
    }),
    how: () => ({ group_by: [grouping.value], scale: read(scale) }),
  };
}
