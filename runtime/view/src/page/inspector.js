// The panel that tells about the item that was clicked, or lists what a search has found.

const MOST_LISTED = 60;

class Inspector {
  constructor() {
    this.element = html("aside", { id: "inspector", hidden: true });
  }

  close() {
    this.element.hidden = true;
  }

  /**
   * @param {string} title
   * @param {string} subtitle
   * @param {Node[]} content
   */
  open(title, subtitle, ...content) {
    this.element.replaceChildren(html("h3", {}, title), html("p", { className: "muted" }, subtitle), ...content);
    this.element.className = "";
    this.element.hidden = false;
  }

  /**
   * @param {Sheet} sheet
   * @param {number} item
   * @param {(item: number) => boolean} isSeen
   * @param {(item: number) => void} pick
   */
  describe(sheet, item, isSeen, pick) {
    const [name, kind, ends, details] = sheet.items[item];
    const link = (/** @type {string} */ sign, /** @type {number} */ node, /** @type {number} */ kindOf) =>
      row(`${sign} ${sheet.items[node][0]}`, sheet.kinds[sheet.items[kindOf][1]][0], () => pick(node));
    const links = ends.map((end, side) => link(side ? "to" : "from", end, end));
    sheet.items.forEach(([, , others], edge) => {
      const side = others.findIndex((end) => end === item || (sheet.frames.length > 0 && sheet.items[end][0] === name));
      if (side >= 0 && isSeen(edge) && links.length < MOST_LISTED) links.push(link(side ? "←" : "→", others[1 - side], edge));
    });
    const heading = links.length ? [html("h2", {}, ends.length ? "Ends" : "Edges")] : [];
    this.open(name, sheet.kinds[kind][0], definitions(details), ...(sheet.items[item][5] === null ? [...heading, ...links] : []));
  }

  /** @param {Sheet} sheet Is shown below the description, such as the graph of a state. */
  preview(sheet) {
    const details = html("div", { className: "details" });
    const stage = new Stage((item) => {
      stage.classify("selected", (other) => other === item);
      if (item === null) return details.replaceChildren();
      const [name, kind, , attributes] = sheet.items[item];
      details.replaceChildren(definitions([[name, sheet.kinds[kind][0]], ...attributes]));
    });
    stage.show(sheet.views[0][1]);
    const notes = sheet.notes.map((note) => html("p", {}, note));
    this.element.className = "wide";
    this.element.append(...notes, stage.element, details);
  }
}

/**
 * Whether an item's name, class or attributes hold the text, which is in lower case.
 * @param {Sheet} sheet
 * @param {Item} item
 * @param {string} text
 */
function answersTo(sheet, [name, kind, , details], text) {
  const texts = [name, sheet.kinds[kind][0], ...details.map(([attribute, value]) => `${attribute} = ${value}`)];
  return texts.some((own) => own.toLowerCase().includes(text));
}
