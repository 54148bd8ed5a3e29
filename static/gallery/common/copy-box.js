import { stamp } from "./dom.js";
import { sleep } from "./timing.js";

const COPIED_MS = 1500;

/**
 * @param {HTMLElement} button
 * @param {HTMLElement} code
 */
async function copyCode(button, code) {
  try {
    await navigator.clipboard.writeText(code.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    // Pages without HTTPS have no navigator.clipboard.
    getSelection()?.selectAllChildren(code);
    button.textContent = document.execCommand("copy") ? "Copied" : "Selected";
  }
  await sleep(COPIED_MS);
  button.textContent = "Copy";
}

/**
 * Appends a text with a button that copies it, and gives the text's element.
 * @param {HTMLElement} parent
 * @param {string} name
 * @param {string} [text]
 */
export function addSnippet(parent, name, text = "") {
  const { title, code, copy } = stamp("snippet", parent);
  title.textContent = name;
  code.textContent = text;
  copy.title = `Copy: ${name}`;
  copy.onclick = () => copyCode(copy, code);
  return code;
}
