// A folder of the source, or what a search finds in it and below it.
/** @import { SourceListing } from "../types.js" */
import { call } from "../common/api.js";
import { find, fromTemplate } from "../common/dom.js";
import { optionsLink, saveState } from "../common/navigation.js";
import { imgixUrl } from "../common/setup.js";
import { countText, lastName, messageOf } from "../common/text.js";
import { debounced, latestOnly } from "../common/timing.js";
import { serverUrl } from "../common/urls.js";
import { addFolderLink, showTrail } from "./trail.js";

const THUMBNAIL = { w: 540, h: 360, fit: "min", fm: "webp", frame: 1 };
const PAGE_LENGTH = 60;

/**
 * @param {HTMLElement} grid
 * @param {string} path
 * @param {string} folder the one that is open
 */
function addFile(grid, path, folder) {
  const { link, thumb, name, place } = fromTemplate("file-card", grid);
  const picture = find("img", HTMLImageElement, thumb);
  link.setAttribute("href", optionsLink(path));
  name.textContent = name.title = lastName(path);
  place.textContent = place.title = path.slice(folder.length, -lastName(path).length);
  picture.onerror = () => (thumb.textContent = "Cannot be shown");
  picture.src = imgixUrl(path, THUMBNAIL);
  return link;
}

/**
 * @param {SourceListing} listing
 * @param {string} search
 */
function noteFor(listing, search) {
  if (!listing.can_list) return "A web server's files cannot be listed. Open one by its path.";
  if (!listing.complete) return "There are too many files to read them all. Some may be missing.";
  if (listing.paths.length) return "";
  return search ? `Nothing here has “${search}” in its name.` : "This folder has no images.";
}

/**
 * @param {HTMLElement} main
 * @param {string} folder
 * @param {URLSearchParams} state
 * @param {AbortSignal} pageSignal
 */
export async function showFolder(main, folder, state, pageSignal) {
  const parts = fromTemplate("folder-page", main);
  const { folders, grid, more, note } = parts;
  const searchField = find("input", HTMLInputElement, parts.finder);
  const pathField = find("input", HTMLInputElement, parts.opener);
  let search = (searchField.value = state.get("search") ?? "");
  let limit = Math.max(PAGE_LENGTH, Math.floor(Number(state.get("shown"))) || 0);
  /** @type {string | undefined} The last image shown. With none, the list starts afresh. */
  let after;

  /** @param {AbortSignal} signal */
  async function load(signal) {
    const url = serverUrl("gallery/files", { folder, search, after, limit });
    /** @type {SourceListing} */
    const listing = await call("GET", url, { signal });
    if (!after) for (const list of [folders, grid]) list.replaceChildren();
    const links = [];
    for (const path of listing.paths) {
      if (path.endsWith("/")) addFolderLink(folders, path.slice(folder.length, -1), path);
      else links.push(addFile(grid, (after = path), folder));
    }
    if (document.activeElement === more) links[0]?.focus({ preventScroll: true });
    const shown = grid.children.length;
    limit = PAGE_LENGTH;
    saveState({ ...(search && { search }), ...(shown > PAGE_LENGTH && { shown: `${shown}` }) });
    const count = listing.images && countText(listing.images, "image");
    parts.location.textContent = [listing.location, count].filter(Boolean).join(" · ");
    parts.finder.hidden = !listing.can_list;
    parts.opener.hidden = listing.can_list && listing.complete;
    more.textContent = "Show more";
    more.hidden = !listing.more;
    note.textContent = noteFor(listing, search);
    note.hidden = !note.textContent;
  }

  const loadMore = latestOnly(
    load,
    (error) => {
      note.textContent = messageOf(error);
      more.textContent = "Try again";
      note.hidden = more.hidden = parts.opener.hidden = false;
    },
    pageSignal,
  );

  parts.name.textContent = lastName(folder) || "Source";
  document.title = `${parts.name.textContent} · bmmv`;
  showTrail(parts.trail, folder);
  searchField.oninput = debounced(() => {
    [search, after] = [searchField.value.trim(), undefined];
    loadMore();
  });
  parts.opener.onsubmit = (event) => {
    event.preventDefault();
    location.hash = optionsLink(folder + pathField.value.trim().replace(/^\/+/, ""));
  };
  more.onclick = loadMore;
  await loadMore();
}
