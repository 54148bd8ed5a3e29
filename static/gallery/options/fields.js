// The fields of the options form. docs/imgix.md and docs/edits.md say what each option does.
// Rarer options have no field, and are typed into the last one.
/** @import { Field, FieldGroup, Original, Setup, Values } from "../types.js" */

/** @typedef {(values: Values) => unknown} Condition */

const COLOUR = "such as ff8800";

/** @param {Record<string, string>} texts */
const choices = (texts) => Object.entries(texts);

/**
 * @param {string} name
 * @param {string[]} wanted
 * @returns {Condition}
 */
const is =
  (name, ...wanted) =>
  (values) =>
    wanted.includes(values[name]);

/**
 * Fields that have an effect only on a condition.
 * @param {Condition} condition
 * @param {Field[]} fields
 * @returns {Field[]}
 */
const given = (condition, fields) =>
  fields.map(({ when = () => true, ...field }) => ({
    ...field,
    when: (values) => condition(values) && when(values),
  }));

/**
 * @param {string} name
 * @param {string} label
 * @returns {Field}
 */
const plusOrMinus = (name, label) => ({ name, label, range: [-100, 100] });

/**
 * @param {string} name
 * @param {string} label
 * @returns {Field}
 */
const position = (name, label) => ({
  name,
  label,
  choices: ["top", "middle", "bottom"].flatMap((down) =>
    ["left", "center", "right"].map((across) => {
      const value = `${down},${across}`;
      /** @type {[string, string]} */
      const choice = [value === "bottom,right" ? "" : value, `${down} ${across}`];
      return choice;
    }),
  ),
});

/** @type {Field[]} */
const SIZE = [
  { name: "w", label: "Width", range: [0], initial: "800" },
  { name: "h", label: "Height", range: [0] },
  {
    name: "fit",
    label: "Fit",
    initial: "max",
    wide: true,
    choices: choices({
      max: "max: shrink to fit inside",
      clip: "clip: shrink or enlarge to fit inside",
      crop: "crop: cover the box, cut off the rest",
      min: "min: as crop, but never enlarge",
      facearea: "facearea: zoom in on a face",
      fill: "fill: fit inside, pad the rest",
      fillmax: "fillmax: as fill, but never enlarge",
      clamp: "clamp: fit inside, extend the edges",
      scale: "scale: stretch",
    }),
  },
  {
    name: "ar",
    label: "Aspect ratio",
    placeholder: "such as 16:9",
    wide: true,
    when: (values) => is("fit", "crop", "fill", "fillmax")(values) && !(values.w && values.h),
  },
  {
    name: "crop",
    label: "Crop to",
    wide: true,
    when: (values) => is("fit", "crop", "min")(values) && (values.ar || (values.w && values.h)),
    needs: "Needs the fit crop or min, and a shape to crop to",
    choices: choices({
      "": "centre",
      top: "top",
      bottom: "bottom",
      left: "left",
      right: "right",
      faces: "faces",
      entropy: "entropy: the busiest part",
      edges: "edges: the most detailed part",
      focalpoint: "focalpoint: a point that you give",
    }),
  },
  ...given(is("crop", "focalpoint"), [
    { name: "fp-x", label: "Point from the left", range: [0, 1] },
    { name: "fp-y", label: "Point from the top", range: [0, 1] },
  ]),
  ...given(is("fit", "facearea"), [
    { name: "facepad", label: "Room around the face", range: [1, 10] },
    { name: "faceindex", label: "Which face", range: [1], placeholder: "all" },
  ]),
  ...given(is("fit", "fill", "fillmax"), [
    { name: "fill", label: "Pad with", choices: choices({ "": "a colour", blur: "a blur" }) },
    { name: "fill-color", label: "Pad colour", placeholder: COLOUR, when: ({ fill }) => !fill },
  ]),
];

/** @type {Condition} */
const isPicture = (values) => !is("format", "json", "blurhash", "palette")(values);
/** @type {Condition} */
const isLossy = (values) => isPicture(values) && !is("format", "png", "gif")(values);

/** @type {Field[]} */
const OUTPUT = [
  {
    name: "format",
    label: "Format",
    initial: "auto",
    choices: choices({
      auto: "automatic",
      "": "as the original",
      jpg: "JPEG",
      png: "PNG",
      webp: "WebP",
      avif: "AVIF",
      gif: "GIF",
      jxl: "JPEG XL",
      bmmv: "bmmv",
      blurhash: "BlurHash",
      json: "details, as JSON",
      palette: "main colours, as JSON",
    }),
  },
  { name: "max_bytes", label: "Byte limit", placeholder: "such as 20k", when: isPicture },
  { name: "q", label: "Quality", range: [0, 100], when: isLossy, needs: "Not in this format" },
  {
    name: "score",
    label: "Visual score",
    range: [1, 100],
    hint: "The fewest bytes that look this good",
    when: (values) => isLossy(values) && !values.q,
  },
  {
    name: "chromasub",
    label: "Colour detail",
    choices: choices({ "": "automatic", 444: "full (4:4:4)", 420: "a quarter (4:2:0)" }),
    when: is("format", "jpg", "avif"),
  },
];

