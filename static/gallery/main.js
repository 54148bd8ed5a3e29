// Routes: #/uploads and #/after/CURSOR are the grid, #/images/ID is an upload's page, #/source/FOLDER/
// is a folder of the source, and #/try/PATH tries options. #/ is the source, or else the grid.
import "../bmmv-img.js";
import { find } from "./common/dom.js";
import { showHome } from "./uploads/page.js";
import { showImage } from "./image/page.js";
import { showMessage } from "./common/message.js";
import { loadSetup, setup, uploadsPage } from "./common/setup.js";
import { showSource } from "./source/page.js";
import { messageOf } from "./common/text.js";
import { showTry } from "./options/page.js";
import { acceptUploads } from "./uploads/queue.js";

const main = find("main", HTMLElement);
let page = new AbortController();
/** @type {string | undefined} The image whose page should play as soon as it opens. */
let fresh;

async function route() {
  page.abort();
  const { signal } = (page = new AbortController());
  const [, kind, value] =
    /^#\/(images|after|source|try|uploads)(?:\/(.+))?/.exec(location.hash) ?? [];
  const autoplay = value === fresh;
  fresh = undefined;
  main.replaceChildren();
  document.title = "bmmv";
  try {
    await loadSetup();
    if (signal.aborted) return;
    for (const link of document.querySelectorAll(".top [data-source]")) {
      link.toggleAttribute("hidden", !setup.source);
    }
    const path = decodeURIComponent(value ?? "");
    if (kind === "images") await showImage(main, path, autoplay, signal);
    else if (kind === "try") await showTry(main, path, signal);
    else if (setup.source && (!kind || kind === "source")) await showSource(main, path, signal);
    else await showHome(main, kind === "after" ? value : undefined, signal);
  } catch (error) {
    if (!signal.aborted) showMessage(main, "The gallery cannot be shown", messageOf(error));
  }
}

addEventListener("hashchange", async () => {
  scrollTo(0, 0);
  await route();
  main.querySelector("h1")?.focus({ preventScroll: true });
});

acceptUploads((image, alone) => {
  if (alone) {
    fresh = image.id;
    const hash = `#/images/${image.id}`;
    if (location.hash === hash) route();
    else location.hash = hash;
  } else if (main.querySelector(".browsing")) {
    location.hash = uploadsPage();
  } else {
    dispatchEvent(new Event("gallerychange"));
  }
});

route();
