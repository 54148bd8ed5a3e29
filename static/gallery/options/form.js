// Builds the options form from its list of fields, and reads it.
/** @import { Field, FieldGroup, Values } from "../types.js" */
import { fromTemplate } from "../common/dom.js";
import { messageOf } from "../common/text.js";

/** @typedef {HTMLInputElement | HTMLSelectElement} Control */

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

export class OptionsForm {
  /** @type {{ field: Field, control: Control, row: HTMLElement, needs: HTMLElement }[]} */
  #entries = [];
  /** @type {{ group: FieldGroup, mark: HTMLElement }[]} */
  #groups = [];

  /**
   * @param {HTMLElement} form
   * @param {FieldGroup[]} groups
   * @param {URLSearchParams} state the fields that differ from how they start
   */
  constructor(form, groups, state) {
    for (const group of groups) {
      const { root, summary, title, mark, fields } = fromTemplate("field-group", form);
      title.textContent = group.title;
      summary.hidden = !group.title;
      const isSet = group.fields.some(({ name }) => state.has(name));
      root.toggleAttribute("open", group.open || !group.title || isSet);
      this.#groups.push({ group, mark });
      for (const field of group.fields) this.#addField(fields, field, state.get(field.name));
    }
  }

  /**
   * @param {HTMLElement} parent
   * @param {Field} field
   * @param {string | null} saved
   */
  #addField(parent, field, saved) {
    const { root, label, needs } = fromTemplate("field", parent);
    const control = controlFor(field);
    if (field.checkbox) Object.assign(control, { checked: Boolean(saved) });
    else control.value = saved ?? field.initial ?? "";
    control.id = `option-${field.name}`;
    label.setAttribute("for", control.id);
    label.textContent = field.label;
    label.after(control);
    needs.textContent = field.needs ?? "";
    root.classList.toggle("wide", field.wide ?? false);
    this.#entries.push({ field, control, row: root, needs });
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
    for (const { field, control, row, needs } of this.#entries) {
      const applies = !field.when || Boolean(field.when(values));
      control.disabled = !applies;
      control.removeAttribute("aria-invalid");
      needs.hidden = applies;
      row.hidden = !applies && !field.needs;
      if (applies && valueOf(control)) values[field.name] = valueOf(control);
    }
    for (const { group, mark } of this.#groups) {
      mark.hidden = Boolean(group.open) || !group.fields.some(({ name }) => values[name]);
    }
    return values;
  }

  /**
   * The server's errors start with an option's name. This puts the field's label in its place, and
   * marks the field.
   * @param {unknown} error
   */
  explain(error) {
    const text = error instanceof Error ? error.message : `${error}`;
    const [name] = text.split(/[ =:]/);
    const [own, more] = [name, "more"].map((wanted) =>
      this.#entries.find(({ field, control }) => field.name === wanted && !control.disabled),
    );
    if (more && new URLSearchParams(more.control.value).has(name)) {
      more.control.setAttribute("aria-invalid", "true");
      return messageOf(`${more.field.label}: ${text}`);
    }
    own?.control.setAttribute("aria-invalid", "true");
    return messageOf(own ? own.field.label + text.slice(name.length) : text);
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
    fm: format === "auto" ? "" : format,
    ...Object.fromEntries(others),
    auto: auto.filter(Boolean).join(),
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value));
}
