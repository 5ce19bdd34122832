// Building the page from text that is never taken for markup.

export const $ = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(2).filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Unchanged text is left alone, or a screen reader would say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const built = new WeakMap();

/** Fills an element anew only when what it shows has changed, so that focus and choices stay. */
export function rebuild(element, data, make) {
  const key = JSON.stringify(data);
  if (built.get(element) === key) return;
  built.set(element, key);
  element.replaceChildren(...[make()].flat().filter(Boolean));
}

/** `choices` are [value, text] pairs. */
export function setOptions(select, choices) {
  const before = select.value;
  rebuild(select, choices, () => choices.map(([value, text]) => html("option", { value }, text)));
  if (select.value !== before && choices.some(([value]) => String(value) === before)) select.value = before;
}

export const ticked = (element) => [...element.querySelectorAll("input:checked")].map((box) => box.value);

export const checkbox = (value, text, checked) =>
  html("label", {}, html("input", { type: "checkbox", value, checked }), " ", text);

export const words = (name) => name.replaceAll("_", " ");

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** A function that gives what is new among the news. What happened before the page opened is not. */
export function freshNews() {
  let newest;
  return (news) => {
    const fresh = news.filter(([number]) => number > newest);
    newest = news.at(-1)?.[0] ?? 0;
    return fresh;
  };
}

/** A canvas's context, cleared, in CSS pixels. */
export function sheet(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  return { pen, width, height };
}
