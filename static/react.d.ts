import type {
  DetailedHTMLProps,
  ForwardRefExoticComponent,
  HTMLAttributes,
  RefAttributes,
} from "react";
import type { BmmvImgAttributes, BmmvImgElement, BmmvImgEventMap } from "./bmmv-img.js";

export interface BmmvImgProps
  extends
    Omit<HTMLAttributes<BmmvImgElement>, "onLoad" | "onError">,
    Omit<BmmvImgAttributes, "srcset" | "crossorigin" | "fetchpriority"> {
  srcSet?: string;
  /** The picture is on the first screen: a page from a server preloads its first bytes. */
  priority?: boolean;
  crossOrigin?: BmmvImgAttributes["crossorigin"];
  fetchPriority?: BmmvImgAttributes["fetchpriority"];
  onStage?: (event: BmmvImgEventMap["stage"]) => void;
  onLoad?: (event: BmmvImgEventMap["load"]) => void;
  onError?: (event: BmmvImgEventMap["error"]) => void;
}

export const BmmvImg: ForwardRefExoticComponent<BmmvImgProps & RefAttributes<BmmvImgElement>>;

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "bmmv-img": DetailedHTMLProps<HTMLAttributes<BmmvImgElement>, BmmvImgElement> &
        BmmvImgAttributes;
    }
  }
}
