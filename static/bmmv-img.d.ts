/** A fraction of the stored picture's pixels. Smaller powers of four work too. */
export type Size = "full" | "1/4" | "1/16" | "1/64" | `1/${number}`;

export interface Stage {
  size: Size;
  width: number;
  height: number;
  /** What it took to reach this size. */
  bytes: number;
  decoder: "wasm" | "server";
}

export interface BmmvImgEventMap extends Omit<HTMLElementEventMap, "load" | "error"> {
  stage: CustomEvent<Stage>;
  load: CustomEvent<null>;
  error: CustomEvent<{ message: string }>;
}

/** The attributes, as they are spelt in HTML. */
export interface BmmvImgAttributes {
  src?: string;
  srcset?: string;
  sizes?: string;
  alt?: string;
  width?: number | string;
  height?: number | string;
  /** The look to aim for at the box's size: a SSIMULACRA 2 score from 1 to 100. */
  quality?: number | string;
  /** Shows this size of the stored picture, whatever the box needs. */
  size?: Size | "";
  decoder?: "auto" | "wasm" | "server" | "";
  /** A URL, usually a data URI, to show until the first bytes are drawn. */
  placeholder?: string;
  loading?: "eager" | "lazy" | "";
  crossorigin?: "anonymous" | "use-credentials" | "";
  fetchpriority?: "high" | "low" | "auto" | "";
}

type Reflected = Omit<BmmvImgAttributes, "width" | "height" | "crossorigin" | "fetchpriority">;

export interface BmmvImgElement extends HTMLElement, Required<Reflected> {
  width: number;
  height: number;
  crossOrigin: string;
  fetchPriority: string;
  readonly complete: boolean;
  readonly currentSrc: string;
  readonly naturalWidth: number;
  readonly naturalHeight: number;
  addEventListener<Type extends keyof BmmvImgEventMap>(
    type: Type,
    listener: (this: BmmvImgElement, event: BmmvImgEventMap[Type]) => unknown,
    options?: boolean | AddEventListenerOptions,
  ): void;
  addEventListener(...parameters: Parameters<EventTarget["addEventListener"]>): void;
  removeEventListener<Type extends keyof BmmvImgEventMap>(
    type: Type,
    listener: (this: BmmvImgElement, event: BmmvImgEventMap[Type]) => unknown,
    options?: boolean | EventListenerOptions,
  ): void;
  removeEventListener(...parameters: Parameters<EventTarget["removeEventListener"]>): void;
}

declare global {
  interface HTMLElementTagNameMap {
    "bmmv-img": BmmvImgElement;
  }
}
