// A GEM taxonomy string, with choices that write its commonest parts. The rest of the string is left as typed.

import { h } from "../../dom.js";
import { checkbox, field, fields, read, select, textInput, tick } from "../../ui/fields.js";

const SYSTEM = /\b(LFINF(\(\w+\))?|LFM)(?![\w(])/gi;
const CODE_LEVEL = /\+CD[NLMH]\b/i;
const OPEN_STOREY = /\/SOS\b/i;

export function taxonomyEditor({ value }) {
  const text = textInput({ value, required: true, spellcheck: "false" });
  const system = select([
    ["LFINF", "Masonry infill"],
    ["LFM", "None: a bare frame"],
  ]);
  const level = select([
    ["", "Not stated"],
    ["+CDN", "None: gravity loads only"],
    ["+CDL", "Low code"],
    ["+CDM", "Moderate code"],
    ["+CDH", "High code"],
  ]);
  const open = checkbox();
  const follow = () => {
    const systems = text.value.match(SYSTEM) ?? [];
    const isSimple = systems.length === 1 && !/LDD|D[XY]/i.test(text.value);
    system.value = /LFINF/i.test(text.value) ? "LFINF" : "LFM";
    level.value = /CD[NLMH]\b/i.exec(text.value)?.[0].toUpperCase().replace("C", "+C") ?? "";
    open.checked = /SOS/i.test(text.value);
    system.disabled = !isSimple;
    level.disabled = !isSimple || Boolean(level.value) !== CODE_LEVEL.test(text.value);
    open.disabled = open.checked !== OPEN_STOREY.test(text.value);
  };
  const rewrites = (control, change) =>
    control.addEventListener("input", () => (text.value = change(text.value)));
  rewrites(system, (old) => old.replace(SYSTEM, system.value));
  rewrites(level, (old) => old.replace(CODE_LEVEL, "").replace(SYSTEM, (found) => found + level.value));
  rewrites(open, (old) => old.replace(OPEN_STOREY, "") + (open.checked ? "/SOS" : ""));
  text.addEventListener("input", follow);
  follow();
  return {
    element: h(
      "div.stack.wide",
      field(
        "Taxonomy string",
        text,
        "A concrete frame. H:4 is four storeys, and HBET:3-5 three to five. What it leaves open is sampled.",
      ),
      fields(field("Infill", system), field("Seismic design", level)),
      tick("Open ground storey", open),
    ),
    value: () => read(text),
  };
}
