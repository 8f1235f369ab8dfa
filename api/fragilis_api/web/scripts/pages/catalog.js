// The damage catalog: all of the project's surveys, filtered and counted.

import { listAll, post } from "../api.js";
import { countsView, rowsView } from "../catalog/counts.js";
import { catalogFilters } from "../catalog/filters.js";
import { earthquakesTable, surveysTable } from "../catalog/lists.js";
import { debounce, h } from "../dom.js";
import { count } from "../format.js";
import { isObject } from "../jobs/schema/shapes.js";
import { writerLink } from "../ui/actions.js";
import { named } from "../ui/fields.js";
import { card, columns, heading, hint } from "../ui/layout.js";
import { Slot, announce, empty } from "../ui/states.js";

function queryIn(address) {
  try {
    const query = JSON.parse(address.get("query"));
    return isObject(query) ? query : {};
  } catch {
    return {};
  }
}

/** The address holds the query, so that it can be bookmarked. */
export async function catalogPage({ query, signal, reload }) {
  const [surveys, earthquakes] = await Promise.all([listAll("v1/surveys"), listAll("v1/earthquakes")]);
  const upload = (look) =>
    writerLink("Upload a survey", `#/data/surveys/new?${new URLSearchParams({ then: "#/catalog" })}`, look);
  const title = (...actions) =>
    heading("Damage catalog", {
      about: "The damage that was seen after earthquakes, from all of this project's surveys.",
      actions,
    });
  if (!surveys.length)
    return [
      title(),
      card(
        null,
        empty(
          "No surveys yet",
          "A survey lists buildings with their shaking and damage. Try examples/northridge-1994.csv.",
          upload("primary"),
        ),
      ),
    ];

  const [filters, counts, names] = [
    catalogFilters(surveys, queryIn(query)),
    new Slot("Counting"),
    new Map(named(surveys)),
  ];
  const recount = () =>
    counts.load(async () => {
      const [selection, how] = [filters.selection(), filters.how()];
      const found = await post("v1/catalog/counts", { ...selection, ...how });
      announce(`${count(found.total.buildings, "building")} counted.`);
      const onward = (kind) =>
        `#/jobs/new/${kind}?${new URLSearchParams({ observations: JSON.stringify(selection) })}`;
      return [
        countsView(found, how.group_by[0], (id) => names.get(id)),
        found.total.buildings > 0 && [
          rowsView(selection),
          h(
            "div.actions",
            writerLink("Check models against these", onward("validation"), "primary"),
            writerLink("Update a model with these", onward("update")),
          ),
        ],
      ];
    });
  const follow = debounce(() => {
    if (signal.aborted) return;
    const search = new URLSearchParams({
      query: JSON.stringify({ ...filters.selection(), ...filters.how() }),
    });
    history.replaceState(null, "", `#/catalog?${search}`);
    recount();
  }, 250);
  recount();
  return [
    title(upload()),
    h(
      "div.with-filters",
      { oninput: () => (counts.wait(), follow()) },
      card("Filters", hint("Where nothing is ticked, everything counts."), filters.element),
      card("Buildings by damage", filters.counting, counts.element),
    ),
    columns(
      card(
        "Earthquakes",
        earthquakes.length ? earthquakesTable(earthquakes, reload) : empty("No survey names its earthquake"),
      ),
      card("Surveys", surveysTable(surveys)),
    ),
  ];
}
