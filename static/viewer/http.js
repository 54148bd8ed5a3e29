// Reading replies, and asking again after a fault.

/** @import { Extent, Failure } from "./types.js" */
import { sleep } from "./tasks.js";

const RETRIES = 4;
const BUSY_RETRIES = 60;

/**
 * The stored picture's size, which a server gives only with a picture that it has drawn.
 * @param {Headers} [headers]
 * @returns {Extent | undefined}
 */
export function storedExtent(headers) {
  const [width, height] = headers?.get("Bmmv-Natural-Size")?.split("x") ?? [];
  return width ? { width: +width, height: +height } : undefined;
}

/**
 * Throws if the reply is an error.
 * @param {Response} response
 */
export async function accepted(response) {
  const { ok, status, url, headers } = response;
  if (ok) return response;
  const detail = (await response.json().catch(() => null))?.detail;
  throw Object.assign(new Error(detail ?? `${url} answered ${status}`), {
    status,
    temporary: status >= 500 || status === 429,
    wait: Number(headers.get("Retry-After")) * 1000,
  });
}

/**
 * Repeats `attempt` after faults that may pass. A change in `progress` starts the count again.
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {AbortSignal} signal
 * @param {() => number} [progress]
 */
export async function persist(attempt, signal, progress) {
  for (let tries = 0; ; tries++) {
    const before = progress?.();
    try {
      return await attempt();
    } catch (error) {
      signal.throwIfAborted();
      if (progress?.() !== before) tries = 0;
      const failure = /** @type {Failure & { wait?: number }} */ (error);
      const { wait } = failure;
      if (!(failure.temporary ??= true) || tries >= (wait ? BUSY_RETRIES : RETRIES)) throw error;
      await sleep(wait || 100 * 3 ** tries);
    }
  }
}

/**
 * A copy of the chunks' bytes between two offsets.
 * @param {Uint8Array[]} chunks
 */
export function joined(chunks, start = 0, end = chunks.reduce((sum, c) => sum + c.length, 0)) {
  const bytes = new Uint8Array(end - start);
  let at = 0;
  for (const chunk of chunks) {
    if (at < end && at + chunk.length > start) {
      bytes.set(chunk.subarray(Math.max(0, start - at), end - at), Math.max(0, at - start));
    }
    at += chunk.length;
  }
  return bytes;
}
