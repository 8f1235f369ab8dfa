// A frame's elevation, to scale, from POST /v1/buildings/outline. It may show damage, and a bar for each storey.

import { drawToWidth, h, svg } from "../dom.js";
import { count, number } from "../format.js";

const MARGIN = { left: 56, right: 58, top: 16, bottom: 40 };
const BARS = { left: 20, longest: 70, text: 50, title: 14 };
const TALLEST = 400;
const ROOM_FOR_TEXT = { across: 34, up: 13 };
const ROOM_FOR_MARKS = 30;

const OF_MEMBERS = ["intact", "cracked", "yielded", "spalled", "failed", "spent"];
const OF_OTHERS = ["intact", "cracked", "badly-cracked", "broken", "gone"];
/** The states of each kind of element. A state's place here is the numeral that marks it in a drawing. */
export const STATES = { column: OF_MEMBERS, beam: OF_MEMBERS, panel: OF_OTHERS, joint: OF_OTHERS };

const runningTotals = (lengths) => lengths.reduce((sums, length) => [...sums, sums.at(-1) + length], [0]);

const key = (title, states) =>
  h(
    "span.damage-key",
    h("strong", title),
    states.map((state, level) => h("span", h(`i.level-${level}`, level || ""), state.replace("-", " "))),
  );

/** `damaged` lists {kind, storey, place, state}. `bars` is {title, values, format}, from the ground up. */
export function frameDrawing(outline, { damaged, bars } = {}) {
  const members = [...outline.columns.flat(), ...outline.beams.flat()];
  const others = [outline.panels.length > 0 && "Panels", outline.untied_joints && "Joints"].filter(Boolean);
  return h(
    "figure.frame",
    drawToWidth(h("div.elevation"), (width) => elevation(outline, damaged, bars, width)),
    h(
      "figcaption.hint",
      damaged && key("Columns and beams", OF_MEMBERS),
      damaged && others.length > 0 && key(others.join(" and ").replace(" J", " j"), OF_OTHERS),
      members.some((member) => member.shear_critical) &&
        h("span", "Members with a dashed edge fail in shear."),
    ),
  );
}

function elevation(outline, damaged, bars, width) {
  const [lines, floors] = [runningTotals(outline.bay_widths), runningTotals(outline.storey_heights)];
  const longest = Math.min(BARS.longest, width / 10);
  const margin = bars
    ? { ...MARGIN, right: BARS.left + longest + BARS.text, top: MARGIN.top + BARS.title }
    : MARGIN;
  const room = width - margin.left - margin.right;
  const perMetre = Math.min(room / (lines.at(-1) || 1), TALLEST / floors.at(-1), 44);
  const left = margin.left + (room - lines.at(-1) * perMetre) / 2;
  const ground = margin.top + floors.at(-1) * perMetre;
  const [xs, ys] = [lines.map((at) => left + at * perMetre), floors.map((at) => ground - at * perMetre)];
  const states = new Map(
    damaged?.map(({ kind, storey, place, state }) => [`${kind} ${storey} ${place}`, state]),
  );

  const element = (shape, kind, storey, place, geometry) => {
    const state = states.get(`${kind} ${storey} ${place}`) ?? "intact";
    const words = `Storey ${storey}, ${kind} ${place}${damaged ? `: ${state}` : ""}`;
    return svg(`${shape}.${kind}.level-${STATES[kind].indexOf(state)}`, geometry, svg("title", words));
  };
  const thickness = (member) => Math.max((member.section?.depth ?? 0) * perMetre, damaged ? 5 : 3);
  const shapeOf = (member) => (member.shear_critical ? "rect.member.shear" : "rect.member");
  const beam = (member, floor, bay) =>
    element(shapeOf(member), "beam", floor, bay + 1, {
      x: xs[bay],
      y: ys[floor] - thickness(member) / 2,
      width: xs[bay + 1] - xs[bay],
      height: thickness(member),
    });
  const column = (member, storey, line) => {
    const y = ys[storey + 1] - thickness(outline.beams[storey]?.[0] ?? member) / 2;
    const geometry = {
      x: xs[line] - thickness(member) / 2,
      y,
      width: thickness(member),
      height: ys[storey] - y,
    };
    return element(shapeOf(member), "column", storey + 1, line + 1, geometry);
  };
  const panel = ({ storey, bay, height, openings }) => {
    const [across, up] = [xs[bay] - xs[bay - 1], height * (ys[storey - 1] - ys[storey])];
    const centred = (share) => ({
      x: xs[bay - 1] + (across * (1 - share)) / 2,
      y: ys[storey - 1] - (up * (1 + share)) / 2,
      width: across * share,
      height: up * share,
    });
    return [
      element("rect", "panel", storey, bay, centred(1)),
      openings > 0 && svg("rect.opening", centred(Math.sqrt(openings))),
    ];
  };
  const joint = ({ storey, place }) =>
    element("circle", "joint", storey, place, { cx: xs[place - 1], cy: ys[storey], r: 6 });
  const hasRoom = perMetre * Math.min(...outline.storey_heights, ...outline.bay_widths) >= ROOM_FOR_MARKS;

  const parts = [count(floors.length - 1, "storey"), count(lines.length - 1, "bay")].join(" and ");
  const label = `A frame of ${parts}${outline.panels.length ? `, with ${count(outline.panels.length, "panel")}` : ""}`;
  return svg(
    "svg",
    { width, height: ground + margin.bottom, role: "img", "aria-label": label },
    outline.panels.map(panel),
    outline.beams.map((row, storey) => row.map((member, bay) => beam(member, storey + 1, bay))),
    outline.columns.map((row, storey) => row.map((member, line) => column(member, storey, line))),
    damaged?.filter(({ kind }) => kind === "joint").map(joint),
    svg("path.ground", { d: `M${xs[0] - 18},${ground}H${xs.at(-1) + 18}` }),
    hasRoom && damaged?.map((one) => mark(one, xs, ys)),
    dimensions(outline, xs, ys, !bars),
    bars && storeyBars(bars, xs.at(-1) + BARS.left, longest, ys),
  );
}

