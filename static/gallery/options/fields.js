// The fields of the options form. docs/imgix.md says what each option does.
/** @import { FieldGroup, Values } from "../types.js" */

/** @param {Record<string, string>} texts */
const choices = (texts) => Object.entries(texts);

/** @param {Values} values */
const crops = ({ fit }) => ["crop", "min"].includes(fit);
/** @param {Values} values */
const isPicture = ({ format }) => !["json", "blurhash"].includes(format);
/** @param {Values} values */
const isLossy = (values) => isPicture(values) && !["png", "gif"].includes(values.format);

/** @type {FieldGroup[]} */
export const GROUPS = [
  {
    title: "Size and crop",
    open: true,
    fields: [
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
          fill: "fill: fit inside, pad the rest",
          fillmax: "fillmax: as fill, but never enlarge",
          scale: "scale: stretch",
        }),
      },
      {
        name: "crop",
        label: "Crop to",
        wide: true,
        when: crops,
        needs: "Needs the fit crop or min",
        choices: choices({
          "": "centre",
          top: "top",
          bottom: "bottom",
          left: "left",
          right: "right",
          entropy: "entropy: the busiest part",
          edges: "edges: the most detailed part",
          focalpoint: "focalpoint: a point that you give",
        }),
      },
      ...[
        ["fp-x", "Point from the left, 0 to 1"],
        ["fp-y", "Point from the top, 0 to 1"],
      ].map(([name, label]) => ({
        name,
        label,
        placeholder: "0.5",
        when: (/** @type {Values} */ { crop }) => crop === "focalpoint",
      })),
    ],
  },
  {
    title: "Output",
    open: true,
    fields: [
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
          json: "facts as JSON",
        }),
      },
      { name: "q", label: "Quality", range: [0, 100], when: isLossy, needs: "Not in this format" },
      { name: "max_bytes", label: "Byte limit", placeholder: "such as 20k", when: isPicture },
      { name: "bg", label: "Background", placeholder: "such as fff", when: isPicture },
    ],
  },
  {
    title: "Colour and focus",
    fields: [
      { name: "blur", label: "Blur", range: [0, 2000] },
      { name: "sharp", label: "Sharpen", range: [0, 100] },
    ],
  },
  {
    title: "",
    fields: [{ name: "more", label: "Other options", placeholder: "dpr=2&flip=h", wide: true }],
  },
];
