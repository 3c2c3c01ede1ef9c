// Looking around in a graph that is too large to draw: one node in the middle, and its neighbours in a ring.

const MOST_NEIGHBOURS = 36;

class Atlas {
  constructor() {
    /**
     * A node is its name, its class and its attributes. Three numbers make an edge: source, target and class.
     * @type {{classes: [directed: boolean, attributes: string[]][], nodes: [string, number, ...string[]][], edges: number[]}}
     */
    const { classes, nodes, edges } = embedded("atlas");
    this.classes = classes;
    this.nodes = nodes;
    this.edges = edges;
  }

  /**
   * The first nodes that `wanted` accepts.
   * @param {(node: [string, number, ...string[]]) => boolean} wanted
   */
  find(wanted) {
    const found = [];
    for (let node = 0; node < this.nodes.length && found.length < MOST_LISTED; node++) if (wanted(this.nodes[node])) found.push(node);
    return found;
  }

  /** @param {string} text In lower case. An exact name comes first. */
  search(text) {
    const exact = this.find(([name]) => name.length === text.length && name.toLowerCase() === text);
    const holds = (/** @type {string | number} */ field) => typeof field === "string" && field.toLowerCase().includes(text);
    return [...new Set([...exact, ...this.find((node) => node.some(holds))])];
  }

  /**
   * @param {Sheet} summary
   * @param {number} centre
   * @returns {{sheet: Sheet, picture: Element, nodes: number[]}} With the node that each of the first items is.
   */
  surroundings(summary, centre) {
    const [places, links] = [new Map([[centre, 0]]), /** @type {number[][]} */ ([])];
    let degree = 0;
    for (let at = 0; at < this.edges.length; at += 3) {
      if (this.edges[at] !== centre && this.edges[at + 1] !== centre) continue;
      const [source, target, kind] = this.edges.slice(at, at + 3);
      const other = source === centre ? target : source;
      degree++;
      if (places.size <= MOST_NEIGHBOURS && !places.has(other)) places.set(other, places.size);
      if (places.has(other) && links.length < 4 * MOST_NEIGHBOURS) links.push([places.get(source) ?? 0, places.get(target) ?? 0, kind]);
    }
    const nodes = [...places.keys()];
    /** @type {Item[]} */
    const items = nodes.map((node) => {
      const [name, kind, ...values] = this.nodes[node];
      return [name, kind, [], values.map((value, at) => [this.classes[kind][1][at], value]), null, null];
    });
    for (const [source, target, kind] of links) items.push([summary.kinds[kind][0], kind, [source, target], [], null, null]);
    const caption = `${links.length < degree ? `${links.length} of its ` : ""}${degree.toLocaleString("en")} edge${degree === 1 ? "" : "s"}; click a neighbour to go on`;
    const sheet = { ...summary, title: `Around ${items[0][0]}`, caption, views: [], items };
    return { sheet, picture: this.ring(sheet, nodes.length), nodes };
  }

  /**
   * @param {Sheet} sheet
   * @param {number} count The number of its nodes.
   */
  ring({ items, kinds }, count) {
    const [radius, halfWidth, halfHeight] = [Math.max(140, count * 13), 48, 14];
    const place = (/** @type {number} */ node) => {
      const angle = (2 * Math.PI * (node - 1)) / (count - 1);
      return node ? [Math.cos(angle) * radius * 1.5, Math.sin(angle) * radius] : [0, 0];
    };
    const drawn = items.map(([name, kind, ends], item) => {
      const [, stroke, fill] = kinds[kind];
      if (ends.length === 0) {
        const [x, y] = place(item);
        const d = `M${x - halfWidth + 8} ${y - halfHeight}h80q8 0 8 8v12q0 8 -8 8h-80q-8 0 -8 -8v-12q0 -8 8 -8z`;
        const label = svg("text", { x, y: y + 4.5, fill: "currentColor" }, name.length > 12 ? `${name.slice(0, 11)}…` : name);
        return svg("g", { "data-item": item }, svg("path", { d, fill, stroke, "stroke-width": item ? 1.4 : 3 }), label);
      }
      const [[x, y], [toX, toY]] = ends.map(place);
      if (ends[0] === ends[1]) return svg("g", { "data-item": item }, svg("path", { d: "M-10 -14c-20 -44 40 -44 20 0", stroke }));
      const length = Math.hypot(toX - x, toY - y);
      const inset = Math.min(halfWidth / Math.abs(toX - x), halfHeight / Math.abs(toY - y)) * length + 2;
      const transform = `translate(${x} ${y}) rotate(${(Math.atan2(toY - y, toX - x) * 180) / Math.PI})`;
      const head = this.classes[kind][0] ? [svg("path", { d: `M${length - inset} 0l-9 4v-8z`, fill: stroke })] : [];
      return svg("g", { "data-item": item, transform }, svg("path", { d: `M${inset} 0H${length - inset}`, stroke }), ...head);
    });
    const [width, height] = [radius * 3 + 2 * halfWidth + 8, 2 * (radius + halfHeight) + 8];
    const font = { "font-family": "Helvetica, Arial, sans-serif", "font-size": 13, "font-weight": 600, "text-anchor": "middle" };
    const viewBox = `${-width / 2} ${-height / 2} ${width} ${height}`;
    const color = "light-dark(#1d2433,#e8ebf2)";
    return svg("svg", { width, height, viewBox, fill: "none", color, "stroke-width": 1.4, ...font }, ...drawn.reverse());
  }
}
