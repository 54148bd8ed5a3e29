// Keeps the pictures on the screen in step. A frame can take longer than a drawing, so showing each
// drawing at once would hold up the pictures that are still behind.

/** @import { LinkUser } from "./types.js" */
import { users } from "./link.js";

const PATIENCE_MS = 150;

/** @type {Promise<unknown> | undefined} Shared by the drawings that are waiting. */
let frame;
/** @type {(value?: unknown) => void} */
let release;

/**
 * Counts a drawing, and waits a little for the pictures that have had fewer.
 * @param {LinkUser} user
 */
export async function inStep(user) {
  user.drawings++;
  frame ??= new Promise((resolve) => setTimeout((release = resolve), PATIENCE_MS));
  if ([...users].every((other) => other.drawings >= user.drawings || other.distance())) release();
  await frame;
  frame = undefined;
}
