// The page as a whole: its sheets, the legend and the search.

class Viewer {
  /** @param {PageData} data */
  constructor(data) {
    this.sheets = data.sheets;
    /** @type {Sheet} */
    this.sheet = { title: data.title, caption: "", section: null, notes: [], views: [], key: "", kinds: [], items: [], frames: [], summary: false };
    /** @type {Set<string>} */
    this.hiddenKinds = new Set();
    /** @type {Atlas | undefined} */
    this.atlas = undefined;
    /** @type {number[] | null} The nodes of the atlas that are on the stage, if any are. */
    this.visited = null;
    /** @type {string | null} The name of the item that the inspector describes. */
    this.selected = null;
    this.stage = new Stage((item) => this.pick(item));
    this.stage.inset = () => (this.legend.hidden ? 0 : this.legend.offsetWidth);
    this.inspector = new Inspector();
    this.timeline = new Timeline(() => this.refresh());
    this.title = html("h1");
    this.caption = html("p", { className: "muted" });
    this.back = button("Summary", "Back to the summary", () => this.open(this.sheets[0]));
    this.query = html("input", { type: "search", placeholder: "Search (/)", ariaLabel: "Search", oninput: () => this.search() });
    this.query.onkeydown = ({ key }) => key === "Enter" ? this.inspector.element.querySelector("button")?.click() : undefined;
    this.layouts = html("div", { id: "layouts", className: "joined" });
    this.legend = html("div", { id: "legend", hidden: true });
    this.notes = html("div", { id: "notes", hidden: true });
    this.nav = html("nav", { hidden: this.sheets.filter((sheet) => sheet.section !== null).length < 2 });
    this.side = html("div", { id: "side" }, this.inspector.element);
    this.assemble(data);
  }

  /** @param {PageData} data */
  assemble(data) {
    const root = document.documentElement.style;
    if (data.dark) root.colorScheme = "dark";
    colorMarks(data.marks);
    const theme = button("◐", "Light or dark", () => (root.colorScheme = isDark() ? "light" : "dark"));
    const name = () => this.sheet.title + (this.timeline.frame ? `-${this.timeline.slider.value.padStart(4, "0")}` : "");
    const save = html("div", { className: "joined" },
      button("SVG", "Save as SVG", () => saveImage(this.stage, name(), "svg")),
      button("PNG", "Save as PNG", () => saveImage(this.stage, name(), "png")));
    let section = "";
    for (const sheet of this.sheets) {
      if (sheet.section === null) continue;
      if (sheet.section !== section) this.nav.append(html("h2", {}, (section = sheet.section)));
      this.nav.append(row(sheet.title, "", () => this.open(sheet)));
    }
    document.head.append(html("style", {}, MARK_STYLE));
    document.body.append(
      html("header", {}, this.title, this.caption, this.back, this.query, this.layouts, save, theme),
      this.nav, html("main", {}, this.stage.element, this.legend, this.notes), this.side, this.timeline.element);
    addEventListener("keydown", (event) => {
      if (event.key === "Escape") {
        this.query.value = "";
        this.search();
      } else if (event.key === "/" && isShortcut(event)) {
        event.preventDefault();
        this.query.focus();
      }
    });
    this.back.hidden = true;
    if (data.live) this.side.append(new DebuggerPanel(this).element);
    else this.open(this.sheets.find((sheet) => sheet.section !== null) ?? this.sheets[0]);
  }

  /**
   * @param {Sheet} sheet
   * @param {Element} [picture] Instead of its first view.
   */
  open(sheet, picture) {
    const position = this.sheets.filter((other) => other.section !== null).indexOf(sheet);
    this.nav.querySelectorAll("button").forEach((entry, own) => (entry.ariaCurrent = String(own === position)));
    this.query.value = "";
    this.visited = this.selected = null;
    this.back.hidden = !picture;
    this.inspector.close();
    this.timeline.load(sheet.frames);
    this.stage.isFitted = true;
    this.replace(sheet, picture);
  }

  /**
   * Shows another sheet from where the reader is looking.
   * @param {Sheet} sheet
   * @param {Element} [picture]
   */
  replace(sheet, picture) {
    this.sheet = sheet;
    this.title.textContent = sheet.title;
    this.caption.textContent = sheet.caption;
    this.notes.hidden = !sheet.notes.length && !sheet.key;
    this.notes.replaceChildren(html("pre", {}, sheet.notes.join("\n")), html("div", { innerHTML: sheet.key }));
    this.layouts.hidden = sheet.views.length < 2;
    this.layouts.replaceChildren(...sheet.views.map(([name, view], position) => button(name, `${name} layout`, () => {
      this.stage.isFitted = true;
      this.draw(view, position);
    })));
    this.fillLegend();
    this.draw(picture ?? sheet.views[0][1], 0);
  }

  /**
   * @param {string | Element} picture
   * @param {number} layout
   */
  draw(picture, layout) {
    const { stage } = this;
    [...this.layouts.children].forEach((choice, position) => (choice.ariaPressed = String(position === layout)));
    stage.show(picture);
    if (stage.isFitted) stage.fit();
    else stage.move(stage.view.x, stage.view.y, stage.view.scale);
    this.refresh();
  }

