/** @import { Description } from "../types.js" */
import { deleteUpload } from "../common/api.js";
import { confirmed, find } from "../common/dom.js";
import { messageOf, nameOf } from "../common/text.js";

/**
 * Asks, then deletes. Tells whether the image is gone.
 * @param {Description} image
 */
export async function offerToDelete(image) {
  const dialog = find("#delete-dialog", HTMLDialogElement);
  const problem = find(".error", HTMLElement, dialog);
  find("[data-part=name]", HTMLElement, dialog).textContent = nameOf(image);
  problem.hidden = true;
  while (await confirmed(dialog)) {
    try {
      await deleteUpload(image.id);
      return true;
    } catch (error) {
      problem.textContent = messageOf(error);
      problem.hidden = false;
    }
  }
  return false;
}
