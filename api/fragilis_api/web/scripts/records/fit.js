// How well a selection of records matches its target spectrum.

import { lineColour } from "../charts/colours.js";
import { plot } from "../charts/plot.js";
import { number, percent } from "../format.js";
import { headlines } from "../ui/layout.js";

export function selectionFit({ periods, target, mean, chosen, candidates, mean_error: error }) {
  const line = (y, more) => ({ x: periods, y, ...more });
  return [
    headlines([
      ["Records chosen", number(chosen.length), `of ${number(candidates)} that were eligible`],
      ["Largest misfit of the mean", percent(error), "within the band"],
    ]),
    plot({
      title: "The selection beside its target",
      x: { label: "Period (s)" },
      y: { label: "Spectral acceleration (g)" },
      series: [
        ...chosen.map(({ name, spectrum }) => line(spectrum, { about: name, colour: "#b9c3cc", thin: true })),
        line(target, { name: "target", colour: "#222222", dash: "8 4" }),
        line(mean, { name: "mean of the records", colour: lineColour(0) }),
      ],
      keys: [{ name: "each record", colour: "#b9c3cc", thin: true }],
      height: 300,
    }),
  ];
}
