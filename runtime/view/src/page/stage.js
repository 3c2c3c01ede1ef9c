// A picture that can be moved, zoomed, clicked and marked.

/** The rules for marks, which a saved image needs too. */
const MARK_STYLE = `
  .absent, .hidden { display: none; }
  .selected > path:first-child, .found > path:first-child { stroke: var(--accent); stroke-width: 3; }
  .matched > path[stroke]:first-child { stroke: var(--matched); stroke-width: 3.5; }
  .fresh > path[stroke]:first-child { stroke: var(--created); stroke-width: 3.5; }
  .selected > path:first-child:not([stroke]):not(:only-child) { stroke-width: 1; }
  .note { font: italic 600 12px Helvetica, Arial, "Liberation Sans", sans-serif; fill: #1d2433; }
  .note-plate { fill: #ffd75e; }`;
const MOST_NOTES = 40;
const MOST_ITEMS_WITH_REACH = 2000;

class Stage {
  /** @param {(item: number | null) => void} onPick */
  constructor(onPick) {
    this.canvas = html("div", { className: "canvas" });
    const zoom = html("div", { className: "zoom joined" },
      button("−", "Zoom out", () => this.zoom(1 / 1.4)),
      button("Fit", "Show everything", () => this.fit()),
      button("+", "Zoom in", () => this.zoom(1.4)));
    this.element = html("div", { className: "stage" }, this.canvas, zoom);
    /** Where the origin of the picture is on the stage, and its scale. */
    this.view = { x: 0, y: 0, scale: 1 };
    /** Whether it follows the size of the window, as it does until the reader moves it. */
    this.isFitted = true;
    /** What covers the left of the stage. */
    this.inset = () => 0;
    /** @type {SVGGElement[][]} The parts of each item. */
    this.parts = [];
    this.picture = /** @type {SVGSVGElement} */ (svg("svg", {}));
    this.notes = svg("g", {});
    this.settling = 0;
    this.listen(onPick);
    new ResizeObserver(() => this.isFitted && this.fit()).observe(this.element);
  }

  /** @param {(item: number | null) => void} onPick */
  listen(onPick) {
    /** @type {Map<number, {x: number, y: number}>} */
    const pointers = new Map();
    let travelled = 0;
    this.element.onpointerdown = (event) => {
      pointers.set(event.pointerId, { x: event.clientX, y: event.clientY });
      travelled = 0;
    };
    this.element.onpointerleave = this.element.onpointerup = (event) => void pointers.delete(event.pointerId);
    this.element.onpointermove = (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      const now = { x: event.clientX, y: event.clientY };
      pointers.set(event.pointerId, now);
      travelled += Math.hypot(now.x - last.x, now.y - last.y);
      const other = [...pointers.values()].find((pointer) => pointer !== now);
      if (other) {
        this.zoom(Math.hypot(now.x - other.x, now.y - other.y) / (Math.hypot(last.x - other.x, last.y - other.y) || 1), other);
      } else if (travelled > 4) {
        this.move(this.view.x + now.x - last.x, this.view.y + now.y - last.y, this.view.scale);
      }
    };
    this.element.onclick = ({ target }) => {
      if (travelled > 4 || !(target instanceof Element) || target.closest("button")) return;
      const item = target.closest("[data-item]")?.getAttribute("data-item");
      onPick(item ? Number(item) : null);
    };
    this.element.addEventListener("wheel", (event) => {
      event.preventDefault();
      const lines = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30;
      this.zoom(Math.exp(-event.deltaY * lines * (event.ctrlKey ? 0.01 : 0.002)), { x: event.clientX, y: event.clientY });
    }, { passive: false });
  }

