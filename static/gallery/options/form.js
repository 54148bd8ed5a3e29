// Builds the options form from its list of fields, and reads it.
/** @import { Field, FieldGroup, Parts, Values } from "../types.js" */
import { fromTemplate } from "../common/dom.js";
import { messageOf } from "../common/text.js";

/** @typedef {HTMLInputElement | HTMLSelectElement} Control */
/** @typedef {{ field: Field, control: Control, row: HTMLElement, hint: HTMLElement }} Entry */

/**
 * @param {Field} field
 * @returns {Control}
 */
function controlFor({ name, choices, checkbox, range, placeholder }) {
  if (choices) {
    const select = Object.assign(document.createElement("select"), { name });
    select.append(...choices.map(([value, text]) => new Option(text, value)));
    return select;
  }
  const input = Object.assign(document.createElement("input"), { name, type: "text" });
  if (checkbox) return Object.assign(input, { type: "checkbox", value: "true" });
  const [min, max] = range ?? [];
  if (range) Object.assign(input, { type: "number", step: "any", min, max: max ?? "" });
  input.placeholder = placeholder ?? (max ? `${min} to ${max}` : "");
  return input;
}

/** @param {Control} control */
const valueOf = (control) =>
  control.type === "checkbox" && !control.matches(":checked") ? "" : control.value.trim();

/**
 * @param {HTMLElement} parent
 * @param {Field} field
 * @param {string | null} saved
 * @returns {Entry}
 */
function addField(parent, field, saved) {
  const { root, label, hint } = fromTemplate("field", parent);
  const control = controlFor(field);
  if (field.checkbox) Object.assign(control, { checked: Boolean(saved) });
  else control.value = saved ?? field.initial ?? "";
  control.id = `option-${field.name}`;
  hint.id = `hint-${field.name}`;
  control.setAttribute("aria-describedby", hint.id);
  label.setAttribute("for", control.id);
  label.textContent = field.label;
  label.after(control);
  root.classList.toggle("wide", field.wide ?? false);
  return { field, control, row: root, hint };
}

export class OptionsForm {
  /** @type {{ group: FieldGroup, parts: Parts, entries: Entry[] }[]} */
  #groups;

  /**
   * @param {HTMLElement} form
   * @param {FieldGroup[]} groups
   * @param {URLSearchParams} state the fields that differ from how they start
   */
  constructor(form, groups, state) {
    this.#groups = groups.map((group) => {
      const { title = "", note = "", open, fields } = group;
      const parts = fromTemplate("field-group", form);
      parts.title.textContent = title;
      parts.summary.hidden = !title;
      parts.note.textContent = note;
      parts.note.hidden = !note;
      const isSet = fields.some(({ name }) => state.has(name));
      parts.root.toggleAttribute("open", open || !title || isSet);
      const entries = fields.map((field) => addField(parts.fields, field, state.get(field.name)));
      return { group, parts, entries };
    });
  }

  get #entries() {
    return this.#groups.flatMap(({ entries }) => entries);
  }

  /** The fields that differ from how they start. */
  get state() {
    const changed = this.#entries.filter(
      ({ field, control }) => valueOf(control) !== (field.initial ?? ""),
    );
    return Object.fromEntries(changed.map(({ field, control }) => [field.name, valueOf(control)]));
  }

  /** Switches off the fields that would have no effect, and gives the values of the others. */
  read() {
    /** @type {Values} */
    const values = {};
    /** @param {Field | FieldGroup} each */
    const applies = ({ when }) => !when || Boolean(when(values));
    for (const { group, parts, entries } of this.#groups) {
      parts.root.hidden = !applies(group);
      for (const { field, control, row, hint } of entries) {
        const isOn = applies(group) && applies(field);
        control.disabled = !isOn;
        control.removeAttribute("aria-invalid");
        hint.textContent = (isOn ? field.hint : field.needs) ?? "";
        row.hidden = !isOn && !field.needs;
        if (isOn && valueOf(control)) values[field.name] = valueOf(control);
      }
      parts.inUse.hidden = Boolean(group.open) || !group.fields.some(({ name }) => values[name]);
    }
    return values;
  }

  /**
   * Marks the field that one of the server's errors is about, and gives the error with its label.
   * @param {unknown} error
   */
  explain(error) {
    const text = error instanceof Error ? error.message : `${error}`;
    const [firstWord] = text.split(/[ =:]/);
    const filled = this.#entries.filter(({ control }) => !control.disabled && valueOf(control));
    const startsWithOption = filled.some(({ field }) => field.name === firstWord);
    /** @param {[name: string, value: string]} option */
    const isMeant = ([name, value]) =>
      name === firstWord ||
      (!startsWithOption && (text.includes(` ${name}=`) || text.includes(`'${value}'`)));
    // What is typed under "Other options" wins over the fields before it.
    const culprit = filled.findLast(({ field: { name }, control }) =>
      name === "more"
        ? [...new URLSearchParams(control.value)].some(isMeant)
        : isMeant([name, valueOf(control)]),
    );
    if (!culprit) return messageOf(text);
    const { name, label } = culprit.field;
    culprit.control.setAttribute("aria-invalid", "true");
    return messageOf(label + (text.startsWith(`${name} `) ? text.slice(name.length) : `: ${text}`));
  }
}

/**
 * The options of the URL that the form's values stand for.
 * @param {Values} values
 * @returns {Values}
 */
export function optionsFor({ format, enhance, more, ...named }) {
  const others = new URLSearchParams(more);
  // A format that is typed in wins over the automatic one.
  const automatic = format === "auto" && !others.has("fm");
  const auto = [automatic && "format", enhance && "enhance", ...others.getAll("auto")];
  const options = {
    ...named,
    ...(format === "palette" ? { palette: "json" } : { fm: format === "auto" ? "" : format }),
    ...Object.fromEntries(others),
    auto: auto.filter(Boolean).join(),
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value));
}
