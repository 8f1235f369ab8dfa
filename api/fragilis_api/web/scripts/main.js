// Signs in, and shows the page that the address names.

import { get, post } from "./api.js";
import { fill, h } from "./dom.js";
import { forgetDrafts } from "./jobs/drafts.js";
import { findPage } from "./routes.js";
import { signInPage } from "./pages/sign-in.js";
import { canWrite, keepKey, session, storedKey } from "./session.js";
import { button } from "./ui/actions.js";
import { failure, loading } from "./ui/states.js";

const content = document.getElementById("content");
let visit = new AbortController();

async function show({ refusal = null, moveFocus = true } = {}) {
  visit.abort();
  visit = new AbortController();
  const { signal } = visit;
  fill(content, loading());
  const page = await build(signal, refusal).catch((error) => [
    h("h1", "This page cannot be shown"),
    failure(error, show),
  ]);
  if (signal.aborted) return;
  showMasthead();
  fill(content, page);
  document.title = `${content.querySelector("h1")?.textContent ?? "Welcome"} · Fragilis`;
  window.scrollTo(0, 0);
  if (moveFocus) focusContent();
}

/** The heading takes the focus, so that a screen reader names the page and Tab goes on from its top. */
function focusContent() {
  const target = content.querySelector("h1") ?? content;
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
}

async function build(signal, refusal) {
  refusal = (await useSignInLink()) ?? refusal;
  if (!session.key) return signInPage(refusal, show);
  session.identity ??= await get("v1/me");
  const [path, query] = location.hash.slice(1).split(/\?(.*)/);
  const { page, parts } = findPage(path || "/");
  return page({ ...parts, query: new URLSearchParams(query), signal, reload: show });
}

/** Exchange the code of `#sign-in=CODE` for a key. Gives the error if that fails. */
async function useSignInLink() {
  const code = /^#sign-in=(.+)/.exec(location.hash)?.[1];
  if (!code) return null;
  history.replaceState(null, "", "#/");
  try {
    keepKey((await post("sign-in", { code }, { key: null })).key);
    return null;
  } catch (error) {
    return error;
  }
}

function showMasthead() {
  const sections = document.getElementById("sections");
  sections.hidden = !session.identity;
  for (const link of sections.children) {
    const isHere =
      link.hash === "#/" ? location.hash.length <= 2 : link.hash && location.hash.startsWith(link.hash);
    link.ariaCurrent = isHere ? "page" : null;
  }
  fill(
    document.getElementById("account"),
    session.identity && [
      h("span.project", { title: "Project" }, session.identity.project_name),
      !canWrite() && h("span.badge", "read-only"),
    ],
    session.key && button("Sign out", () => signOut(), "quiet"),
  );
}

function signOut(refusal) {
  keepKey(null);
  forgetDrafts();
  show({ refusal });
}

document.getElementById("skip").addEventListener("click", (event) => {
  event.preventDefault();
  focusContent();
});
window.addEventListener("hashchange", () => show());
window.addEventListener("key-refused", () => signOut(new Error("Your key has expired or was revoked.")));
// Signing in or out in one tab does so in all.
window.addEventListener("storage", () => storedKey() !== session.key && location.reload());
show({ moveFocus: false });