/** The numeral of an element's state, so that colour is not the only sign of it. */
function mark({ kind, storey, place, state }, xs, ys) {
  const x = ["beam", "panel"].includes(kind) ? (xs[place - 1] + xs[place]) / 2 : xs[place - 1];
  const y = ["column", "panel"].includes(kind) ? (ys[storey - 1] + ys[storey]) / 2 : ys[storey];
  const level = STATES[kind].indexOf(state);
  return svg(
    `g.mark.level-${level}`,
    svg("circle", { cx: x, cy: y, r: 7.5 }),
    svg("text", { x, y: y + 3.8 }, level),
  );
}

const text = (x, y, anchor, words) => svg("text.tick", { x, y, "text-anchor": anchor }, words);

function storeyBars({ title, values, format }, left, longest, ys) {
  const most = Math.max(...values) || 1;
  const bar = (value, storey) => {
    const [middle, room, width] = [
      (ys[storey] + ys[storey + 1]) / 2,
      ys[storey] - ys[storey + 1],
      (longest * value) / most,
    ];
    const height = Math.min(14, 0.7 * room);
    return [
      svg("rect.storey-bar", { x: left, y: middle - height / 2, width: Math.max(width, 1), height }),
      room > ROOM_FOR_TEXT.up && text(left + width + 5, middle + 4, "start", format(value)),
    ];
  };
  return [text(left, ys.at(-1) - 10, "start", title), values.slice(0, ys.length - 1).map(bar)];
}

function dimensions(outline, xs, ys, withMasses) {
  const below = ys[0] + 14;
  return [
    svg("path.axis", {
      d: `M${xs[0]},${below}H${xs.at(-1)}${xs.map((x) => `M${x},${below - 4}v8`).join("")}`,
    }),
    outline.bay_widths.map(
      (length, bay) =>
        xs[bay + 1] - xs[bay] > ROOM_FOR_TEXT.across &&
        text((xs[bay] + xs[bay + 1]) / 2, below + 17, "middle", `${number(length)} m`),
    ),
    outline.storey_heights.map(
      (length, storey) =>
        ys[storey] - ys[storey + 1] > ROOM_FOR_TEXT.up && [
          text(xs[0] - 13, (ys[storey] + ys[storey + 1]) / 2 + 4, "end", `${number(length)} m`),
          withMasses &&
            text(
              xs.at(-1) + 14,
              ys[storey + 1] + 4,
              "start",
              `${number(outline.floor_masses[storey] / 1000)} t`,
            ),
        ],
    ),
  ];
}
