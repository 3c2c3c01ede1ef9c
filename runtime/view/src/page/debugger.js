// The debugger's panel. It sends the commands that one could type, and shows the states that the server sends.

/**
 * @typedef {{text: string, current: boolean, place: number | null, breaks: boolean, result: boolean | null}} Piece
 * @typedef {object} DebuggerState
 * @property {string} heading
 * @property {boolean} listens Whether the run stands still and takes its commands from here.
 * @property {Sheet} sheet
 * @property {number} sheetNumber
 * @property {[string, string][]} marks
 * @property {Marked} matched
 * @property {[text: string, matched: Marked][]} options
 * @property {{origin: string, pieces: Piece[]}[]} frames The innermost first.
 * @property {[string, string][]} variables
 * @property {string[]} log
 */

/** The key, which is also the command, the label and the meaning. */
const STEPS = [
  ["z", "Back", "Step back"],
  ["s", "Step", "Apply the current rule"],
  ["d", "Detail", "Show the match, then the changes"],
  ["n", "Next", "Run until a rule matches"],
  ["e", "Over", "Run all of the current call"],
  ["o", "Out", "Run to the end of the loop or sequence"],
  ["r", "Run", "Run to a breakpoint or the end"],
];

class DebuggerPanel {
  /** @param {Viewer} viewer */
  constructor(viewer) {
    this.viewer = viewer;
    this.sheetNumber = -1;
    this.listens = false;
    const command = (/** @type {string[]} */ [key, label, meaning]) => button(label, `${meaning} (${key})`, () => this.send(key));
    const steps = STEPS.map(command);
    steps[1].className = "primary";
    const others = [["m", "Which rules apply?", "Count the matches of each rule"], ["a", "Abort", "End the run"]].map(command);
    const tidy = button("Tidy", "Lay the graph out afresh", () => this.send("layout"));
    this.pause = button("Pause", "Stop at the next step", () => this.post("pause", ""));
    this.input = html("input", { type: "text", placeholder: "Command, such as  b 1 if ::n > 3  or  ?", ariaLabel: "Command" });
    this.input.onkeydown = ({ key }) => {
      if (key !== "Enter") return;
      this.send(this.input.value);
      this.input.value = "";
    };
    this.buttons = [...steps, ...others, tidy];
    this.heading = html("p", { className: "heading" }, "Waiting for the run…");
    this.body = html("div");
    this.log = html("pre", { className: "log" });
    const controls = html("div", { className: "controls" }, html("div", { className: "joined" }, ...steps), this.pause, tidy, ...others);
    this.element = html("aside", { id: "debugger" }, controls, this.heading, this.body, html("h2", {}, "Console"), this.log, this.input);
    addEventListener("keydown", (event) => isShortcut(event) && STEPS.some(([key]) => key === event.key) && this.send(event.key));
    this.enable(false, false);
    this.follow();
  }

  /**
   * @param {string} path
   * @param {string} body
   */
  post(path, body) {
    fetch(path, { method: "POST", body }).catch(() => this.end());
  }

  /** @param {string} command */
  send(command) {
    if (this.listens) this.post("command", command);
  }

  /**
   * @param {boolean} listens
   * @param {boolean} isRunning
   */
  enable(listens, isRunning) {
    this.listens = listens;
    for (const control of this.buttons) control.disabled = !listens;
    this.pause.disabled = !isRunning;
  }

  end() {
    this.enable(false, false);
    this.heading.textContent = "The debugger has ended.";
  }

  async follow() {
    for (let version = ""; ; ) {
      /** @type {{version: number, running: boolean, closed: boolean, state: DebuggerState | null} | null} */
      const news = await fetch(`state?after=${version}`).then((answer) => answer.json()).catch(() => null);
      if (news?.state) this.show(news.state);
      if (!news || news.closed) return this.end();
      if (news.running) this.enable(false, true);
      version = String(news.version);
    }
  }

  /** @param {DebuggerState} state */
  show(state) {
    const { stage } = this.viewer;
    colorMarks(state.marks);
    if (state.sheetNumber !== this.sheetNumber) this.viewer.replace(state.sheet);
    this.sheetNumber = state.sheetNumber;
    stage.mark(state.matched, false);
    this.heading.textContent = state.heading;
    const options = state.options.map(([text, matched], position) => {
      const option = row(text, String(position + 1), () => this.send(String(position + 1)));
      option.onpointerenter = option.onfocus = () => stage.mark(matched, true);
      option.onpointerleave = () => stage.mark([], false);
      return option;
    });
    const frames = state.frames.flatMap(({ origin, pieces }, depth) => [
      ...(origin ? [html("p", { className: "muted" }, origin)] : []),
      html("pre", { className: "sequence" }, ...pieces.map((piece) => this.piece(piece, depth === 0))),
    ]);
    const section = (/** @type {string} */ title, /** @type {Node[]} */ content) => (content.length ? [html("h2", {}, title), ...content] : []);
    const variables = state.variables.length ? [definitions(state.variables)] : [];
    this.body.replaceChildren(...section("Your choice", options), ...section("Sequence", frames), ...section("Variables", variables));
    this.log.textContent = state.log.join("\n");
    this.log.scrollTop = this.log.scrollHeight;
    this.enable(state.listens, false);
  }

  /**
   * @param {Piece} piece
   * @param {boolean} isInnermost
   */
  piece({ text, current, place, breaks, result }, isInnermost) {
    const span = html("span", {}, text);
    const isClickable = isInnermost && place !== null;
    const classes = { current, breaks, place: isClickable, succeeded: result === true, failed: result === false };
    for (const [name, has] of Object.entries(classes)) span.classList.toggle(name, has);
    if (isClickable) Object.assign(span, { title: "Toggle the breakpoint", onclick: () => this.send(`b ${place}`) });
    return span;
  }
}
