// Small tools for drawing. Text is only ever set as text, so a job's name cannot become markup.

export const $ = (selector, within = document) => within.querySelector(selector);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...children.filter(Boolean));
  return node;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function write(node, text) {
  if (node.textContent !== (text ?? "")) node.textContent = text ?? "";
}

const drawn = new WeakMap();

// Rebuilds only when `data` has changed, so that a button is not replaced under a finger.
export function rebuild(node, data, children) {
  const key = JSON.stringify(data);
  if (drawn.get(node) === key) return false;
  drawn.set(node, key);
  node.replaceChildren(...children().filter(Boolean));
  return true;
}

export function tile(name) {
  return html(
    "div",
    { class: "card tile", "data-name": name },
    html("h3"),
    html("p", {}, html("b"), " ", html("span", { class: "unit" })),
    html("p", { class: "note" }, html("mark"), html("span")),
  );
}

export function fillTile(node, { label, value, unit, note, flag = "" }) {
  write($("h3", node), label);
  write($("b", node), value);
  write($(".unit", node), unit);
  write($("mark", node), flag);
  write($(".note span", node), note);
  node.dataset.flag = flag;
  return node;
}
