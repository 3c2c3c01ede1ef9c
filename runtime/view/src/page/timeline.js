// The controls of a film.

class Timeline {
  /** @param {() => void} onChange */
  constructor(onChange) {
    /** @type {Frame[]} */
    this.frames = [];
    this.timer = 0;
    this.onChange = onChange;
    this.slider = html("input", { type: "range", min: "0", value: "0", ariaLabel: "Frame", oninput: () => this.step(0) });
    this.play = Object.assign(button("Play", "Play or pause (Space)", () => this.toggle()), { id: "play", className: "primary" });
    const speeds = [[1400, "½×"], [700, "1×"], [250, "3×"], [50, "15×"]];
    this.speed = html("select", { ariaLabel: "Speed" }, ...speeds.map(([wait, label]) => new Option(`${label}`, `${wait}`)));
    this.speed.value = "700";
    this.caption = html("output");
    const steps = html("div", { className: "joined" },
      button("‹", "Previous frame (←)", () => this.step(-1)), button("›", "Next frame (→)", () => this.step(1)));
    this.element = html("footer", { hidden: true }, this.play, steps, this.slider, this.speed, this.caption);
    addEventListener("keydown", (event) => {
      const steps = { ArrowLeft: -1, ArrowRight: 1, Home: -this.frames.length, End: this.frames.length }[event.key];
      if (this.element.hidden || !isShortcut(event) || (!steps && event.key !== " ")) return;
      event.preventDefault();
      if (steps) this.step(steps);
      else this.toggle();
    });
  }

  /** @param {Frame[]} frames */
  load(frames) {
    this.stop();
    this.frames = frames;
    this.element.hidden = frames.length === 0;
    Object.assign(this.slider, { max: String(Math.max(0, frames.length - 1)), value: "0" });
    this.caption.value = frames[0]?.caption ?? "";
  }

  /** @returns {Frame | undefined} */
  get frame() {
    return this.frames[this.slider.valueAsNumber];
  }

  /** @param {number} frames */
  step(frames) {
    this.stop();
    this.slider.valueAsNumber += frames;
    this.caption.value = this.frame?.caption ?? "";
    this.onChange();
  }

  stop() {
    clearTimeout(this.timer);
    this.timer = 0;
    this.play.textContent = "Play";
  }

  toggle() {
    if (this.timer) return this.stop();
    const isOver = () => this.slider.value === this.slider.max;
    const advance = (/** @type {number} */ frames) => {
      this.step(frames);
      if (isOver()) return;
      this.play.textContent = "Pause";
      this.timer = setTimeout(advance, Number(this.speed.value), 1);
    };
    advance(isOver() ? -this.frames.length : 1);
  }
}
