const KEY_PAN = 80;
const WHEEL_PIXELS_TO_DOUBLE = 250;
const PIXELS_A_LINE = 30;

/**
 * Turns drags, pinches, the wheel and keys into moves. Points count from the element's centre.
 * @param {HTMLElement} element
 * @param {object} view
 * @param {(dx: number, dy: number) => void} view.pan moves the picture, in CSS pixels
 * @param {(factor: number, x?: number, y?: number) => void} view.zoom keeps that point still
 * @param {() => void} view.fit
 */
export function followGestures(element, view) {
  /** @type {Map<number, {x: number, y: number}>} */
  const pointers = new Map();

  /** @param {MouseEvent} event */
  const pointOf = ({ clientX, clientY }) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    return { x: clientX - left - width / 2, y: clientY - top - height / 2 };
  };

  const grip = () => {
    const [a, b = a] = pointers.values();
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, span: Math.hypot(a.x - b.x, a.y - b.y) };
  };

  element.onpointerdown = (event) => {
    if (event.button) return;
    element.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, pointOf(event));
  };
  element.onpointermove = (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip();
    pointers.set(event.pointerId, pointOf(event));
    const after = grip();
    view.pan(after.x - before.x, after.y - before.y);
    if (before.span && after.span) view.zoom(after.span / before.span, after.x, after.y);
  };
  element.onpointerup = element.onpointercancel = (event) => pointers.delete(event.pointerId);

  element.ondblclick = (event) => {
    const { x, y } = pointOf(event);
    view.zoom(event.shiftKey ? 0.5 : 2, x, y);
  };

  element.onwheel = (event) => {
    // The wheel scrolls the page until the picture has been chosen. A pinch sets ctrlKey.
    if (document.activeElement !== element && !event.ctrlKey) return;
    event.preventDefault();
    const { x, y } = pointOf(event);
    const pixels = event.deltaY * (event.deltaMode ? PIXELS_A_LINE : 1);
    view.zoom(2 ** (-pixels / WHEEL_PIXELS_TO_DOUBLE), x, y);
  };

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => view.pan(KEY_PAN, 0),
    ArrowRight: () => view.pan(-KEY_PAN, 0),
    ArrowUp: () => view.pan(0, KEY_PAN),
    ArrowDown: () => view.pan(0, -KEY_PAN),
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
    0: () => view.fit(),
  };
  element.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  };
}
