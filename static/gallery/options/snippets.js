// What the options page offers to copy. Each snippet gives the picture that the page shows.
/** @import { Extent } from "../../viewer/types.js" */
/** @import { Options, Original, Snippet, Values } from "../types.js" */
/** @import { Result } from "./result.js" */
import { imgixUrl, publicUrl } from "../common/setup.js";
import { curlSnippet, elementSnippets, iiifSnippets, imgSnippet } from "../common/snippets.js";
import { ACCEPT } from "./result.js";

const DENSITIES = [0.5, 1, 1.5, 2];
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
 * The same picture at other densities, as far as the original has the pixels.
 * @param {Original} original
 * @param {Values} options
 * @param {Extent} shown
 * @returns {Map<number, Options>}
 */
function atDensities(original, options, shown) {
  const most = Math.max(1, Math.min(original.width / shown.width, original.height / shown.height));
  const dpr = Number(options.dpr ?? 1);
  // dpr multiplies the size that was asked for, which under some fits is more than was given.
  const smaller = ["max", "min"].includes(options.fit) || !(options.w || options.h);
  const box = smaller && {
    w: Math.round(shown.width / dpr),
    h: options.h && Math.round(shown.height / dpr),
  };
  return new Map(
    DENSITIES.filter((density) => density <= most).map((density) => [
      density,
      density === 1 ? options : { ...options, ...box, dpr: dpr * density },
    ]),
  );
}

/**
 * @param {Original} original
 * @param {Values} options
 * @param {Result} result
 */
function curlFor({ path, name }, options, { type, width, height }) {
  const [, kind] = type.split("/");
  const stem = name
    .replace(/\.\w+$/, "")
    .replace(/[^\p{L}\p{N}_]+/gu, "-")
    .replace(/^-|-$/g, "");
  // The size keeps it from overwriting the original.
  const file = [stem, width ? `${width}x${height}` : "result"].filter(Boolean).join("-");
  const ending = Reflect.get(ENDINGS, kind) ?? kind;
  const flags = options.auto?.includes("format") ? ["-H", `Accept: ${ACCEPT}`] : [];
  return curlSnippet("Download with curl", imgixUrl(path, options), `${file}.${ending}`, flags);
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

  const densities = atDensities(original, options, { width, height });
  const snippets = [];
  if (!type.endsWith("bmmv")) {
    /** @type {[number, string][]} */
    const candidates = [...densities].map(([by, each]) => [Math.round(by * width), url(each)]);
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
    showsWhole(options) && !options.q && !options.score
      ? {
          anyWidth: bmmv({}),
          single: url({ fm: "bmmv", w: across }),
          double: url({ fm: "bmmv", w: 2 * across }),
        }
      : { single: bmmv(options), double: bmmv([...densities.values()].at(-1) ?? options) };
  return [...snippets, ...(await elementSnippets(shown, { ...urls, fallback }))];
}

/**
 * @param {Original} original
 * @param {Values} options
 * @param {Result} result
 * @returns {Promise<Snippet[]>}
 */
export async function snippetsFor(original, options, result) {
  const isRaster = result.width && !result.type.includes("svg");
  return [
    { title: "URL", text: await publicUrl(imgixUrl(original.path, options)) },
    ...(result.width ? await htmlFor(original, options, result) : []),
    await curlFor(original, options, result),
    ...(isRaster && showsWhole(options) ? iiifSnippets(original.path) : []),
  ];
}
