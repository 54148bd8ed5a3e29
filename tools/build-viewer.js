// Bundles static/viewer/ into static/bmmv-img.js. The result is committed, so that a Python install
// needs no Node.js. With --check, it fails if that file is out of date.

import { readFile, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { minify } from "terser";

const inStatic = (name) => fileURLToPath(new URL(`../static/${name}`, import.meta.url));
const OUTPUT = inStatic("bmmv-img.js");
const OPTIONS = { bundle: true, write: false, format: "esm", target: "es2022", minify: true };
// Properties that may have short names: the browser, the worker and the fallback know none of them.
const INNER = `activeAt alone approach ask changed close density distance draw drawings ended failure
  feed follow giveWay goal image inside layOut measure missing onchange own painted parts rank release restyle rigid shrinks
  replyEnd send showPlaceholder stop stored take user users wait want wanted wave waveEnds`;

/** After esbuild, terser saves another twentieth. */
async function squeezed(options) {
  const mangleProps = new RegExp(`^(${INNER.replace(/\s+/g, "|")})$`);
  const { outputFiles } = await build({ ...OPTIONS, mangleProps, ...options });
  const compress = { passes: 3, pure_getters: true, unsafe: true, unsafe_arrows: true };
  const { code } = await minify(outputFiles[0].text, { module: true, ecma: 2022, compress });
  return code;
}

const worker = await squeezed({ entryPoints: [inStatic("viewer/worker.js")] });

const oneFolderUp = {
  name: "one folder up",
  setup(bundler) {
    bundler.onResolve({ filter: /(server-source|srgb)\.js$/ }, ({ path }) => ({
      path: path.replace("./", "./viewer/"),
      external: true,
    }));
    bundler.onLoad({ filter: /files\.js$/ }, async ({ path }) => ({
      contents: (await readFile(path, "utf8"))
        .replaceAll('"./', '"./viewer/')
        .replaceAll('"../', '"./')
        .replace('WORKER_TEXT = ""', () => `WORKER_TEXT = ${JSON.stringify(worker)}`),
    }));
  },
};

const element = await squeezed({
  entryPoints: [inStatic("viewer/element.js")],
  plugins: [oneFolderUp],
});
// On a server, and in a page that has the element already, the script does nothing.
const bundle = `// MIT licence. Source: viewer/
if(globalThis.IntersectionObserver&&!customElements.get("bmmv-img")){${element}}
`;

if (!process.argv.includes("--check")) {
  await writeFile(OUTPUT, bundle);
} else if (bundle !== (await readFile(OUTPUT, "utf8"))) {
  console.error("static/bmmv-img.js is out of date; run `npm run build`");
  process.exitCode = 1;
}