/** @type {Field[]} */
const SHAPE = [
  {
    name: "trim",
    label: "Trim a margin",
    choices: choices({ "": "no", auto: "that is plain", color: "of one colour" }),
  },
  { name: "pad", label: "Padding", range: [0], placeholder: "pixels" },
  { name: "border", label: "Border", placeholder: "such as 4,333333" },
  { name: "bg", label: "Background", placeholder: COLOUR },
  { name: "rot", label: "Rotate", range: [-360, 360] },
  {
    name: "flip",
    label: "Mirror",
    choices: choices({ "": "no", h: "left to right", v: "top to bottom", hv: "both" }),
  },
  {
    name: "mask",
    label: "Shape",
    choices: choices({ "": "rectangle", corners: "round corners", ellipse: "ellipse" }),
  },
  {
    name: "corner-radius",
    label: "Corner radius",
    range: [0],
    placeholder: "pixels",
    when: is("mask", "corners"),
  },
];

/** @type {Field[]} */
const COLOURS = [
  plusOrMinus("bri", "Brightness"),
  plusOrMinus("con", "Contrast"),
  plusOrMinus("exp", "Exposure"),
  plusOrMinus("gam", "Gamma"),
  plusOrMinus("sat", "Saturation"),
  { name: "hue", label: "Hue", range: [-360, 360] },
  { name: "sepia", label: "Sepia", range: [0, 100] },
  { name: "monochrome", label: "Monochrome", placeholder: COLOUR },
  { name: "enhance", label: "Enhance", checkbox: true },
  { name: "invert", label: "Invert", checkbox: true },
];

/** @type {Field[]} */
const SHARPNESS = [
  { name: "blur", label: "Blur", range: [0, 2000] },
  { name: "px", label: "Pixelate", range: [0, 100] },
  { name: "sharp", label: "Sharpen", range: [0, 100] },
  plusOrMinus("usm", "Unsharp mask"),
];

const BLEND_MODES = ["normal", "multiply", "screen", "darken", "lighten", "softlight", "color"];

/** @type {Field[]} */
const BLEND = [
  { name: "blend", label: "Overlay", placeholder: "a colour, or an image's path", wide: true },
  ...given(
    ({ blend }) => blend,
    [
      {
        name: "blend-mode",
        label: "Blend mode",
        choices: choices({ "": "overlay", ...Object.fromEntries(BLEND_MODES.map((m) => [m, m])) }),
      },
      { name: "blend-alpha", label: "Overlay opacity", range: [0, 100] },
    ],
  ),
];

/** @type {Field[]} */
const WATERMARK = [
  { name: "mark", label: "Watermark", placeholder: "a path, such as logo.png", wide: true },
  ...given(
    ({ mark }) => mark,
    [
      { name: "mark-scale", label: "Mark width, in %", range: [0, 100] },
      { name: "mark-alpha", label: "Mark opacity", range: [0, 100] },
      { name: "mark-tile", label: "Repeat it", choices: choices({ "": "no", grid: "in a grid" }) },
      { name: "mark-pad", label: "Mark margin", range: [0], placeholder: "5" },
      { ...position("mark-align", "Mark position"), when: (values) => !values["mark-tile"] },
    ],
  ),
];

/** @type {Field[]} */
const TEXT = [
  { name: "txt", label: "Text", wide: true },
  ...given(
    ({ txt }) => txt,
    [
      { name: "txt-size", label: "Text size", range: [1, 1000], initial: "48" },
      { name: "txt-font", label: "Font", placeholder: "such as serif,bold" },
      { name: "txt-color", label: "Text colour", placeholder: COLOUR },
      { name: "txt-bg", label: "Text background", placeholder: COLOUR },
      position("txt-align", "Text position"),
      { name: "txt-width", label: "Wrap at", range: [0], placeholder: "pixels" },
      { name: "txt-shad", label: "Shadow", range: [0, 10] },
      { name: "txt-line", label: "Outline", range: [0, 100] },
      {
        name: "txt-line-color",
        label: "Outline colour",
        placeholder: "ffffff",
        when: (values) => values["txt-line"],
      },
    ],
  ),
];

/** @type {Field[]} */
const OTHERS = [
  { name: "more", label: "Other options", placeholder: "dpr=2&rect=0,0,400,300", wide: true },
];

/**
 * @param {Setup} setup
 * @returns {Field[]}
 */
function presetField({ presets, only_presets }) {
  if (!presets.length) return [];
  const names = choices({ "": "none", ...Object.fromEntries(presets.map((name) => [name, name])) });
  const initial = only_presets ? presets[0] : "";
  return [{ name: "preset", label: "Preset", choices: names, initial, wide: true }];
}

/**
 * @param {Original} original
 * @returns {Field[]}
 */
function partFields({ pages, frames }) {
  if (pages > 1) return [{ name: "page", label: "Page", range: [1, pages], wide: true }];
  if (frames === 1) return [];
  return [{ name: "frame", label: "Only this frame", range: [1, frames], wide: true }];
}

/**
 * @param {Setup} setup
 * @param {Original} original
 * @returns {FieldGroup[]}
 */
export function groupsFor(setup, original) {
  const widths = setup.widths.join(", ");
  const note = widths && `This server rounds sizes and qualities. Its widths are ${widths}.`;
  /** @type {FieldGroup[]} */
  const groups = [
    { title: "Size and crop", open: true, note, fields: [...partFields(original), ...SIZE] },
    { title: "Output", open: true, fields: OUTPUT },
    { title: "Margins and shape", fields: SHAPE },
    { title: "Colour", fields: COLOURS },
    { title: "Blur and sharpness", fields: SHARPNESS },
    { title: "Tint or overlay", fields: BLEND },
    { title: "Watermark", fields: WATERMARK },
    { title: "Text", fields: TEXT },
  ];
  return [
    { fields: presetField(setup) },
    ...groups.map((group) => ({ ...group, when: (/** @type {Values} */ { preset }) => !preset })),
    { fields: OTHERS },
  ].filter(({ fields }) => fields.length);
}
