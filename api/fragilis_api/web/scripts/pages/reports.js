// The end of the engineer's path: the reports of a fragility job and of the jobs that followed from it.

import { h } from "../dom.js";
import { moment } from "../format.js";
import { jobsAfter } from "../jobs/related.js";
import { modelDownloads } from "../models/exports.js";
import { link, writerLink } from "../ui/actions.js";
import { card, columns, heading, hint } from "../ui/layout.js";
import { engineersPath, fragilityJob, reportButton } from "../ui/path.js";

const FOLLOWERS = {
  response: "Where damage gathers",
  validation: "The check against a survey",
  update: "The update",
};

export async function reportsPage({ id }) {
  const { job, result, place } = await fragilityJob(id);
  const after = await jobsAfter(job, result.model.id);
  const follower = (one) =>
    h(
      "li.heading",
      h(
        "div",
        h("a", { href: `#/jobs/${one.id}` }, FOLLOWERS[one.kind]),
        hint(`${one.name}. ${moment(one.created_at)}.`),
      ),
      reportButton(one.id, `Download the ${one.kind} report`),
    );
  const from = `?from=${id}`;
  return [
    heading("Reports", { back: ["Jobs", "#/jobs"], about: job.name }),
    engineersPath("report", place),
    card(
      "The curves",
      h(
        "p",
        "The report is one HTML file that prints well. It holds the question, the answer with its interval, the figures, the warnings, the assumptions and what is needed to repeat the job.",
      ),
      reportButton(id, "Download the report", "primary"),
    ),
    after.length > 0 && card("What followed from them", h("ul.entries", after.map(follower))),
    columns(
      card(
        "For other programs",
        modelDownloads(result.model),
        h("div.actions", link("Make an OpenSees script", `#/opensees${from}`)),
      ),
      card(
        "Go further with this building",
        h(
          "div.actions",
          writerLink("Update with a survey", `#/jobs/new/update?model=${result.model.id}`),
          writerLink("Vary it", `#/jobs/new/sensitivity${from}`),
          writerLink("Aftershock curves", `#/jobs/new/aftershock${from}`),
          writerLink("Weigh a retrofit", `#/jobs/new/retrofit${from}`),
          link("Open the model", `#/models/${result.model.id}`),
        ),
      ),
    ),
  ];
}
