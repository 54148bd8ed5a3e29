// Draws a sample picture, with smooth sky, hard edges, fine texture and text.

const WIDTH = 2048;
const HEIGHT = 1365;
const SHORE = 900;
const SUN = { x: 1330, y: 520 };

/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {() => number} Random */

/** The same numbers every time, so that a second try finds the first upload. */
function seededRandom() {
  let state = 20;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/**
 * @param {CanvasGradient} gradient
 * @param {string[]} colours evenly spaced
 */
function shaded(gradient, colours) {
  colours.forEach((colour, index) => gradient.addColorStop(index / (colours.length - 1), colour));
  return gradient;
}

/**
 * @param {Pen} pen
 * @param {number[][]} points
 */
function fillShape(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.fill();
}

/**
 * A height for each column, by displacing midpoints.
 * @param {Random} random
 * @param {number} level
 * @param {number} roughness
 */
function ridge(random, level, roughness) {
  let heights = Array.from({ length: 5 }, () => level + (random() - 0.5) * roughness);
  for (let swing = roughness; heights.length <= WIDTH; swing *= 0.54) {
    const coarse = heights;
    heights = coarse.flatMap((height, index) =>
      index ? [(coarse[index - 1] + height) / 2 + (random() - 0.5) * swing, height] : [height],
    );
  }
  return heights;
}

/**
 * @param {Pen} pen
 * @param {Random} random
 */
function drawSky(pen, random) {
  const dusk = ["#131c4a", "#44397f", "#c4608a", "#ffb070", "#ffe2a0"];
  pen.fillStyle = shaded(pen.createLinearGradient(0, 0, 0, SHORE - 150), dusk);
  pen.fillRect(0, 0, WIDTH, SHORE);
  for (let count = 0; count < 500; count++) {
    const y = random() ** 2 * 330;
    const side = 1 + random() * 2;
    pen.fillStyle = `rgb(255 255 255 / ${(1 - y / 330) * random()})`;
    pen.fillRect(random() * WIDTH, y, side, side);
  }
  const glow = ["#fff0c0cc", "#ffc88040", "#ffb07000"];
  pen.fillStyle = shaded(pen.createRadialGradient(SUN.x, SUN.y, 60, SUN.x, SUN.y, 480), glow);
  pen.fillRect(0, 0, WIDTH, SHORE);
  pen.fillStyle = "#fffbe6";
  pen.beginPath();
  pen.arc(SUN.x, SUN.y, 74, 0, 2 * Math.PI);
  pen.fill();
}

/**
 * @param {Pen} pen
 * @param {Random} random
 * @param {number} x
 * @param {number} foot
 * @param {number} height
 */
function drawPine(pen, random, x, foot, height) {
  const tiers = Math.ceil(height / 9);
  for (let tier = 1; tier <= tiers; tier++) {
    const y = foot - height + (tier * height) / tiers;
    const reach = () => ((tier * height) / tiers) * (0.1 + 0.14 * random());
    fillShape(pen, [
      [x, y - 22],
      [x + reach(), y + 4],
      [x, y - 2],
      [x - reach(), y + 4],
    ]);
  }
}

/**
 * @param {Pen} pen
 * @param {Random} random
 */
function drawHills(pen, random) {
  const ranges = [
    ["#a5668f", "#f3ac8c"],
    ["#714a85", "#c77f90"],
    ["#403469", "#84598a"],
  ];
  for (const [index, colours] of ranges.entries()) {
    const level = 590 + 100 * index;
    const heights = ridge(random, level, 230 - 55 * index);
    pen.fillStyle = shaded(pen.createLinearGradient(0, level - 90, 0, level + 190), colours);
    fillShape(pen, [[0, SHORE], ...heights.map((y, x) => [x, y]), [WIDTH, SHORE]]);
  }
  pen.fillStyle = "#221f47";
  for (let x = 0; x < WIDTH; x += 3 + 7 * random()) {
    drawPine(pen, random, x, SHORE, 14 + 30 * random() + 16 * Math.sin(x / 170));
  }
}

/**
 * @param {Pen} pen
 * @param {Random} random
 */
function drawLake(pen, random) {
  const above = document.createElement("canvas");
  above.width = WIDTH;
  above.height = SHORE;
  above.getContext("2d")?.drawImage(pen.canvas, 0, 0);
  for (let depth = 0; depth < HEIGHT - SHORE; depth++) {
    const ripple = Math.sin(Math.sqrt(depth) * 9 + random()) * depth * 0.04;
    const row = Math.round(SHORE - 1 - depth * 1.35 - Math.abs(ripple));
    pen.drawImage(above, 0, row, WIDTH, 1, ripple - 20, SHORE + depth, WIDTH + 40, 1);
  }
  const water = ["#1b275a30", "#101a46a0"];
  pen.fillStyle = shaded(pen.createLinearGradient(0, SHORE, 0, HEIGHT), water);
  pen.fillRect(0, SHORE, WIDTH, HEIGHT - SHORE);
}

/**
 * @param {Pen} pen
 * @param {Random} random
 */
function drawNearShore(pen, random) {
  const bank = ridge(random, 1190, 40).map((y, x) => y + (x / 85) ** 2);
  pen.fillStyle = "#0c0f26";
  fillShape(pen, [[0, HEIGHT], ...bank.map((y, x) => [x, y]), [WIDTH, HEIGHT]]);
  for (const [x, height] of [
    [70, 760],
    [230, 560],
    [365, 660],
    [500, 380],
    [600, 230],
  ]) {
    drawPine(pen, random, x, bank[x] + 10, height);
  }
  pen.fillStyle = "#fff6e0";
  pen.textAlign = "right";
  pen.font = "600 76px system-ui, sans-serif";
  pen.fillText("The whole picture, at once", WIDTH - 90, 170);
  pen.font = "20px system-ui, sans-serif";
  pen.fillText("The small print arrives last.", WIDTH - 94, 220);
}

export async function drawSample() {
  const canvas = document.createElement("canvas");
  canvas.width = WIDTH;
  canvas.height = HEIGHT;
  const pen = /** @type {Pen} */ (canvas.getContext("2d", { alpha: false }));
  const random = seededRandom();
  for (const draw of [drawSky, drawHills, drawLake, drawNearShore]) draw(pen, random);
  /** @type {Blob} */
  const png = await new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("it could not be drawn")))),
  );
  return new File([png], "Lake at dusk.png", { type: png.type });
}
