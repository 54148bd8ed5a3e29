/** @param {number} milliseconds */
export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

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
