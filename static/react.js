"use client";

/** @import { ForwardedRef } from "react" */
/** @import { BmmvImgElement } from "./bmmv-img.js" */
/** @import { BmmvImgProps } from "./react.js" */
import { createElement, forwardRef, useEffect, useImperativeHandle, useRef } from "react";
import "./bmmv-img.js";
import { boxHolder, fallback, preloads, removeBoxHolders } from "./react-server.js";

/**
 * React binds neither `onLoad` nor `onError` on a custom element.
 * @param {BmmvImgProps} props
 * @param {ForwardedRef<BmmvImgElement>} outer
 */
function render(props, outer) {
  const { onStage, onLoad, onError, className, srcSet, crossOrigin, ...others } = props;
  const { priority, fetchPriority = priority ? "high" : undefined, children, ...rest } = others;
  const inner = useRef(/** @type {BmmvImgElement | null} */ (null));
  const handlers = useRef({ onStage, onLoad, onError });
  const heard = useRef(false);
  if (!inner.current) removeBoxHolders();
  useImperativeHandle(outer, () => /** @type {BmmvImgElement} */ (inner.current), []);
  useEffect(() => {
    handlers.current = { onStage, onLoad, onError };
  });
  useEffect(() => {
    const element = /** @type {BmmvImgElement} */ (inner.current);
    const listening = new AbortController();
    const options = { signal: listening.signal };
    element.addEventListener("stage", (event) => handlers.current.onStage?.(event), options);
    element.addEventListener("load", (event) => handlers.current.onLoad?.(event), options);
    element.addEventListener("error", (event) => handlers.current.onError?.(event), options);
    // In a page from the server, the picture may end before React listens. Setting `src` again
    // repeats a failure, with its cause.
    if (!heard.current && element.complete && element.currentSrc) {
      if (element.naturalWidth) element.dispatchEvent(new CustomEvent("load"));
      else element.setAttribute("src", element.src);
    }
    heard.current = true;
    return () => listening.abort();
  }, []);
  const attributes = {
    ...rest,
    ref: inner,
    class: className,
    srcset: srcSet,
    crossorigin: crossOrigin,
    fetchpriority: fetchPriority,
    // The element gives itself a role and a label.
    suppressHydrationWarning: true,
  };
  return createElement(
    "bmmv-img",
    attributes,
    boxHolder(props),
    fetchPriority === "high" && preloads(props),
    children ?? fallback(props),
  );
}

export const BmmvImg = forwardRef(render);
BmmvImg.displayName = "BmmvImg";
