// Feeds each file in small pieces, and writes its four sizes as RGBA to standard output.
import { readFileSync } from "node:fs";
import process from "node:process";

const PIECE = 97;
const [module, ...files] = process.argv.slice(2);
const { exports: core } = (await WebAssembly.instantiate(readFileSync(module))).instance;

for (const file of files) {
  const bytes = readFileSync(file);
  const decoder = core.bmmv_decoder_new(1e8);
  const at = core.bmmv_allocate(bytes.length);
  new Uint8Array(core.memory.buffer, at).set(bytes);
  for (let fed = 0; fed < bytes.length; fed += PIECE) {
    core.bmmv_decoder_feed(decoder, at + fed, Math.min(PIECE, bytes.length - fed));
  }
  const sides = [...new Uint32Array(core.memory.buffer, core.bmmv_decoder_header(decoder), 2)];
  for (const reduction of [3, 2, 1, 0]) {
    const [width, height] = sides.map((side) => Math.ceil(side / 2 ** reduction));
    const pixels = core.bmmv_allocate(width * height * 4);
    core.bmmv_decoder_render(decoder, reduction, 0, 0, width, height, 4, pixels);
    process.stdout.write(new Uint8Array(core.memory.buffer, pixels, width * height * 4).slice());
    core.bmmv_release(pixels);
  }
  core.bmmv_release(at);
  core.bmmv_decoder_free(decoder);
}
