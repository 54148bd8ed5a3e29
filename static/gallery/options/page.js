// Trying imgix's options on a file of the source, or on an upload.
/** @import { Original, Parts } from "../types.js" */
/** @import { Result } from "./result.js" */
import { sleep } from "../../viewer/tasks.js";
import { call } from "../common/api.js";
import { markOutdated, showSnippets } from "../common/copy-box.js";
import { fromTemplate } from "../common/dom.js";
import { showMessage } from "../common/message.js";
import { imageLink, saveState } from "../common/navigation.js";
import { checkServer, imgixUrl, publicUrl, setup } from "../common/setup.js";
import { bytesText, countText, extentText, messageOf } from "../common/text.js";
import { debounced, latestOnly } from "../common/timing.js";
import { serverUrl } from "../common/urls.js";
import { showTrail } from "../source/trail.js";
import { groupsFor } from "./fields.js";
import { OptionsForm, optionsFor } from "./form.js";
import { fetchResult } from "./result.js";
import { snippetsFor } from "./snippets.js";

const UPLOAD_ID = /^[0-9a-f]{32}$/;
// A draft is asked for again after each of these pauses, until the final picture has replaced it.
const DRAFT_PAUSES_MS = [1500, 2000, 4000, 8000, 16000];

/**
 * @param {string} path
 * @param {AbortSignal} signal
 * @returns {Promise<Original>}
 */
async function describeOriginal(path, signal) {
  const about = await call("GET", serverUrl("gallery/file", { path }), { signal });
  return { ...about, path, name: about.name || `Image ${path.slice(0, 8)}` };
}

/** @param {Original} original */
function factsOf(original) {
  const { bytes, format, frames, pages } = original;
  return [
    extentText(original),
    bytes && bytesText(bytes),
    format?.toUpperCase(),
    frames > 1 && countText(frames, "frame"),
    pages && countText(pages, "page"),
  ]
    .filter(Boolean)
    .join(" · ");
}

/** @param {Result} result */
function captionFor(result) {
  const { width, type, bytes, isDraft, isOwnersOnly } = result;
  return [
    width ? extentText(result) : type.startsWith("image/") && "This browser cannot show it",
    bytesText(bytes),
    type,
    isDraft && "a quick draft, which the server will improve",
    isOwnersOnly && "visitors would get an error (see below)",
  ]
    .filter(Boolean)
    .join(" · ");
}

/**
 * Keeps the picture, the snippets and the page's URL in step with the form.
 * @param {Parts} parts
 * @param {Original} original
 * @param {URLSearchParams} state
 * @param {AbortSignal} pageSignal
 */
function followForm(parts, original, state, pageSignal) {
  const { stage, caption, snippets } = parts;
  const form = new OptionsForm(parts.form, groupsFor(setup, original), state);
  const { path } = original;
  let values = form.read();
  let mayBeReplaced = false;

  /**
   * Tells whether it showed a draft.
   * @param {AbortSignal} signal
   */
  async function show(signal) {
    const drawn = values;
    const options = optionsFor(drawn);
    const result = await fetchResult(await publicUrl(imgixUrl(path, options)), stage, signal);
    const offered = await snippetsFor(original, options, result);
    if (signal.aborted || drawn !== values) return result.element.remove();
    while (result.element.previousSibling) result.element.previousSibling.remove();
    stage.removeAttribute("aria-busy");
    caption.textContent = captionFor(result);
    caption.classList.toggle("error", result.isOwnersOnly);
    showSnippets(snippets, offered);
    parts.use.hidden = false;
    return result.isDraft;
  }

  /** @param {AbortSignal} signal */
  async function update(signal) {
    saveState(form.state);
    if (mayBeReplaced) original = await describeOriginal(path, signal);
    mayBeReplaced = false;
    parts.facts.textContent = factsOf(original);
    const pauses = [...DRAFT_PAUSES_MS];
    while ((await show(signal)) && pauses.length) await sleep(pauses.shift() ?? 0);
  }

  const redraw = latestOnly(
    update,
    (error) => {
      caption.textContent = form.explain(error);
      caption.classList.add("error");
      stage.setAttribute("aria-busy", "true");
      showSnippets(snippets, []);
      parts.use.hidden = true;
      checkServer();
    },
    pageSignal,
  );
  const redrawSoon = debounced(redraw);
  parts.form.oninput = () => {
    values = form.read();
    stage.setAttribute("aria-busy", "true");
    markOutdated(snippets);
    redrawSoon();
  };
  parts.form.onsubmit = (event) => event.preventDefault();
  // The owner may have replaced the file in another window.
  const onReturn = () => {
    mayBeReplaced = true;
    redrawSoon();
  };
  addEventListener("focus", onReturn, { signal: pageSignal });
  redraw();
}

/**
 * @param {HTMLElement} main
 * @param {string} path or an upload's id
 * @param {URLSearchParams} state
 * @param {AbortSignal} signal
 */
export async function showOptions(main, path, state, signal) {
  try {
    const original = await describeOriginal(path, signal);
    const parts = fromTemplate("options-page", main);
    document.title = `${(parts.name.textContent = original.name)} · bmmv`;
    parts.back.hidden = !UPLOAD_ID.test(path);
    parts.back.setAttribute("href", imageLink(path));
    if (parts.back.hidden) showTrail(parts.trail, path);
    followForm(parts, original, state, signal);
  } catch (error) {
    if (!signal.aborted) showMessage(main, "This image cannot be shown", messageOf(error));
  }
}
