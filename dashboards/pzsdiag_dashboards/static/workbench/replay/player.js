/** Plays a tape: the clock, the buttons, the speed and the scrubber. */

import { h, set, setText } from "../../lib/dom.js";
import { formatDate, formatDateTime, formatTime } from "../../lib/format.js";
import { button, select } from "../../lib/widgets.js";
import { t } from "../texts/replay.js";

const SPEEDS = [1, 2, 5, 10, 30, 60];
const TICK_MS = 50;
const KEY_STEP_MS = 1000;

export class Player {
  #timer = 0;
  #tape;
  #onShow;
  #onRest;
  #speed;
  #scrubber;
  #toggle = button(t("play"), () => (this.isPlaying ? this.pause() : this.play()), {
    class: "primary toggle",
  });
  clock = h("time", { class: "moment" });

  /**
   * @param {import("./tape.js").Tape} tape
   * @param {number} speed
   * @param {() => void} onShow After every move.
   * @param {() => void} onRest When the user has settled on a moment or a speed.
   */
  constructor(tape, speed, onShow, onRest) {
    this.#tape = tape;
    this.#onShow = onShow;
    this.#onRest = onRest;
    const speeds = SPEEDS.map((each) => /** @type {[number, string]} */ ([each, `${each}×`]));
    this.#speed = select({ "aria-label": t("pace"), title: t("pace"), onchange: onRest }, speeds, speed);
    this.#scrubber = this.#makeScrubber();
    const stepper = (/** @type {string} */ key, /** @type {1 | -1} */ direction) =>
      button(t(key), () => this.#step(direction), { title: t(`${key}.long`) });
    const ends = [tape.start, tape.end].map((time) => h("span", {}, formatDateTime(time)));
    this.controls = h(
      "div",
      { class: "toolbar player" },
      [this.#toggle, stepper("previous", -1), stepper("next", 1), this.#speed],
      h("div", { class: "scrubber" }, this.#scrubber, h("div", { class: "muted" }, ends)),
    );
  }

  get isPlaying() {
    return this.#timer !== 0;
  }

  get speed() {
    return Number(this.#speed.value);
  }

  play() {
    const tape = this.#tape;
    if (tape.now >= tape.end) tape.seek(tape.start);
    let last = performance.now();
    this.#timer = setInterval(() => {
      const elapsed = performance.now() - last;
      last += elapsed;
      this.seek(tape.now + elapsed * this.speed);
      if (tape.now >= tape.end) this.pause();
    }, TICK_MS);
    this.#show();
  }

  stop() {
    clearInterval(this.#timer);
    this.#timer = 0;
  }

  pause() {
    this.stop();
    this.#show();
    this.#onRest();
  }

  /** @param {number} time */
  seek(time) {
    this.#tape.seek(time);
    this.#show();
  }

  /** @param {1 | -1} direction */
  #step(direction) {
    this.#tape.step(direction);
    this.pause();
  }

  #show() {
    const { now, start } = this.#tape;
    setText(this.clock, `${formatDate(now)} ${formatTime(now, 1)}`);
    setText(this.#toggle, t(this.isPlaying ? "pause" : "play"));
    this.#scrubber.value = String(now - start);
    set(this.#scrubber, { "aria-valuetext": formatDateTime(now) });
    this.#onShow();
  }

  #makeScrubber() {
    const { start, end } = this.#tape;
    const scrubber = h("input", { type: "range", max: end - start, "aria-label": t("position") });
    scrubber.addEventListener("input", () => this.seek(start + scrubber.valueAsNumber));
    scrubber.addEventListener("change", this.#onRest);
    // Its own step is a millisecond, which is no use on a keyboard.
    scrubber.addEventListener("keydown", (event) => {
      const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (!direction || event.altKey) return;
      event.preventDefault();
      this.seek(this.#tape.now + direction * KEY_STEP_MS * this.speed);
      this.#onRest();
    });
    return scrubber;
  }
}
