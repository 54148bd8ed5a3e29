// Shares the network link between a page's pictures.
//
// A server sends one whole reply after another. So pictures are asked for in three waves: enough to
// show each, enough to make each clear, and the rest. Those off the screen wait for those on it.

/** @import { LinkUser } from "./types.js" */
import { nextTask } from "./tasks.js";

export const LAST_WAVE = 2;
// A download that gets nothing for this long holds up no others.
const PATIENCE_MS = 1500;
// In the link's speed, each chunk counts for this much of the next.
const FADING = 0.9;

/** @type {Set<LinkUser>} The downloads whose pictures have not had their last drawing. */
export const users = new Set();
/** @type {{ user: LinkUser, wave: number, send: () => void }[]} */
let queue = [];
let planned = false;
let timer = 0;
let recentMs = 0;
let recentBytes = 1;
export let lastByteAt = 0;

/** Looks again at what may be sent, once the elements that are starting have asked too. */
export async function replan() {
  if (planned) return;
  planned = true;
  await nextTask();
  const now = performance.now();
  for (const { user } of queue) user.activeAt = now;
  let nearest = Infinity;
  for (const user of users) {
    if (now - user.activeAt < PATIENCE_MS) nearest = Math.min(nearest, user.distance());
  }
  for (const user of users) if (user.distance() > nearest) user.giveWay();
  queue = queue
    .sort((a, b) => a.wave - b.wave)
    .filter(({ user, send }) => user.distance() > nearest || send());
  planned = false;
  clearTimeout(timer);
  if (queue.length) timer = setTimeout(replan, PATIENCE_MS / 3);
}

/**
 * Waits until a request may be sent. After `withdraw`, that is never.
 * @param {LinkUser} user
 * @param {number} wave
 * @returns {Promise<void>}
 */
export function turnFor(user, wave) {
  user.activeAt = performance.now();
  replan();
  return new Promise((send) =>
    wave || user.distance() ? queue.push({ user, wave, send }) : send(),
  );
}

/**
 * @param {LinkUser} user
 * @param {number} count
 */
export function noteBytes(user, count) {
  const now = performance.now();
  recentMs = FADING * recentMs + now - Math.max(lastByteAt, user.activeAt);
  recentBytes = FADING * recentBytes + count;
  lastByteAt = user.activeAt = now;
}

/**
 * How long some bytes will take. With none, all that the pictures on the screen still want.
 * @param {number} bytes
 */
export function msToCome(bytes) {
  if (bytes <= 0) {
    bytes = 0;
    for (const user of users) if (!user.distance()) bytes += user.missing() || 0;
  }
  return (bytes * recentMs) / recentBytes;
}

/**
 * Drops the requests that it has waiting.
 * @param {LinkUser} user
 */
export function withdraw(user) {
  queue = queue.filter((request) => request.user !== user);
}
