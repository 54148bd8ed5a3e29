// The links to the folders above a path.
import { folderLink } from "../common/navigation.js";

/**
 * @param {HTMLElement} list
 * @param {string} text
 * @param {string} folder
 */
export function addFolderLink(list, text, folder) {
  const link = list
    .appendChild(document.createElement("li"))
    .appendChild(document.createElement("a"));
  Object.assign(link, { textContent: text, href: folderLink(folder) });
}

/**
 * @param {HTMLElement} trail
 * @param {string} path
 */
export function showTrail(trail, path) {
  const names = path.replace(/\/$/, "").split("/").slice(0, -1);
  if (path) addFolderLink(trail, "Source", "");
  for (const [index, name] of names.entries()) {
    addFolderLink(trail, name, `${names.slice(0, index + 1).join("/")}/`);
  }
}
