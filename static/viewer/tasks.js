// A screenful of elements starts in one task, but hundreds never make one long task.
const BATCH = 16;

/** @type {((value: unknown) => void)[]} */
const waiting = [];
const { port1, port2 } = new MessageChannel();

function runBatch() {
  for (const resolve of waiting.splice(0, BATCH)) resolve(0);
  if (waiting.length) port2.postMessage(0);
}

port1.onmessage = runBatch;
// The elements that are in the page already do not wait for a frame to be rendered.
queueMicrotask(runBatch);

/** Waits until the script that is running has ended. */
export const nextTask = () =>
  new Promise((resolve) => waiting.push(resolve) > 1 || port2.postMessage(0));

/** @param {number} ms */
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms, true));
