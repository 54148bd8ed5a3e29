/** @import { Description } from "../types.js" */
import { serverUrl } from "../common/urls.js";

/**
 * Whether the browser's decoder has the image's method.
 * @param {Description} image
 */
export const browserDecodes = (image) => image.method === "bmmv";

/**
 * A <bmmv-img> of an image on this server.
 * @param {Description} image
 * @param {Record<string, string>} attributes
 */
export function elementFor(image, attributes) {
  const element = document.createElement("bmmv-img");
  const all = {
    src: serverUrl(`images/${image.id}.bmmv`),
    width: image.width,
    height: image.height,
    decoder: browserDecodes(image) ? "auto" : "server",
    ...attributes,
  };
  for (const [name, value] of Object.entries(all)) element.setAttribute(name, `${value}`);
  return element;
}
