// Texts with a button that copies them.
/** @import { Parts, Snippet } from "../types.js" */
import { sleep } from "../../viewer/tasks.js";
import { fromTemplate } from "./dom.js";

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

/** @type {WeakMap<HTMLElement, Parts[]>} */
const boxesIn = new WeakMap();

/**
 * Makes these the snippets of `parent`. Boxes are reused, so that a button keeps the focus.
 * @param {HTMLElement} parent
 * @param {Snippet[]} snippets
 */
export function showSnippets(parent, snippets) {
  const boxes = boxesIn.get(parent) ?? [];
  boxesIn.set(parent, boxes);
  for (const { root } of boxes.splice(snippets.length)) root.remove();
  for (const [index, snippet] of snippets.entries()) {
    const { title, note, code, copy } = (boxes[index] ??= fromTemplate("snippet", parent));
    title.textContent = snippet.title;
    note.textContent = snippet.note ?? "";
    // Writing the same text again would drop a selection in it.
    if (code.textContent !== snippet.text) code.textContent = snippet.text;
    copy.title = `Copy: ${snippet.title}`;
    copy.onclick = () => copyCode(copy, code);
  }
  parent.inert = false;
}

/**
 * Keeps the snippets from being copied until `showSnippets` has brought them up to date.
 * @param {HTMLElement} parent
 */
export const markOutdated = (parent) => (parent.inert = true);