  /** @param {string | Element} picture As SVG that the runtime has escaped, or as an element. */
  show(picture) {
    if (typeof picture === "string") this.canvas.innerHTML = picture;
    else this.canvas.replaceChildren(picture);
    this.picture = /** @type {SVGSVGElement} */ (this.canvas.firstElementChild);
    this.parts = [];
    const groups = /** @type {NodeListOf<SVGGElement>} */ (this.picture.querySelectorAll("[data-item]"));
    for (const group of groups) {
      (this.parts[Number(group.dataset.item)] ??= []).push(group);
      // A thin line is hard to hit.
      const line = groups.length <= MOST_ITEMS_WITH_REACH && group.querySelector("path:first-child:not([fill])");
      if (line) group.append(svg("path", { d: line.getAttribute("d") ?? "", class: "reach" }));
    }
    this.picture.append(this.notes);
    this.notes.replaceChildren();
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} scale
   */
  move(x, y, scale) {
    const corner = this.picture.viewBox.baseVal;
    this.view = { x, y, scale };
    this.isFitted = false;
    this.canvas.style.transform = `translate(${x + corner.x * scale}px, ${y + corner.y * scale}px) scale(${scale})`;
    // While it moves, a large picture is scaled as a bitmap.
    this.canvas.classList.toggle("moving", this.parts.length > MOST_ITEMS_WITH_REACH);
    clearTimeout(this.settling);
    this.settling = setTimeout(() => {
      this.canvas.classList.remove("moving");
      this.canvas.classList.toggle("far", this.view.scale < 0.25);
    }, 200);
  }

  /**
   * @param {number} factor
   * @param {{x: number, y: number}} [around] In the window; else the middle of the stage.
   */
  zoom(factor, around) {
    const stage = this.element.getBoundingClientRect();
    const [x, y] = around ? [around.x - stage.x, around.y - stage.y] : [stage.width / 2, stage.height / 2];
    const scale = Math.min(8, Math.max(0.002, this.view.scale * factor));
    const grown = scale / this.view.scale;
    this.move(x - (x - this.view.x) * grown, y - (y - this.view.y) * grown, scale);
  }

  /**
   * @param {DOMRect} box In the picture.
   * @param {number} largest The scale not to exceed.
   */
  frame(box, largest) {
    const [left, { clientWidth, clientHeight }] = [this.inset(), this.element];
    const scale = Math.max(0.002, Math.min(largest, (clientWidth - left - 48) / box.width, (clientHeight - 56) / box.height));
    const half = (box.width * scale) / 2;
    const middle = Math.max(clientWidth / 2, left + 24 + half);
    this.move(middle - half - box.x * scale, clientHeight / 2 - (box.y + box.height / 2) * scale, scale);
  }

  fit() {
    this.frame(this.picture.viewBox.baseVal, 1.5);
    this.canvas.classList.toggle("far", this.view.scale < 0.25);
    this.isFitted = true;
  }

  /** @param {number} item Moves it to the middle, unless it can be read where it is. */
  reveal(item) {
    const [part, stage] = [this.parts[item]?.[0], this.element.getBoundingClientRect()];
    const box = part?.getBoundingClientRect();
    const isInside = box && box.left > stage.left && box.right < stage.right && box.top > stage.top && box.bottom < stage.bottom;
    if (part && (!isInside || this.view.scale < 0.6)) this.frame(part.getBBox(), Math.max(1, this.view.scale));
  }

  /**
   * Gives a class to the items that `has` accepts, and takes it from the others.
   * @param {string} name
   * @param {(item: number) => boolean} has
   */
  classify(name, has) {
    this.parts.forEach((parts, item) => parts.forEach((part) => part.classList.toggle(name, has(item))));
  }

  /**
   * Marks a match, with the names that its elements have in the pattern.
   * @param {Marked} marked
   * @param {boolean} dimsOthers
   */
  mark(marked, dimsOthers) {
    const items = new Set(marked.map(([item]) => item));
    this.classify("matched", (item) => items.has(item));
    this.canvas.classList.toggle("spotlight", dimsOthers && items.size > 0);
    /** @type {Map<number, string>} */
    const notes = new Map();
    for (const [item, note] of marked) if (note) notes.set(item, notes.has(item) ? `${notes.get(item)}, ${note}` : note);
    this.notes.replaceChildren(...[...notes].slice(0, MOST_NOTES).flatMap(([item, note]) => {
      const [part, label] = this.parts[item] ?? [];
      const box = (label ?? part)?.getBBox();
      if (!box?.width && !box?.height) return [];
      const [width, isLine] = [note.length * 7 + 10, !label && !part.firstElementChild?.hasAttribute("fill")];
      const [x, y] = isLine ? [box.x + box.width / 2, box.y + box.height / 2] : [box.x + 2, box.y - 6];
      return [
        svg("rect", { class: "note-plate", x: x - width / 2, y: y - 8, width, height: 16, rx: 8 }),
        svg("text", { class: "note", x, y: y + 4 }, note),
      ];
    }));
  }
}
