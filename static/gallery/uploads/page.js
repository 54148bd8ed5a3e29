// The uploads, newest first, under the place to add more.
/** @import { Description } from "../types.js" */
import { hasStatus, listUploads, whenEncoded } from "../common/api.js";
import { find, fromTemplate } from "../common/dom.js";
import { imageLink, saveState, uploadsLink, withState } from "../common/navigation.js";
import { bytesText, extentText, messageOf, nameOf } from "../common/text.js";
import { debounced, latestOnly } from "../common/timing.js";
import { offerToDelete } from "./delete-dialog.js";
import { elementFor } from "./element.js";
import { chooseFiles } from "./file-input.js";
import { choices, followUploads, uploadFiles } from "./queue.js";

const PAGE_LENGTH = 24;
const SEARCH_PAGE_LENGTH = 500;
// A picture that is longer than this is shown whole, since a crop would show little of it.
const MOST_CROPPED_RATIO = 2.2;

/** @type {Map<string, string>} The cursor of the page before each, since cursors run one way. */
const newerCursors = new Map();

/**
 * Without case or accents.
 * @param {string} text
 */
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/**
 * A page of the uploads whose names hold every word of `search`.
 * @param {string} search
 * @param {string} cursor
 * @param {AbortSignal} signal
 */
async function findUploads(search, cursor, signal) {
  if (!search) return listUploads(PAGE_LENGTH, cursor, signal);
  const words = folded(search).split(/\s+/);
  const images = [];
  /** @type {string | null} */
  let next = cursor;
  while (next !== null && images.length < PAGE_LENGTH) {
    const page = await listUploads(SEARCH_PAGE_LENGTH, next, signal);
    images.push(
      ...page.images.filter((image) => words.every((word) => folded(nameOf(image)).includes(word))),
    );
    next = page.next;
  }
  return { images, next };
}

/**
 * @param {HTMLElement} grid
 * @param {Description} image
 * @param {() => void} onChange
 * @param {AbortSignal} signal
 */
function addCard(grid, image, onChange, signal) {
  const { root, link, thumb, name, facts, remove } = fromTemplate("card", grid);
  link.setAttribute("href", imageLink(image.id));
  name.textContent = name.title = nameOf(image);
  remove.setAttribute("aria-label", `Delete ${nameOf(image)}`);
  remove.onclick = async () => (await offerToDelete(image)) && onChange();
  if (image.status === "ready") {
    const { width, height } = image;
    thumb.append(elementFor(image, { alt: "", loading: "lazy" }));
    thumb.classList.toggle("whole", Math.max(width / height, height / width) > MOST_CROPPED_RATIO);
    facts.textContent = `${extentText(image)} · ${bytesText(image.bytes)}`;
  } else if (image.status === "queued") {
    thumb.textContent = "Encoding…";
    // An upload that is cancelled or damaged is withdrawn, and is then a 404.
    whenEncoded(image, signal).then(onChange, (error) => {
      if (hasStatus(error, 404)) onChange();
      else thumb.textContent = messageOf(error);
    });
  } else {
    thumb.textContent = "Failed";
    facts.textContent = facts.title = messageOf(image.error ?? "it could not be encoded");
  }
  return root;
}

/**
 * Only the default method has a lossless mode, so each choice rules out the other.
 * @param {HTMLElement} form
 */
function bindChoices(form) {
  const quality = find("[name=quality]", HTMLSelectElement, form);
  const method = find("[name=method]", HTMLSelectElement, form);
  const update = () => {
    Object.assign(choices, { quality: quality.value, method: method.value });
    find("[value=lossless]", HTMLOptionElement, quality).disabled = method.value !== "";
    for (const each of method.options) each.disabled = !!each.value && quality.value === "lossless";
  };
  quality.value = choices.quality;
  method.value = choices.method;
  form.onchange = update;
  update();
}

/**
 * @param {HTMLElement} main
 * @param {URLSearchParams} state
 * @param {AbortSignal} pageSignal
 */
export async function showUploads(main, state, pageSignal) {
  const parts = fromTemplate("uploads-page", main);
  const { grid, empty, noMatch, problem, newer, older } = parts;
  const field = find("input", HTMLInputElement, parts.finder);
  let search = (field.value = state.get("search") ?? "");
  let cursor = state.get("after") ?? "";
  /** @type {Map<string, HTMLElement>} Cards stay as they are across a refresh. */
  const cards = new Map();

  /** @param {string} after */
  const stateAt = (after) => ({ ...(search && { search }), ...(after && { after }) });

  /** @param {Description[]} images */
  function showCards(images) {
    const focused = [...grid.children].findIndex((card) => card.contains(document.activeElement));
    const wanted = new Map(images.map((image) => [`${image.id} ${image.status}`, image]));
    for (const [key, card] of cards) {
      if (!wanted.has(key) && cards.delete(key)) card.remove();
    }
    for (const [index, [key, image]] of [...wanted].entries()) {
      const card = cards.get(key) ?? addCard(grid, image, refresh, pageSignal);
      cards.set(key, card);
      if (grid.children[index] !== card) grid.children[index].before(card);
    }
    if (focused >= 0 && !grid.contains(document.activeElement)) {
      const neighbour = grid.children[focused] ?? grid.lastElementChild;
      (neighbour?.querySelector("a") ?? parts.choose).focus();
    }
  }

  /** @param {AbortSignal} signal */
  async function load(signal) {
    const { images, next } = await findUploads(search, cursor, signal);
    const newerLink = withState(uploadsLink(), stateAt(newerCursors.get(cursor) ?? ""));
    if (cursor && !images.length) return location.replace(newerLink);
    showCards(images);
    problem.hidden = true;
    empty.hidden = images.length > 0 || search !== "";
    noMatch.hidden = images.length > 0 || search === "";
    parts.finder.hidden = !empty.hidden && document.activeElement !== field;
    newer.hidden = !cursor;
    newer.setAttribute("href", newerLink);
    older.hidden = !next;
    if (next) {
      older.setAttribute("href", withState(uploadsLink(), stateAt(next)));
      newerCursors.set(next, cursor);
    }
  }

  const refresh = latestOnly(
    load,
    (error) => {
      parts.cause.textContent = messageOf(error);
      problem.hidden = false;
    },
    pageSignal,
  );

  bindChoices(parts.options);
  field.oninput = debounced(() => {
    if (pageSignal.aborted) return;
    [search, cursor] = [field.value.trim(), ""];
    saveState(stateAt(cursor));
    refresh();
  });
  parts.choose.onclick = chooseFiles;
  parts.again.onclick = refresh;
  parts.sample.onclick = async () => {
    const { drawSample } = await import("./sample.js");
    uploadFiles([await drawSample()]);
  };
  followUploads({ refresh, showsNewest: () => !search && !cursor }, pageSignal);
  // Another tab may have added or deleted some.
  document.addEventListener(
    "visibilitychange",
    () => !document.hidden && problem.hidden && refresh(),
    { signal: pageSignal },
  );
  await refresh();
}
