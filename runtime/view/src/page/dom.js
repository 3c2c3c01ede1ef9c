// What the page is given, and small helpers. The files of this folder are joined into one script.

/**
 * A node or an edge: its name, its kind, the ends of an edge, its attributes, the states of a film in which it is seen,
 * and the sheet that it opens.
 * @typedef {[string, number, number[], [string, string][], [number, number] | null, number | null]} Item
 * @typedef {[item: number, note: string][]} Marked
 * @typedef {{state: number, caption: string, matched: Marked, showsChanges: boolean}} Frame
 * @typedef {object} Sheet
 * @property {string} title
 * @property {string} caption
 * @property {string | null} section
 * @property {string[]} notes
 * @property {[layout: string, svg: string][]} views
 * @property {string} key SVG that explains the marks.
 * @property {[name: string, stroke: string, fill: string][]} kinds
 * @property {Item[]} items
 * @property {Frame[]} frames
 * @property {boolean} summary Whether the page has an atlas of the whole graph.
 * @typedef {{title: string, live: boolean, dark: boolean, marks: [string, string][], sheets: Sheet[]}} PageData
 */

/**
 * Strings among the children become text, never markup.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} properties
 * @param {(Node | string)[]} children
 */
function html(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {string} title
 * @param {() => void} onclick
 */
function button(label, title, onclick) {
  return html("button", { title, onclick }, label);
}

/**
 * A line of a list.
 * @param {string} label
 * @param {string} aside
 * @param {() => void} onclick
 */
function row(label, aside, onclick) {
  return html("button", { className: "row", onclick }, html("span", {}, label), html("span", { className: "muted" }, aside));
}

/** @param {[string, string][]} pairs */
function definitions(pairs) {
  return html("dl", {}, ...pairs.flatMap(([name, value]) => [html("dt", {}, name), html("dd", {}, value)]));
}

/** @param {string} id */
function embedded(id) {
  return JSON.parse(document.getElementById(id)?.textContent ?? "null");
}

/** @param {[string, string][]} marks The user's colours for `matched`, `created` and so on. */
function colorMarks(marks) {
  for (const [state, color] of marks) document.documentElement.style.setProperty(`--${state}`, color);
}

/** @param {KeyboardEvent} event */
function isShortcut(event) {
  const isTyped = event.target instanceof HTMLInputElement && event.target.type !== "range";
  return !isTyped && !event.ctrlKey && !event.metaKey && !event.altKey;
}
