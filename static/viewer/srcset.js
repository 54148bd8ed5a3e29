// Chooses among the candidates of `srcset`, as a browser does for an <img>.

/** @import { Candidate } from "./types.js" */

// A URL may hold commas, but does not end in one.
const CANDIDATE = /([^\s,]\S*?)(?:\s+([\d.]+)([wx])|,*(?=\s|$))/g;
// A length with or without a media condition. Only a condition has a word after a bracket.
const SIZE = /^(?:(.*?\))\s+(?!and|or))?((?:[\d.]|[a-z]+\(|auto).*)/s;

/**
 * The width in CSS pixels that `sizes` gives.
 * @param {string} sizes
 * @param {(length: string) => number} measure gives NaN for what is no length
 */
function slotWidth(sizes, measure) {
  let entry = "";
  for (const piece of sizes.split(",")) {
    entry += piece;
    if (entry.split("(").length > entry.split(")").length) {
      entry += ",";
      continue;
    }
    const [, condition = "", length = ""] = SIZE.exec(entry.trim()) ?? [];
    if (matchMedia(condition).matches && measure(length) >= 0) return measure(length);
    entry = "";
  }
  return innerWidth;
}

/**
 * The first candidate that is as dense as the screen, or else the densest.
 * @param {string} src
 * @param {string} srcset
 * @param {string} sizes
 * @param {(length: string) => number} measure
 * @returns {Candidate}
 */
export function choose(src, srcset, sizes, measure) {
  let slot = 0;
  const candidates = [...srcset.matchAll(CANDIDATE)].map(([, url, number = 1, unit]) => ({
    url,
    rank: +number,
    density: unit === "w" ? +number / (slot ||= slotWidth(sizes, measure) || 1) : +number,
  }));
  if ((src && !slot) || !candidates.length) candidates.push({ url: src, rank: 1, density: 1 });
  candidates.sort((a, b) => a.rank - b.rank);
  const dense = candidates.find(({ density }) => density >= devicePixelRatio);
  return dense ?? /** @type {Candidate} */ (candidates.at(-1));
}
