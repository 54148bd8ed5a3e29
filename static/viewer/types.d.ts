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
  opaque: boolean;
  /** It has a sharp layer. */
  sharp: boolean;
  /** Where its chunks start. */
  start: number;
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
  /** It was the network's. */
  temporary?: boolean;
}

/** What is thrown, with what its catchers need to know. */
export interface Failure extends Error {
  /** A later try may succeed. */
  temporary?: boolean;
  /** Of the HTTP reply. */
  status?: number;
  /** The file was replaced between two requests. */
  changed?: boolean;
}

/** A download, as the link sees it. */
export interface LinkUser {
  /** 0 on the screen, 1 near it, and 2 far from it. */
  distance(): number;
  /** When it last asked for bytes, or got some. */
  activeAt: number;
  /** How often its picture has been drawn. */
  drawings: number;
  /** The bytes that it still wants, or NaN until it knows. */
  missing(): number;
  /** Gives up its requests, and queues them again. */
  giveWay(): void;
}

/** What the worker is asked. A job with no `bytes`, `rect` or `type` frees the decoder. */
export interface Job {
  id: number;
  /** Which of the two decoders does the job. */
  sharp: boolean;
  bytes?: Uint8Array;
  reduction?: number;
  rect?: Rect;
  /** What to reduce the drawing to. Without it, the reply has its bare pixels. */
  extent?: Extent;
  /** The drawing's pixels, if they have been drawn already. */
  pixels?: Uint8Array<ArrayBuffer>;
  /** The media type to write the last drawing in. */
  type?: string;
}

export interface Reply {
  header?: Header;
  bitmap?: ImageBitmap;
  pixels?: Uint8Array<ArrayBuffer>;
  file?: Blob;
  fault?: Fault;
}

/** What the worker holds for one decoder. */
export interface Session {
  decoder: number;
  colorSpace?: PredefinedColorSpace;
  drawing?: ImageData;
}

/** The exports of bmmv.wasm, as codec/core/bmmv.h declares them. */
export type Core = {
  memory: WebAssembly.Memory;
  /** Missing from the first release, which a browser may still hold. */
  bmmv_reduce?: (...words: number[]) => number;
} & Record<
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

/** The element's content box, in device pixels. */
export interface Box extends Extent {
  /** Its `object-fit`. */
  fit: string;
  /** Its width is the layout's, not that of the `width` attribute. */
  fluid: boolean;
}

/** A URL from `src` or `srcset`. */
export interface Candidate {
  url: string;
  /** The number in its descriptor. */
  rank: number;
  /** Its pixels to a CSS pixel. */
  density: number;
}

/** What a file is read and drawn for. */
export interface Aim {
  /** The bytes to read. */
  goal: number;
  /** The stored picture, and the last of its sizes to announce. */
  stored: Extent;
  target: number;
  /** The reduction of the stored picture that a rendition's full size stands for. */
  shift: number;
  /** The file's size to draw last, and what to reduce it to. */
  reduction: number;
  extent: Extent;
}

/** Gives the picture on show as a file of a media type. */
export type Keeper = (type: string) => Promise<Blob | undefined>;

/** The element, as a source of pictures sees it. */
export interface View {
  /** The smallest reduction announced so far, or Infinity. */
  reached: number;
  /** The bytes that the picture on show was drawn from. 0 if it is not the one that is wanted. */
  drawn: number;
  box(): Box;
  distance: LinkUser["distance"];
  /** Whether the page has no other element. */
  alone(): boolean;
  /** Whether the URL is from `srcset`. */
  listed(): boolean;
  /** The reduction that the `size` attribute names. */
  fixed(): number | undefined;
  quality(): number | undefined;
  request(): RequestInit;
  /** Takes the stored picture's size, and the size that the box has if nothing else sets it. */
  learn(stored: Extent, own: Extent): void;
  paint(picture: ImageBitmap | HTMLImageElement, bytes: number): void;
  /** Says that what was painted last will stay. */
  keep(fileOf: Keeper, opaque: boolean): void;
  announce(reduction: number, stored: Extent, bytes: number, decoder: Stage["decoder"]): void;
}

export interface Source {
  /** The picture's name, with no extension. */
  name: string;
  /** A URL at which a server has the picture in a format that browsers read. */
  ordinary?: string;
  /** Paints until the box has what it needs. It keeps its bytes for later. */
  show(signal: AbortSignal): Promise<void>;
}
