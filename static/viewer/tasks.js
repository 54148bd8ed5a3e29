/** @type {((value: unknown) => void)[]} */
const waiting = [];
const { port1, port2 } = new MessageChannel();
port1.onmessage = () => {
  waiting.shift()?.(0);
  if (waiting.length) port2.postMessage(0);
};

/** Waits for a task of its own, so that hundreds of elements never make one long task. */
export const nextTask = () =>
  new Promise((resolve) => waiting.push(resolve) > 1 || port2.postMessage(0));
