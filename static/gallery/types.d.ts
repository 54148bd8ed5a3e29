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
  /** What comes between the gallery's own URL and the path of an image with imgix's options. */
  prefix: string;
  source: boolean;
  presets: string[];
  signed: boolean;
  /** The limits on the URLs that the gallery offers. There are none where it signs them. */
  widths: number[];
  only_presets: boolean;
  needs_pass: boolean;
  has_pass: boolean;
}

/** The answer of GET /gallery/files. A folder's path ends in a slash. */
export interface SourceListing {
  location: string;
  can_list: boolean;
  paths: string[];
  more: boolean;
  /** How many there are on all pages together. */
  images: number;
  /** False if the server stopped reading the source before its end. */
  complete: boolean;
}

/** The answer of GET /gallery/file: a file of the source, or an upload. */
export interface Original extends Extent {
  /** Added by the page. */
  path: string;
  name: string;
  bytes: number | null;
  format: string | null;
  frames: number;
  /** Of a PDF. */
  pages: number;
}

/** The answer of GET /gallery/status. Times are in Unix seconds. */
export interface Status {
  since: number;
  pictures: number;
  sent_bytes: number;
  original_bytes: number;
  hits: number;
  misses: number;
  queue: { running: number; waiting: number; background: number; uploads: number | null };
  errors: { time: number; status: number; url: string; detail: string }[];
}

/** The options of a URL. */
export type Options = Record<string, string | number | undefined>;

/** A text to copy. */
export interface Snippet {
  title: string;
  note?: string;
  text: string;
}

/** The options form's values, by field name. */
export type Values = Record<string, string>;

export interface Field {
  /** The option's name in the URL. */
  name: string;
  label: string;
  /** A text field unless it has this, `range` or `choices`. */
  checkbox?: true;
  range?: [least: number, most?: number];
  /** The text for each value. */
  choices?: [value: string, text: string][];
  initial?: string;
  placeholder?: string;
  hint?: string;
  wide?: true;
  /** Whether it has an effect, given the fields before it. If not, it is hidden. */
  when?: (values: Values) => unknown;
  /** Keeps it in view while it has no effect, with this reason. */
  needs?: string;
}

export interface FieldGroup {
  title?: string;
  note?: string;
  when?: Field["when"];
  /** Whether it starts unfolded even when none of its fields is set. */
  open?: true;
  fields: Field[];
}

/** What an upload's page shows: the file's first bytes, or one size. With neither, the whole. */
export interface Choice {
  length?: number;
  size?: string;
}

export type DecoderName = "wasm" | "server";

/** The elements of a template, by their data-part. */
export type Parts = Record<string, HTMLElement>;

/** Draws the picture that the first bytes of a file hold, or nothing if they are too few. */
export type FirstBytesPainter = (length: number) => Promise<ImageBitmap | undefined>;

/** Pixels of one size, and where they lie in it. */
export interface Patch {
  bitmap: ImageBitmap;
  reduction: number;
  rect: Rect;
}

export interface TileSource {
  fetchedBytes: number;
  /** Covers at least `rect`, which is in full-size pixels. */
  patch(reduction: number, rect: Rect): Promise<Patch>;
}
