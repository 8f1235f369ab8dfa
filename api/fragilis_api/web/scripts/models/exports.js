// A model in the formats of other programs.

import { downloads } from "../ui/actions.js";

const FORMATS = [
  ["csv", "CSV"],
  ["json", "JSON"],
  ["nrml", "OpenQuake fragility"],
  ["nrml-vulnerability", "OpenQuake vulnerability"],
  ["pelicun", "pelicun"],
  ["incore", "IN-CORE"],
];

export function modelDownloads({ id, states }) {
  const formats = FORMATS.filter(([name]) => states || ["json", "nrml-vulnerability"].includes(name));
  return downloads(formats.map(([format, text]) => [text, `v1/models/${id}/export?format=${format}`]));
}
