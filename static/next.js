// A loader for next/image. It runs in the browser too, so it never holds a signing key.

// Stands in for the site's own host, which a loader is not told.
const SITE = "http://site.invalid";

/** @param {string} prefix */
const asFolder = (prefix) => new URL(prefix, SITE).href.replace(/\/?$/, "/");

/** @type {typeof import("./next.d.ts").createLoader} */
export function createLoader(base, { sources = {} } = {}) {
  if (typeof base !== "string" || !/^(https?:\/)?\/[^?#]*$/.test(base)) {
    throw new TypeError(`give the server's URL, such as https://host/i or /i, not ${base}`);
  }
  const root = base.replace(/\/?$/, "/");
  const routes = [
    ...Object.entries(sources).map(([name, prefix]) => ({
      prefix: asFolder(prefix),
      folder: name && `${name}/`,
    })),
    { prefix: asFolder(root), folder: "" },
  ].sort((a, b) => b.prefix.length - a.prefix.length);

  return ({ src, width, quality }) => {
    const url = new URL(src, SITE);
    const location = url.origin + url.pathname;
    // An imported picture is in Next.js's build, so the server's main source does not have it.
    const inMainSource = url.origin === SITE && !url.pathname.includes("/_next/static/");
    const route =
      routes.find(({ prefix }) => location.startsWith(prefix)) ??
      (inMainSource && { prefix: `${SITE}/`, folder: "" });
    if (!route) return src;
    const path = root + route.folder + location.slice(route.prefix.length);
    return `${path}?${resized(url, width, quality)}`;
  };
}

/**
 * The query of `url`, at another width.
 * @param {URL} url
 * @param {number} width
 * @param {number} [quality]
 */
function resized(url, width, quality) {
  const options = new URLSearchParams(url.search);
  // Any change would break the signature.
  if (options.has("s")) return url.search.slice(1);
  // Next.js adds its deployment's id, which would only split the cache.
  options.delete("dpl");
  if (options.has("preset")) return options.toString();

  const ratio =
    Number(options.get("h") ?? options.get("height")) /
    Number(options.get("w") ?? options.get("width"));
  for (const name of ["dpr", "h", "height", "width"]) options.delete(name);
  options.set("w", String(width));
  if (ratio > 0 && ratio < Infinity) {
    // h=1 would be the whole height.
    options.set("h", String(Math.max(Math.round(width * ratio), 2)));
  }
  if (quality) options.set("q", String(quality));
  if (!options.has("fit")) options.set("fit", options.has("ar") ? "crop" : "max");
  if (!options.has("fm") && !options.getAll("auto").join().includes("format")) {
    options.append("auto", "format");
  }
  options.sort();
  return options.toString();
}
