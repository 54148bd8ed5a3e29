// What the options page offers to copy. Each snippet gives the picture that the page shows.
/** @import { Extent } from "../../viewer/types.js" */
/** @import { Options, Original, Snippet, Values } from "../types.js" */
/** @import { Result } from "./result.js" */
import { call } from "../common/api.js";
import { imgixUrl, isLimited, publicUrl, setup } from "../common/setup.js";
import { curlSnippet, elementSnippets, iiifSnippets, imgSnippet } from "../common/snippets.js";
import { queryOf, serverUrl } from "../common/urls.js";
import { ACCEPT } from "./result.js";

/** Of two that give the same width, the earlier is used. */
const DENSITIES = [1, 0.5, 2, 1.5];
const ENDINGS = { jpeg: "jpg", "svg+xml": "svg", "x-bmmv": "bmmv", plain: "txt" };

/**
 * Whether the options only resize the whole picture and choose its encoding.
 * @param {Values} options
 */
const showsWhole = ({ fit = "clip", auto = "format", ...others }) =>
  ["clip", "max"].includes(fit) &&
  auto === "format" &&
  Object.keys(others).every((name) => ["w", "h", "fm", "q", "score"].includes(name));

/**
 * The options that give the same picture at other densities, by rising width.
 * @param {Original} original
 * @param {Values} options
 * @param {Extent} shown
 * @returns {Promise<[width: number, options: Options][]>}
 */
async function atDensities(original, options, shown) {
  const dpr = Number(options.dpr ?? 1);
  // dpr multiplies a size, so there must be one.
  const box = options.w || options.h || options.preset ? {} : { w: Math.round(shown.width / dpr) };
  const tried = DENSITIES.map((by) => (by === 1 ? options : { ...box, ...options, dpr: dpr * by }));
  // The server knows best what its limits, a preset and the image's own size make of each.
  const body = new Blob([JSON.stringify(tried.map(queryOf))], { type: "application/json" });
  /** @type {([number, number] | null)[]} */
  const sizes = await call("POST", serverUrl("gallery/sizes", { path: original.path }), { body });
  const found = new Map([[shown.width, tried[0]]]);
  for (const [index, size] of sizes.entries()) {
    if (!size || !sizes[0]) continue;
    const scale = size[0] / sizes[0][0];
    const width = Math.round(scale * shown.width);
    const keepsShape = Math.abs(size[1] - scale * sizes[0][1]) <= 2;
    const isEnlarged = scale > 1 && size[0] * size[1] > original.width * original.height;
    // Text and margins grow with dpr, even where the picture cannot.
    const isInStep = Math.abs(size[0] - DENSITIES[index] * sizes[0][0]) <= 2;
    const looksAlike = isInStep || showsWhole(options) || (isLimited() && !options.preset);
    if (keepsShape && looksAlike && !isEnlarged && !found.has(width))
      found.set(width, tried[index]);
  }
  return [...found].sort(([a], [b]) => a - b);
}

/**
 * @param {Original} original
 * @param {Values} options
 * @param {Result} result
 */
function curlFor({ path, name }, options, { type, width, height, isNegotiated }) {
  const [title, url] = ["Download with curl", imgixUrl(path, options)];
  // The server may choose another format the next time, so it names the file.
  if (isNegotiated) {
    return curlSnippet(title, url, "-OJ", "-H", `Accept: ${ACCEPT}`);
  }
  const [, kind] = type.split("/");
  const stem = name
    .replace(/\.\w+$/, "")
    .replace(/[^\p{L}\p{N}_]+/gu, "-")
    .replace(/^-|-$/g, "");
  // The size keeps it from overwriting the original.
  const file = [stem, width ? `${width}x${height}` : "result"].filter(Boolean).join("-");
  return curlSnippet(title, url, "-o", `${file}.${Reflect.get(ENDINGS, kind) ?? kind}`);
}

/**
 * @param {Original} original
 * @param {Values} options
 * @param {Result} result
 */
async function htmlFor(original, options, { type, width, height }) {
  /** @param {Options} each */
  const url = (each) => imgixUrl(original.path, each);
  const dpr = options.w || options.h ? Number(options.dpr ?? 1) : 1;
  const [across, down] = [width, height].map((side) => Math.max(1, Math.round(side / dpr)));
  const shown = { name: original.name, width: across, height: down };
  if (type.includes("svg")) return [await imgSnippet(shown, url(options), [])];

  const densities = await atDensities(original, options, { width, height });
  const snippets = [];
  if (!type.endsWith("bmmv")) {
    /** @type {[number, string][]} */
    const candidates = densities.map(([pixels, each]) => [pixels, url(each)]);
    snippets.push(await imgSnippet(shown, url(options), candidates));
  }
  // The element shows only stills.
  if (original.frames > 1 && !options.frame && /gif|webp|avif/.test(type)) return snippets;

  const auto = options.auto?.split(",").filter((each) => each !== "format") ?? [];
  /** @param {Options} each */
  const bmmv = (each) => url({ ...each, auto: auto.join(), fm: "bmmv" });
  const fallback = url(
    options.fm === "bmmv" ? { ...options, fm: "", auto: ["format", ...auto].join() } : options,
  );
  const urls =
    showsWhole(options) && !options.q && !options.score && !setup.only_presets
      ? {
          anyWidth: bmmv({}),
          single: url({ fm: "bmmv", w: across }),
          double: url({ fm: "bmmv", w: 2 * across }),
        }
      : { single: bmmv(options), double: bmmv(densities[densities.length - 1][1]) };
  return [...snippets, ...(await elementSnippets(shown, { ...urls, fallback }))];
}

/**
 * @param {Values} options
 * @returns {Snippet}
 */
function presetFor({ preset, ...options }) {
  const added = preset ? ` Start it with the options of ${preset}.` : "";
  return {
    title: "Visitors need a preset for this picture",
    note: `This server limits what they may ask for. Add this line under [presets] in its config file, restart it, and choose the preset here.${added}`,
    text: `my-preset = "${queryOf(options)}"`,
  };
}

/**
 * @param {Original} original
 * @param {Values} options
 * @param {Result} result
 * @returns {Promise<Snippet[]>}
 */
export async function snippetsFor(original, options, result) {
  if (result.isOwnersOnly) return [presetFor(options)];
  const isRaster = result.width && !result.type.includes("svg");
  return [
    { title: "URL", text: await publicUrl(imgixUrl(original.path, options)) },
    ...(result.width ? await htmlFor(original, options, result) : []),
    await curlFor(original, options, result),
    ...(isRaster && showsWhole(options) ? iiifSnippets(original.path) : []),
  ];
}
