// Changing the page only where it differs. Text is only ever set as text.

export const $ = (id) => document.getElementById(id);
export const all = (selector) => [...document.querySelectorAll(selector)];

export function set(element, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) {
      if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
    } else if (element[name] !== value) element[name] = value;
  }
}

export const say = (id, text) => set($(id), { textContent: text });

// One child a text. A <select> keeps its choice. Returns whether the children are new.
export function list(element, tag, texts) {
  const key = JSON.stringify(texts);
  if (element.listed === key) return false;
  const chosen = element.value;
  element.listed = key;
  element.replaceChildren(...texts.map((text) => Object.assign(document.createElement(tag), { textContent: text })));
  if (tag === "option") texts.forEach((text, n) => Object.assign(element.children[n], { value: text, selected: text === chosen }));
  return true;
}

export const colours = Object.fromEntries(
  ["page", "line", "text", "dim", "blue", "green", "amber"].map((name) => [
    name,
    getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim(),
  ]),
);

// A canvas that follows its element's size, drawn on in CSS pixels.
export class Surface {
  constructor(canvas) {
    this.pen = canvas.getContext("2d", { alpha: false });
    this.width = this.height = 0;
    new ResizeObserver(([{ contentRect }]) => {
      [this.width, this.height] = [contentRect.width, contentRect.height];
      [canvas.width, canvas.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
      this.pen.scale(devicePixelRatio, devicePixelRatio);
      this.drawn = null;
    }).observe(canvas);
  }

  clear() {
    this.pen.fillStyle = colours.page;
    this.pen.fillRect(0, 0, this.width + 1, this.height + 1);
    this.pen.font = "12px system-ui, sans-serif";
  }
}
