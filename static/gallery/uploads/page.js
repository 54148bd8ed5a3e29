/** @import { Description } from "../types.js" */
import { list, settled } from "../common/api.js";
import { offerToDelete } from "./delete-dialog.js";
import { find, stamp } from "../common/dom.js";
import { embed } from "./element.js";
import { uploadsPage } from "../common/setup.js";
import { bytesText, extentText, messageOf, nameOf } from "../common/text.js";
import { coalesced } from "../common/timing.js";
import { choices, chooseFiles, uploadFiles } from "./queue.js";

// A picture that is longer than this is shown whole, since a crop would show little of it.
const MOST_CROPPED_RATIO = 2.2;

/** @type {Map<string, string>} The page that led to each page, since cursors run only one way. */
const newerPages = new Map();

/**
 * @param {HTMLElement} grid
 * @param {Description} image
 * @param {() => void} onChange
 * @param {AbortSignal} signal
 */
function addCard(grid, image, onChange, signal) {
  const { root, link, thumb, name, facts, remove } = stamp("card", grid);
  link.setAttribute("href", `#/images/${image.id}`);
  name.textContent = name.title = nameOf(image);
  remove.setAttribute("aria-label", `Delete ${nameOf(image)}`);
  remove.onclick = async () => {
    if (!(await offerToDelete(image))) return;
    (root.nextElementSibling ?? root.previousElementSibling)?.querySelector("a")?.focus();
    onChange();
  };
  if (image.status === "ready") {
    const { width, height } = image;
    thumb.append(embed(image, { alt: "", loading: "lazy" }));
    thumb.classList.toggle("whole", Math.max(width / height, height / width) > MOST_CROPPED_RATIO);
    facts.textContent = `${extentText(image)} · ${bytesText(image.bytes)}`;
  } else if (image.status === "queued") {
    thumb.textContent = "Encoding…";
    settled(image, signal).then(onChange, () => {});
  } else {
    thumb.textContent = "Failed";
    facts.textContent = messageOf(image.error ?? "it could not be encoded");
  }
  return root;
}

/** @param {HTMLElement} form */
function bindOptions(form) {
  for (const name of /** @type {const} */ (["quality", "method"])) {
    const select = find(`[name=${name}]`, HTMLSelectElement, form);
    select.value = choices[name];
    select.onchange = () => (choices[name] = select.value);
  }
}

/**
 * @param {HTMLElement} main
 * @param {string | undefined} cursor
 * @param {AbortSignal} signal
 */
export async function showHome(main, cursor, signal) {
  const parts = stamp("home", main);
  const { grid, empty, problem, newer, older } = parts;
  const here = cursor ? `#/after/${cursor}` : uploadsPage();
  /** @type {Map<string, HTMLElement>} Cards stay as they are across a refresh, focus included. */
  const cards = new Map();

  const refresh = coalesced(
    async () => {
      const { images, next } = await list(cursor && decodeURIComponent(cursor), signal);
      const wanted = new Map(images.map((image) => [`${image.id} ${image.status}`, image]));
      for (const [key, card] of cards) {
        if (!wanted.has(key) && cards.delete(key)) card.remove();
      }
      for (const [index, [key, image]] of [...wanted].entries()) {
        const card = cards.get(key) ?? addCard(grid, image, refresh, signal);
        cards.set(key, card);
        if (grid.children[index] !== card) grid.children[index].before(card);
      }
      if (cursor && !images.length) location.replace(newerPages.get(here) ?? uploadsPage());
      problem.hidden = true;
      empty.hidden = images.length > 0;
      older.hidden = !next;
      if (next) {
        const there = `#/after/${encodeURIComponent(next)}`;
        older.setAttribute("href", there);
        newerPages.set(there, here);
      }
    },
    (error) => {
      parts.cause.textContent = messageOf(error);
      problem.hidden = false;
    },
  );

  bindOptions(parts.options);
  newer.hidden = !cursor;
  newer.setAttribute("href", newerPages.get(here) ?? uploadsPage());
  parts.choose.onclick = chooseFiles;
  parts.again.onclick = refresh;
  parts.sample.onclick = async () => {
    const { drawSample } = await import("./sample.js");
    uploadFiles([await drawSample()]);
  };
  addEventListener("gallerychange", refresh, { signal });
  await refresh();
}
