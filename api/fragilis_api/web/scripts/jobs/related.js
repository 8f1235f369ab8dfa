// The jobs that followed from a fragility job.

import { get } from "../api.js";

const MOST_SEARCHED = 100;

/** The latest finished jobs that shook its building, or that checked or updated its model. */
export async function jobsAfter({ request, created_at: since }, modelId) {
  const { items } = await get(`v1/jobs?status=succeeded&limit=${MOST_SEARCHED}`);
  const site = ({ building, soil = "firm" }) => JSON.stringify([building, soil]);
  const follows = ({ kind, request: own }) =>
    kind === "response"
      ? site(own) === site(request)
      : ["validation", "update"].includes(kind) && JSON.stringify(own).includes(modelId);
  return items.filter((job) => job.created_at >= since && follows(job));
}
