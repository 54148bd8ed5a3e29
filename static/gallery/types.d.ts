import type { Extent, Rect } from "../viewer/types.js";

/** The answer of GET /images/{id}. The picture's fields are set once it is ready. */
export interface Description extends Extent {
  id: string;
  status: "queued" | "ready" | "failed";
  name: string | null;
  bytes: number;
  header_bytes: number;
  method: string;
  lossless: boolean;
  warnings: string[];
  error?: string | null;
  stages: (Extent & { size: string; end: number; finished: number })[];
}

export interface Listing {
  images: Description[];
  next: string | null;
}

/** The answer of GET /gallery/setup. */
export interface Setup {
  /** What comes between the gallery's own address and a path in imgix's dialect. */
  prefix: string;
  signed: boolean;
  source: boolean;
}

/** The answer of GET /gallery/files. A folder's path ends in a slash. */
export interface SourceListing {
  location: string;
  can_list: boolean;
  paths: string[];
  more: boolean;
}

export type DecoderName = "wasm" | "server";

/** The elements of a template, by their data-part. */
export type Parts = Record<string, HTMLElement>;

/** Draws the picture that the first bytes of a file hold, or nothing if they are too few. */
export type PrefixPainter = (length: number) => Promise<ImageBitmap | undefined>;

/** Pixels of one size, and where they lie in it. */
export interface Patch {
  bitmap: ImageBitmap;
  reduction: number;
  rect: Rect;
}

export interface PatchSource {
  /** The length of each address fetched so far. */
  lengths: Map<string, number>;
  /** Covers at least `rect`, which is in full-size pixels. */
  patch(reduction: number, rect: Rect): Promise<Patch>;
}
