// Shows the page that the URL names:
//   #/source/FOLDER/   a folder of the source      #/uploads     the uploads
//   #/try/PATH         an image's options          #/images/ID   an upload
//   #/status           what the server has done
//   #/                 the top of the source, or the uploads if there is no source
import "../bmmv-img.js";
import { isTemporary } from "./common/api.js";
import { find } from "./common/dom.js";
import { showMessage } from "./common/message.js";
import { currentPage, leavePlace, restorePlace } from "./common/navigation.js";
import { checkServer, loadSetup, setup, watchServer } from "./common/setup.js";
import { messageOf } from "./common/text.js";
import { showImage } from "./image/page.js";
import { showOptions } from "./options/page.js";
import { showFolder } from "./source/page.js";
import { showStatus } from "./status/page.js";
import { acceptFiles } from "./uploads/file-input.js";
import { showUploads } from "./uploads/page.js";

const main = find("main", HTMLElement);
let page = new AbortController();

/** @param {AbortSignal} signal */
function drawPage(signal) {
  const { kind, path, state } = currentPage();
  if (kind === "images") return showImage(main, path, state, signal);
  if (kind === "try") return showOptions(main, path, state, signal);
  if (kind === "status") return showStatus(main, signal);
  if (setup.source && (!kind || kind === "source")) return showFolder(main, path, state, signal);
  return showUploads(main, state, signal);
}

/** @param {unknown} error */
function showFailure(error) {
  page.abort();
  showMessage(main, "The gallery cannot be shown", messageOf(error));
  if (isTemporary(error)) checkServer();
}

async function showPage(moveFocus = false) {
  page.abort();
  const { signal } = (page = new AbortController());
  leavePlace();
  main.replaceChildren();
  document.title = "bmmv";
  try {
    await loadSetup();
    signal.throwIfAborted();
    for (const link of document.querySelectorAll(".top [data-source]")) {
      link.toggleAttribute("hidden", !setup.source);
    }
    await drawPage(signal);
    if (!signal.aborted) restorePlace(main, moveFocus);
  } catch (error) {
    if (!signal.aborted) showFailure(error);
  }
}

// hashchange comes later, and until then the old page would write its state into the new one's URL.
addEventListener("popstate", () => showPage(true));
// A picture's error event does not bubble.
main.addEventListener("error", () => checkServer(), true);
watchServer(showPage, showFailure);
acceptFiles();
showPage();
