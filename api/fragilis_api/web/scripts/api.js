// Calls to the API. Addresses are relative, so the page also works behind a proxy's path prefix.

import { session } from "./session.js";

const PAGE = 1000;
const BUSY_MILLISECONDS = 120_000;

/** A refusal. `status` is 0 where the server could not be reached. */
export class ApiError extends Error {
  constructor(status, { detail, problems = [], detected = [] }) {
    super(detail);
    Object.assign(this, { status, problems, detected });
  }
}

function attempt(method, path, body, { key, headers = {}, signal }) {
  const isJson = body !== undefined && !(body instanceof FormData);
  return fetch(path, {
    method,
    signal,
    body: isJson ? JSON.stringify(body) : body,
    headers: {
      ...headers,
      ...(key && { Authorization: `Bearer ${key}` }),
      ...(isJson && { "Content-Type": "application/json" }),
    },
  }).catch((error) => {
    if (signal?.aborted) throw error;
    const hint = body instanceof FormData ? " If a file has changed on disk, choose it again." : "";
    throw new ApiError(0, { detail: `The server did not answer. Is it still running?${hint}` });
  });
}

/** While the server is busy, wait as it says and try again. */
async function send(method, path, body, { key = session.key, ...options } = {}) {
  const deadline = Date.now() + BUSY_MILLISECONDS;
  let response;
  for (;;) {
    response = await attempt(method, path, body, { key, ...options });
    const pause = 1000 * Number(response.headers.get("Retry-After"));
    if (response.status !== 429 || !(pause > 0) || Date.now() + pause > deadline) break;
    await new Promise((resume) => setTimeout(resume, pause * (1 + Math.random() / 4)));
  }
  if (response.ok) return response;
  const problem = await response.json().catch(() => ({ detail: `The server answered ${response.status}.` }));
  if (response.status === 401 && key && key === session.key) window.dispatchEvent(new Event("key-refused"));
  throw new ApiError(response.status, problem);
}

export const get = async (path, options) => (await send("GET", path, undefined, options)).json();
export const post = async (path, body, options) => (await send("POST", path, body, options)).json();
export const put = async (path, body) => (await send("PUT", path, body)).json();
export const remove = (path) => send("DELETE", path);

/** Every item of a paged list. */
export async function listAll(path) {
  const items = [];
  for (;;) {
    const page = await get(`${path}${path.includes("?") ? "&" : "?"}limit=${PAGE}&offset=${items.length}`);
    items.push(...page.items);
    if (!page.items.length || items.length >= page.total) return items;
  }
}

export function upload(path, files, options) {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  form.append("options", JSON.stringify(options));
  return post(path, form);
}

/** Save an answer as a file, and give the warnings about what the file could not hold. */
export async function download(path, body, fallbackName = "download") {
  const response = await send(body ? "POST" : "GET", path, body);
  const disposition = response.headers.get("Content-Disposition") ?? "";
  const encoded = /filename\*=utf-8''([^;]+)/i.exec(disposition)?.[1];
  const name = encoded ? decodeURIComponent(encoded) : /filename="([^"]+)"/.exec(disposition)?.[1];
  const address = URL.createObjectURL(await response.blob());
  Object.assign(document.createElement("a"), { href: address, download: name ?? fallbackName }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60_000);
  return JSON.parse(response.headers.get("Fragilis-Warnings") ?? "[]");
}
