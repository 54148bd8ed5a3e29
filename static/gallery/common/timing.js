/**
 * Wraps slow work so that it never overlaps itself: calls made meanwhile become one more run.
 * @param {() => Promise<void>} work
 * @param {(error: unknown) => void} onError
 */
export function coalesced(work, onError) {
  let running = false;
  let due = false;
  return async () => {
    due = true;
    if (running) return;
    running = true;
    while (due) {
      due = false;
      await work().catch(onError);
    }
    running = false;
  };
}

/**
 * Calls `step` with the seconds gone by, on each frame, while it returns true.
 * @param {(seconds: number) => boolean} step
 */
export function animate(step) {
  const start = performance.now();
  const frame = () => step((performance.now() - start) / 1000) && requestAnimationFrame(frame);
  frame();
}

/**
 * Wraps work so that it runs only once the calls have paused.
 * @param {() => void} work
 * @param {number} [milliseconds] by default, a pause in typing
 */
export function debounced(work, milliseconds = 200) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, milliseconds);
  };
}

/**
 * Wraps slow work so that each call aborts the one before it.
 * @param {(signal: AbortSignal) => Promise<void>} work
 * @param {(error: unknown) => void} onError not called for work that was aborted
 * @param {AbortSignal} outer aborts every call
 */
export function latestOnly(work, onError, outer) {
  let current = new AbortController();
  outer.addEventListener("abort", () => current.abort());
  return async () => {
    current.abort();
    if (outer.aborted) return;
    const { signal } = (current = new AbortController());
    await work(signal).catch((error) => signal.aborted || onError(error));
  };
}