  fillLegend() {
    /** @type {Map<number, {count: number, isEdge: boolean}>} */
    const used = new Map();
    for (const [, kind, ends] of this.sheet.items) {
      if (this.sheet.kinds[kind][0]) used.set(kind, { count: (used.get(kind)?.count ?? 0) + 1, isEdge: ends.length > 0 });
    }
    this.legend.hidden = used.size === 0;
    this.legend.replaceChildren(...[...used].map(([kind, { count, isEdge }]) => {
      const [name, stroke, fill] = this.sheet.kinds[kind];
      const isCounted = !this.sheet.frames.length && !this.sheet.summary;
      const entry = row(name, isCounted ? count.toLocaleString("en") : "", () => {
        if (!this.hiddenKinds.delete(name)) this.hiddenKinds.add(name);
        entry.ariaPressed = String(!this.hiddenKinds.has(name));
        this.refresh();
      });
      const swatch = html("span", { className: isEdge ? "swatch line" : "swatch" });
      Object.assign(swatch.style, { borderColor: stroke, background: fill });
      entry.prepend(swatch);
      return Object.assign(entry, { title: "Hide or show", ariaPressed: String(!this.hiddenKinds.has(name)) });
    }));
  }

  /** @param {number} item Whether it exists in the current frame. */
  isPresent(item) {
    const [life, state] = [this.sheet.items[item][4], this.timeline.frame?.state ?? 0];
    return !life || (life[0] <= state && state < life[1]);
  }

  /** Brings the stage up to date with the frame, the legend, the selection and the search. */
  refresh() {
    const { stage, sheet: { items, kinds }, timeline: { frame } } = this;
    const isHidden = (/** @type {number} */ item) => this.hiddenKinds.has(kinds[items[item][1]][0]);
    stage.classify("hidden", (item) => isHidden(item) || items[item][2].some(isHidden));
    if (frame) {
      stage.classify("absent", (item) => !this.isPresent(item));
      stage.classify("fresh", (item) => frame.showsChanges && items[item][4]?.[0] === frame.state && frame.state > 0);
    }
    if (frame || this.sheets.length) stage.mark(frame?.matched ?? [], !frame?.showsChanges);
    const selected = items.findIndex(([name], item) => name === this.selected && this.isPresent(item));
    if (selected >= 0) this.describe(selected);
    else this.search();
  }

  /** @param {number | null} item */
  pick(item) {
    if (item !== null && item > 0 && this.visited?.[item] !== undefined) return this.visit(this.visited[item]);
    this.selected = item === null ? null : this.sheet.items[item][0];
    if (item === null) this.search();
    else this.describe(item);
  }

  /** @param {number} item */
  describe(item) {
    const { sheet } = this;
    const [, kind, ends, , , opens] = sheet.items[item];
    this.stage.classify("selected", (other) => other === item);
    this.inspector.describe(sheet, item, (other) => this.isPresent(other), (other) => this.goTo(other));
    if (opens !== null) this.inspector.preview(this.sheets[opens]);
    if (sheet.summary && !this.visited && ends.length === 0) {
      const nodes = (this.atlas ??= new Atlas()).find((node) => node[1] === kind);
      this.inspector.element.append(html("h2", {}, "Look around"), ...this.atlasRows(this.atlas, nodes));
    }
  }

  /** @param {number} wanted In a film, it stands for the item of its name that is present. */
  goTo(wanted) {
    const { items } = this.sheet;
    const item = this.isPresent(wanted) ? wanted : items.findIndex(([name], other) => name === items[wanted][0] && this.isPresent(other));
    this.pick(item < 0 ? null : item);
    if (!this.visited) this.stage.reveal(item);
  }

  /** @param {number} node Of the atlas. */
  visit(node) {
    const { sheet, picture, nodes } = (this.atlas ??= new Atlas()).surroundings(this.sheets[0], node);
    this.open(sheet, picture);
    this.visited = nodes;
    this.pick(0);
    this.stage.fit();
  }

  /**
   * @param {Atlas} atlas
   * @param {number[]} nodes
   */
  atlasRows(atlas, nodes) {
    return nodes.map((node) => row(atlas.nodes[node][0], this.sheet.kinds[atlas.nodes[node][1]][0], () => this.visit(node)));
  }

  search() {
    const [{ sheet, stage }, text] = [this, this.query.value.trim().toLowerCase()];
    const isFound = sheet.items.map((item, own) => text !== "" && this.isPresent(own) && answersTo(sheet, item, text));
    if (text || document.activeElement === this.query) this.selected = null;
    stage.classify("selected", () => false);
    stage.classify("found", (item) => isFound[item]);
    stage.canvas.classList.toggle("searching", text !== "" && !sheet.summary);
    if (!text) return this.inspector.close();
    const found = sheet.summary ? (this.atlas ??= new Atlas()).search(text) : isFound.flatMap((is, item) => (is ? [item] : []));
    const describe = (/** @type {number} */ item) => row(sheet.items[item][0], sheet.kinds[sheet.items[item][1]][0], () => this.goTo(item));
    const rows = sheet.summary && this.atlas ? this.atlasRows(this.atlas, found) : found.slice(0, MOST_LISTED).map(describe);
    const more = sheet.summary && found.length >= MOST_LISTED ? " or more" : "";
    this.inspector.open("Search", `${found.length.toLocaleString("en")}${more} found`, html("h2"), ...rows);
  }
}

new Viewer(embedded("data"));
