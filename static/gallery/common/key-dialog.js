// The API key: asked for when a request gets a 401, and kept for the life of the tab.
import { confirmed, find } from "./dom.js";

const ITEM = "bmmv-key";
const dialog = find("#key-dialog", HTMLDialogElement);
const forget = find("#forget-key", HTMLButtonElement);

/** @type {Promise<void> | undefined} Requests that fail together share one question. */
let question;
let answers = 0;

/** The key, and how often the dialog has been answered. */
export const keyState = () => ({ key: sessionStorage.getItem(ITEM), answers });

async function ask() {
  const input = find("input", HTMLInputElement, dialog);
  input.value = "";
  find(".error", HTMLElement, dialog).hidden = keyState().key === null;
  const given = await confirmed(dialog);
  if (given) sessionStorage.setItem(ITEM, input.value.trim());
  else sessionStorage.removeItem(ITEM);
  forget.hidden = !given;
  answers++;
}

/**
 * Tells whether there is a new key to try. A 401 for a request that left before the dialog was last
 * answered says nothing about that answer, so it asks no second time.
 * @param {ReturnType<typeof keyState>} sentWith
 */
export async function keyAfterRejection(sentWith) {
  if (sentWith.answers === answers) question ??= ask().finally(() => (question = undefined));
  await question;
  return keyState().key !== null;
}

forget.hidden = keyState().key === null;
forget.onclick = async () => {
  sessionStorage.removeItem(ITEM);
  await fetch("gallery/pass", { method: "DELETE" }).catch(() => {});
  location.reload();
};
