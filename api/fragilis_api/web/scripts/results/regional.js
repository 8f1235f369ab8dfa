// The layout that the results of regional jobs share: the headline first, then cautions, and then the rest.

import { h } from "../dom.js";
import { pathStrip } from "../loss/path.js";
import { studyOf } from "../loss/study.js";
import { cautionsOf } from "../loss/tables.js";
import { card } from "../ui/layout.js";
import { notes } from "../ui/states.js";

/** `headline` is the lead and what stands beside it. With a `map`, they stand next to it, one above the other. */
export function regionalResult(result, request, { step, headline, map, next }, ...rest) {
  const { element: cautions, pointer } = cautionsOf(result);
  return [
    step && request.inventory && pathStrip(step, studyOf(request)),
    map
      ? h("div.headline-and-map", card(null, headline, pointer), map)
      : card(null, h("div.lead-row", headline), pointer),
    cautions,
    next,
    rest,
    notes(result.notes),
  ];
}
