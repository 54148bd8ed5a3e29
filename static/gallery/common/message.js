import { fromTemplate } from "./dom.js";

/**
 * Replaces the page with a notice.
 * @param {HTMLElement} main
 * @param {string} title
 * @param {string} text
 */
export function showMessage(main, title, text) {
  main.replaceChildren();
  const parts = fromTemplate("message", main);
  parts.title.textContent = title;
  parts.text.textContent = text;
  // A link to the page that is already open would do nothing.
  parts.home.onclick = () => ["", "#/"].includes(location.hash) && location.reload();
}
