// What the loss page shows of one query: the headline, and the cards below the map.

import { post } from "../api.js";
import { bars } from "../charts/bars.js";
import { fill, h } from "../dom.js";
import { expected, inWords, percent, withUnit } from "../format.js";
import { exceedanceCard, lossHeadline } from "../results/loss.js";
import { link } from "../ui/actions.js";
import { card, columns, folded, hint } from "../ui/layout.js";
import { announce, empty, failure, later } from "../ui/states.js";
import { longTable, numberColumn } from "../ui/tables.js";
import { money } from "./headline.js";
import { simulateAsJob, simulateAtOnce } from "./simulation.js";
import { costTable, groupColumns, moneyColumn } from "./tables.js";

const API_DEFAULTS = { shaking_uncertainty: false, model_uncertainty: false };

/** Why the API, the command line or a report may give another figure for these buildings. */
async function otherFigures(scenario, { total, loss_interval: range, currency, notes }, hazard) {
  const isAsApi = !scenario.shaking_uncertainty && !scenario.model_uncertainty;
  const plain = isAsApi ? total : (await post("v1/loss", { ...scenario, ...API_DEFAULTS })).total;
  const scatters = scenario.shaking_uncertainty && hazard?.sigmas.length > 0;
  const causes = [
    scatters && "This page lets the shaking scatter by its own uncertainty.",
    scatters &&
      notes.some((note) => note.includes("Hazus curves with a beta of 0.4")) &&
      "The usual Hazus curves already hold an assumed one, which may be larger, so their narrower twins serve here.",
    scenario.model_uncertainty &&
      range &&
      `This page ${scatters ? "also " : ""}averages over the error of the curves.`,
  ].filter(Boolean);
  return [
    hint(
      "By default, the API's loss query and the command line take the median shaking and the central curves. They give ",
      h("strong", money(plain.loss, null, currency)),
      causes.length ? `. ${causes.join(" ")}` : ", which is the figure above.",
    ),
    range &&
      hint(
        "A loss query and its report give the interval from the error of the curves alone: ",
        h("strong", inWords(total.loss, range)[1]),
        ". It bounds the mean over all possible outcomes, and not the loss in any one of them.",
      ),
  ];
}

/** Fills `headline` now, and again when the simulation has given the interval. Gives the cards to show below. */
export function showAnswer({ scenario, found, inventory, hazard, headline, pointer, signal }) {
  const { total, currency } = found;
  if (!total.buildings) {
    fill(
      headline,
      empty(
        "No building could be assessed",
        "The reasons are listed below. Buildings with no model need curves.",
        link("See which classes have curves", `#/data/inventories/${inventory.id}`),
      ),
    );
    return null;
  }
  const [top, spread] = [h("div.stack"), h("div.stack")];
  const others = () => later(() => otherFigures(scenario, found, hazard), "Asking");
  fill(headline, top, pointer, total.loss !== null && folded("Why might another figure differ?", others));
  const show = (more) =>
    fill(top, lossHeadline({ total, currency, curvesRange: found.loss_interval, ...more }));
  const showSimulation = (simulation, offer) => {
    show({ simulation, offer });
    fill(spread, exceedanceCard(simulation));
    announce(top.querySelector(".headlines").innerText);
  };
  async function simulate() {
    show({ isWaiting: true });
    try {
      const { result, seconds } = await simulateAtOnce(scenario, signal);
      const offer = seconds && simulateAsJob(scenario, inventory, seconds, signal, showSimulation);
      const caveat = () => hint(`It rests on ${result.simulations} simulations, so its ends are rough.`);
      if (result) showSimulation(result, offer && h("div.stack.tight", caveat(), offer));
      else show({ offer });
    } catch (error) {
      if (!signal.aborted) show({ offer: failure(error, simulate) });
    }
  }
  if (total.loss === null) show();
  else simulate();
  const costs = costTable(total.loss_by_type, currency);
  const damage = total.damage && card("Buildings in each damage state", bars(total.damage, expected));
  return [spread, (damage || costs) && columns(damage, costs && card("Loss by type", costs))];
}

export function groupsTable({ groups, currency }, query) {
  const ifAssessed = (key) => (group) => (group.buildings > 0 ? group[key] : null);
  const shown = [
    ...groupColumns(groups, Boolean(query.regions)),
    numberColumn("Buildings", "buildings", expected),
    moneyColumn("Value", ifAssessed("value"), currency),
    moneyColumn("Loss", ifAssessed("loss"), currency),
    numberColumn("Of the value", ifAssessed("loss_ratio"), percent),
    groups.some(({ collapsed }) => collapsed !== null) &&
      numberColumn("Collapsed", ifAssessed("collapsed"), expected),
    groups.some((group) => group.excluded) && numberColumn("Not assessed", "excluded", expected),
  ];
  return longTable("Totals", shown, groups, withUnit("Loss", currency));
}
