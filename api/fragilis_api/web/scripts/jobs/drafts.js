// What a form starts from: its address, or the draft that was left there, say to upload a file.

import { h } from "../dom.js";
import { pathOf } from "./schema/problems.js";
import { isObject } from "./schema/shapes.js";

/** By address: the request so far, and what it went to fetch. They last until the tab is reloaded. */
const drafts = new Map();

function setAt(request, path, value) {
  const keys = path.split(".");
  const last = keys.pop();
  let holder = request;
  for (const key of keys) {
    if (typeof holder[key] === "string") holder[key] = { name: holder[key] };
    if (!Object.hasOwn(holder, key) || !(isObject(holder[key]) || Array.isArray(holder[key])))
      holder[key] = {};
    holder = holder[key];
  }
  holder[last] = value;
}

function listOrText(text) {
  try {
    return /^[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** The draft at this address, or else `earlier` with the fields that the address names: `?method.records=ID`. */
export function startingValue(schema, stored, query, earlier = {}) {
  const { request, wanted } = drafts.get(location.hash) ?? {};
  if (request) {
    const [newest] = stored[wanted?.resource] ?? [];
    if (newest && !wanted.known.includes(newest.id)) setAt(request, wanted.path, newest.id);
    return request;
  }
  for (const [path, text] of query)
    if (Object.hasOwn(schema.properties, path.split(".")[0])) setAt(earlier, path, listOrText(text));
  return earlier;
}

/** The editor, with its value kept as a draft whenever it changes. `forget()` drops that. */
export function drafted({ element, value }, stored) {
  const address = location.hash;
  const keep = ({ target }) => {
    const resource = target.dataset.brings;
    const wanted = resource && {
      resource,
      path: pathOf(target),
      known: stored[resource].map(({ id }) => id),
    };
    try {
      drafts.set(address, { request: JSON.parse(JSON.stringify(value())), wanted });
    } catch {
      // The request is half written, so the last whole one stays the draft.
    }
  };
  const onclick = (event) => event.target.dataset.brings && keep(event);
  return {
    element: h("div.stack", { oninput: keep, onclick }, element),
    value,
    forget: () => drafts.delete(address),
  };
}

export const forgetDrafts = () => drafts.clear();
