// A reduction is the number of times that each side is halved: 0 is full size, 3 is 1/64.

export interface Extent {
  width: number;
  height: number;
}

export interface Rect extends Extent {
  x: number;
  y: number;
}

/** The header of the latest part fed. Offsets count from the first byte of the first part. */
export interface Header extends Extent {
  /** The size that the part was cut for. */
  reduction: number;
  region: Rect;
  /** By reduction: where each size shows well, and where it is finished. */
  ends: number[];
  finished: number[];
  area: Extent;
}

export interface Fault {
  message: string;
  /** The bytes may be good, and the server may be able to draw them. */
  unsupported: boolean;
}

/** What the worker is asked. A job with neither `bytes` nor `rect` frees the decoder. */
export interface Job {
  id: number;
  bytes?: Uint8Array;
  reduction?: number;
  rect?: Rect;
}

export interface Reply {
  header?: Header;
  bitmap?: ImageBitmap;
  fault?: Fault;
}

/** The exports of bmmv.wasm, as codec/core/bmmv.h declares them. */
export type Core = { memory: WebAssembly.Memory } & Record<
  | "bmmv_allocate"
  | "bmmv_release"
  | `bmmv_decoder_${"new" | "free" | "feed" | "header" | "render"}`,
  (...words: number[]) => number
>;

export interface Stage extends Extent {
  size: string;
  bytes: number;
  decoder: "wasm" | "server";
}

/** The element, as a source of pictures sees it. */
export interface View {
  /** The smallest reduction announced so far, or Infinity. */
  reached: number;
  /** The reduction that the `size` attribute names. */
  fixed(): number | undefined;
  /** The box's device pixels, or 0 where the picture is known to be far larger than the box. */
  pixels(): number;
  /** Takes the picture's full size, and gives the reduction that it should be shown at. */
  target(picture: Extent): number;
  paint(bitmap: ImageBitmap): void;
  announce(reduction: number, stage: Omit<Stage, "size">): void;
}

export interface Source {
  /** Paints until the target is shown, and gives its reduction. It keeps its bytes for later. */
  show(view: View, signal: AbortSignal): Promise<number>;
}
