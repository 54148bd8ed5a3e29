// A folder of the source.
/** @import { SourceListing } from "../types.js" */
import { address, call } from "../common/api.js";
import { find, stamp } from "../common/dom.js";
import { escapePath, imgixAddress } from "../common/setup.js";
import { messageOf } from "../common/text.js";
import { coalesced } from "../common/timing.js";

const THUMBNAIL = { w: 540, h: 360, fit: "min", fm: "webp", frame: 1 };

/** @param {string} folder empty, or with a slash at its end */
export const folderPage = (folder) => (folder ? `#/source/${escapePath(folder)}` : "#/");

/**
 * @param {HTMLElement} parent
 * @param {string} text
 * @param {string} href
 */
function addLink(parent, text, href) {
  const item = parent.appendChild(document.createElement("li"));
  Object.assign(item.appendChild(document.createElement("a")), { textContent: text, href });
}

/**
 * Links to the top of the source and to each folder above a path.
 * @param {HTMLElement} trail
 * @param {string} path
 */
export function showTrail(trail, path) {
  const names = path.replace(/\/$/, "").split("/").slice(0, -1);
  if (path) addLink(trail, "Source", "#/");
  for (const [index, name] of names.entries()) {
    addLink(trail, name, folderPage(`${names.slice(0, index + 1).join("/")}/`));
  }
}

/** @param {string} path */
export const lastName = (path) => path.replace(/\/$/, "").replace(/.*\//s, "");

/**
 * @param {HTMLElement} grid
 * @param {string} path
 */
function addFile(grid, path) {
  const { link, thumb, name } = stamp("file-card", grid);
  const picture = find("img", HTMLImageElement, thumb);
  link.setAttribute("href", `#/try/${escapePath(path)}`);
  name.textContent = name.title = lastName(path);
  picture.onerror = () => (thumb.textContent = "Cannot be shown");
  picture.src = imgixAddress(path, THUMBNAIL);
}

/**
 * @param {HTMLElement} main
 * @param {string} folder
 * @param {AbortSignal} signal
 */
export async function showSource(main, folder, signal) {
  const parts = stamp("source", main);
  const { folders, grid, more, note } = parts;
  const field = find("input", HTMLInputElement, parts.opener);
  /** @type {string | undefined} */
  let after;

  const loadMore = coalesced(
    async () => {
      if (after && more.hidden) return;
      /** @type {SourceListing} */
      const listing = await call("GET", address("gallery/files", { folder, after }), { signal });
      for (const path of listing.paths) {
        if (path.endsWith("/")) addLink(folders, lastName(path), folderPage(path));
        else addFile(grid, path);
      }
      after = listing.paths.at(-1) ?? after;
      parts.location.textContent = listing.location;
      more.textContent = "Show more";
      more.hidden = !listing.more;
      note.hidden = Boolean(after);
      note.textContent = listing.can_list
        ? "This folder holds no images."
        : "A web server's files cannot be listed. Open one by its path.";
    },
    (error) => {
      note.textContent = messageOf(error);
      more.textContent = "Try again";
      note.hidden = more.hidden = false;
    },
  );

  parts.name.textContent = lastName(folder) || "Source";
  document.title = `${parts.name.textContent} · bmmv`;
  showTrail(parts.trail, folder);
  parts.opener.onsubmit = (event) => {
    event.preventDefault();
    location.hash = `#/try/${escapePath(folder + field.value.trim().replace(/^\/+/, ""))}`;
  };
  more.onclick = loadMore;
  await loadMore();
}
