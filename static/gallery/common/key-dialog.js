// The server's key: asked for when a request is refused, and kept for the life of the tab.
import { confirmed, find } from "./dom.js";

const ITEM = "bmmv-key";
const dialog = find("#key-dialog", HTMLDialogElement);
const forget = find("#forget-key", HTMLButtonElement);

/** @type {Promise<boolean> | undefined} Requests that are refused together share one question. */
let question;

export const storedKey = () => sessionStorage.getItem(ITEM);

async function ask() {
  const input = find("input", HTMLInputElement, dialog);
  input.value = "";
  find(".error", HTMLElement, dialog).hidden = storedKey() === null;
  const given = await confirmed(dialog);
  if (given) sessionStorage.setItem(ITEM, input.value.trim());
  else sessionStorage.removeItem(ITEM);
  forget.hidden = !given;
  return given;
}

/** Whether the person gave a key. */
export const askForKey = () => (question ??= ask().finally(() => (question = undefined)));

forget.hidden = storedKey() === null;
forget.onclick = async () => {
  sessionStorage.removeItem(ITEM);
  await fetch("gallery/pass", { method: "DELETE" }).catch(() => {});
  location.reload();
};
