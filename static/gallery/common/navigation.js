// The gallery's own links: #/KIND/PATH?STATE. The state is whatever a reload or Back must keep.
import { setup } from "./setup.js";
import { escapePath } from "./urls.js";

// Browsers limit how often the history may be changed.
const SCROLL_REST_MS = 300;

/** With a source, the first page shows that instead. */
export const uploadsLink = () => (setup.source ? "#/uploads" : "#/");

/** @param {string} id */
export const imageLink = (id) => `#/images/${id}`;

/** @param {string} folder empty, or with a slash at its end */
export const folderLink = (folder) => (folder ? `#/source/${escapePath(folder)}` : "#/");

/** @param {string} path a file of the source, or an upload's id */
export const optionsLink = (path) => `#/try/${escapePath(path)}`;

/**
 * @param {string} link
 * @param {Record<string, string>} state
 */
export function withState(link, state) {
  const query = `${new URLSearchParams(state)}`;
  return query ? `${link}?${query}` : link;
}

export function currentPage() {
  const [, kind = "", path = "", query] = /^#\/([a-z]*)\/?([^?]*)\??(.*)/.exec(location.hash) ?? [];
  return { kind, path: decodeURIComponent(path), state: new URLSearchParams(query) };
}

/**
 * Writes the page's state into its URL, with no new step for Back.
 * @param {Record<string, string>} state
 */
export function saveState(state) {
  const link = location.hash.split("?")[0] || "#/";
  history.replaceState(history.state, "", withState(link, state));
}

// Pages are drawn after the browser would have restored their scroll position, so that is done here.
history.scrollRestoration = "manual";
let drawing = true;
let restTimer = 0;

/** @param {string | null} [link] the one that is being followed */
function savePlace(link) {
  // A save that is still due after a scroll would overwrite the link.
  clearTimeout(restTimer);
  if (!drawing) history.replaceState({ scroll: scrollY, link }, "");
}

addEventListener("scroll", () => {
  clearTimeout(restTimer);
  restTimer = setTimeout(savePlace, SCROLL_REST_MS);
});
addEventListener("click", ({ target }) => {
  const link = target instanceof Element && target.closest("a");
  if (link) savePlace(link.getAttribute("href"));
});

/** Call it before a page is cleared, which scrolls it. */
export const leavePlace = () => (drawing = true);

/**
 * Puts the scroll position, and if asked the focus, where they were when this page was left.
 * @param {HTMLElement} main
 * @param {boolean} focus
 */
export function restorePlace(main, focus) {
  const { scroll = 0, link } = history.state ?? {};
  drawing = false;
  scrollTo(0, scroll);
  const followed = [...main.querySelectorAll("a")].find((a) => a.getAttribute("href") === link);
  if (focus) (followed ?? main.querySelector("h1"))?.focus({ preventScroll: true });
}
