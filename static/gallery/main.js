// Routes: #/ and #/after/CURSOR are the grid, and #/images/ID is an image's page.
import "../bmmv-img.js";
import { find } from "./dom.js";
import { showHome } from "./home.js";
import { showImage } from "./image-page.js";
import { acceptUploads } from "./uploads.js";

const main = find("main", HTMLElement);
let page = new AbortController();
/** @type {string | undefined} The image whose page should play as soon as it opens. */
let fresh;

async function route() {
  page.abort();
  const { signal } = (page = new AbortController());
  const [, kind, value] = /^#\/(images|after)\/(.+)/.exec(location.hash) ?? [];
  const autoplay = value === fresh;
  fresh = undefined;
  main.replaceChildren();
  document.title = "bmmv";
  if (kind === "images") await showImage(main, value, autoplay, signal);
  else await showHome(main, value, signal);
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
  } else {
    dispatchEvent(new Event("gallerychange"));
  }
});

route();
