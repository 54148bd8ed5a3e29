// Takes files from the picker, and from a drop or a paste anywhere on the page.
import { find } from "../common/dom.js";
import { uploadFiles } from "./queue.js";

const picker = find("#picker", HTMLInputElement);

export const chooseFiles = () => picker.click();

export function acceptFiles() {
  const hint = find("#drop-hint", HTMLElement);
  find("#upload", HTMLElement).onclick = chooseFiles;
  picker.onchange = () => {
    uploadFiles([...(picker.files ?? [])]);
    picker.value = "";
  };
  addEventListener("paste", (event) => uploadFiles([...(event.clipboardData?.files ?? [])]));
  addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    hint.hidden = false;
  });
  // The hint covers the window, so the pointer leaves it only by leaving the window.
  hint.ondragleave = () => (hint.hidden = true);
  addEventListener("drop", (event) => {
    hint.hidden = true;
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    uploadFiles([...event.dataTransfer.files]);
  });
}
