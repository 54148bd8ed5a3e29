// What the server has saved, how its cache and queue are doing, and its last errors.
/** @import { Parts, Status } from "../types.js" */
import { sleep } from "../../viewer/tasks.js";
import { call, isTemporary } from "../common/api.js";
import { fromTemplate } from "../common/dom.js";
import { bytesText, countText, messageOf } from "../common/text.js";
import { serverUrl } from "../common/urls.js";

const REFRESH_MS = 2000;

/** @typedef {{ title: string, value: string, note: string }} Figure */

/** @param {number} seconds */
const timeText = (seconds) =>
  new Date(1000 * seconds).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });

/**
 * Rounded down, so that 100% means all.
 * @param {number} part
 * @param {number} whole
 */
const wholePercent = (part, whole) => `${Math.floor((100 * part) / whole)}%`;

/**
 * @param {Status} status
 * @returns {Figure}
 */
function savings({ pictures, sent_bytes: sent, original_bytes: originals }) {
  const title = "Bytes saved";
  if (!originals) return { title, value: "None yet", note: "No picture has been sent." };
  const saved = originals - sent;
  return {
    title,
    value: saved > 0 ? `${bytesText(saved)} (${wholePercent(saved, originals)})` : "None",
    note: `Sent ${countText(pictures, "picture")} in ${bytesText(sent)}. The originals would have taken ${bytesText(originals)}.`,
  };
}

/**
 * @param {Status} status
 * @returns {Figure}
 */
function hitRate({ hits, misses }) {
  return {
    title: "Cache hit rate",
    value: hits + misses ? wholePercent(hits, hits + misses) : "None yet",
    note: `${countText(hits, "request")} came from the cache, and ${misses.toLocaleString("en")} did not.`,
  };
}

/**
 * @param {Status} status
 * @returns {Figure}
 */
function queue({ queue: { running, waiting, background, uploads } }) {
  return {
    title: "Queue",
    value: running + waiting ? `${running} running, ${waiting} waiting` : "Idle",
    note: `${countText(uploads ?? 0, "upload")} to encode, and ${countText(background, "picture")} to improve when no visitor is waiting.`,
  };
}

/**
 * @param {HTMLElement} list
 * @param {Status["errors"]} errors
 */
function showErrors(list, errors) {
  list.replaceChildren();
  for (const error of errors) {
    const { status, url, time, detail } = fromTemplate("error-row", list);
    status.textContent = `${error.status}`;
    url.textContent = error.url;
    time.textContent = timeText(error.time);
    detail.textContent = error.detail;
  }
}

/**
 * @param {HTMLElement} main
 * @param {AbortSignal} signal
 */
export async function showStatus(main, signal) {
  const parts = fromTemplate("status-page", main);
  document.title = "Status · bmmv";
  /** @type {Parts[]} */
  const boxes = [];
  let shownErrors = "";

  async function update() {
    /** @type {Status} */
    const status = await call("GET", serverUrl("gallery/status"), { signal });
    parts.problem.hidden = true;
    parts.since.textContent = `Since ${timeText(status.since)}`;
    for (const [index, figure] of [savings, hitRate, queue].entries()) {
      const box = (boxes[index] ??= fromTemplate("figure", parts.figures));
      for (const [name, text] of Object.entries(figure(status))) box[name].textContent = text;
    }
    parts.noErrors.hidden = status.errors.length > 0;
    // Drawing the same list again would drop a selection in it.
    const errors = JSON.stringify(status.errors);
    if (errors !== shownErrors) showErrors(parts.errors, status.errors);
    shownErrors = errors;
  }

  async function keepUpdated() {
    while (!signal.aborted) {
      await sleep(REFRESH_MS);
      try {
        if (!document.hidden) await update();
      } catch (error) {
        parts.problem.textContent = `These figures are out of date. ${messageOf(error)}`;
        parts.problem.hidden = false;
        if (!isTemporary(error)) return;
      }
    }
  }

  await update();
  keepUpdated();
}
