/** @import { Parts } from "../types.js" */

/**
 * An element that the page is known to have.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [within]
 */
export function find(selector, type, within = document) {
  const element = within.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`the page lacks ${selector}`);
  return element;
}

/**
 * The elements inside `parent`, by their data-part.
 * @param {ParentNode} parent
 * @returns {Parts}
 */
export function partsOf(parent) {
  const elements = [...parent.querySelectorAll("[data-part]")];
  return Object.fromEntries(elements.map((each) => [each.getAttribute("data-part"), each]));
}

/**
 * Appends a copy of a template, and gives its parts.
 * @param {string} id
 * @param {Element} parent
 * @returns {Parts}
 */
export function fromTemplate(id, parent) {
  const copy = document.importNode(find(`template#${id}`, HTMLTemplateElement).content, true);
  const parts = { root: find("*", HTMLElement, copy), ...partsOf(copy) };
  parent.append(copy);
  return parts;
}

/**
 * Shows a dialog, and tells whether its "yes" button closed it.
 * @param {HTMLDialogElement} dialog
 * @returns {Promise<boolean>}
 */
export function confirmed(dialog) {
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => (dialog.onclose = () => resolve(dialog.returnValue === "yes")));
}

/**
 * Marks one of a group's buttons as pressed, or none.
 * @param {Element} group
 * @param {Element} [pressed]
 */
export function press(group, pressed) {
  for (const button of group.children) button.setAttribute("aria-pressed", `${button === pressed}`);
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {ImageBitmap} [bitmap] with none, the canvas is cleared
 */
export function paint(canvas, bitmap) {
  canvas.width = bitmap?.width ?? 1;
  canvas.height = bitmap?.height ?? 1;
  canvas.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap ?? null);
}

/**
 * Calls `start` once, when the element first comes on screen.
 * @param {Element} element
 * @param {AbortSignal} signal
 * @param {() => void} start
 */
export function whenSeen(element, signal, start) {
  const observer = new IntersectionObserver((entries) => {
    if (!entries.some((entry) => entry.isIntersecting)) return;
    observer.disconnect();
    start();
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}
