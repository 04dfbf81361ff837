/** Choosing a run of bars, by pointer or by keyboard. */

export class Brush {
  /** The bar where a choice began and the bar that it has reached, or `null`. */
  #ends = null;
  #dragging = false;
  /** What came during a drag, when the bars must not move. */
  #pending = null;
  /** Whether the finger that is down began on a bar that was not yet showing its value. */
  #isFirstTap = false;
  #bars;

  /**
   * `bars.count()` is their number, and `bars.at(x)` the one that many pixels into `element`. `bars.draw()` shows the
   * choice, and `bars.pick(first, end)` hears the one that is made.
   */
  constructor(element, bars) {
    this.#bars = bars;
    const barAt = (event) => Math.floor(bars.at(event.clientX - element.getBoundingClientRect().x));
    const listeners = {
      keydown: (event) => this.#onKey(event),
      pointermove: (event) => this.#choose([this.#dragging ? this.#ends[0] : barAt(event), barAt(event)]),
      pointerdown: (event) => {
        if (event.button !== 0) return;
        this.#dragging = true;
        this.#isFirstTap = event.pointerType === "touch" && this.#ends?.[1] !== barAt(event);
        element.setPointerCapture(event.pointerId);
        this.#choose([barAt(event), barAt(event)]);
      },
      pointerup: () => this.#dragging && this.#lift(),
      pointercancel: () => this.#release(),
      // A finger leaves whenever it is lifted.
      pointerleave: (event) => event.pointerType !== "touch" && this.#release(),
      blur: () => this.#release(),
    };
    for (const [type, listener] of Object.entries(listeners)) {
      element.addEventListener(type, (event) => bars.count() > 0 && listener(event));
    }
  }

  /** The first bar of the choice and the one after its last, or `null`. */
  get choice() {
    return this.#ends && [Math.min(...this.#ends), Math.max(...this.#ends) + 1];
  }

  /** Lets `change` replace the bars, as soon as no drag is under way, and draws them. */
  update(change) {
    this.#pending = this.#dragging ? change : null;
    if (this.#pending) return;
    change();
    this.#choose(this.#bars.count() > 0 ? this.#ends : null);
  }

  #choose(ends) {
    this.#ends = ends?.map((bar) => Math.max(0, Math.min(this.#bars.count() - 1, bar))) ?? null;
    this.#bars.draw();
  }

  #release(after) {
    this.#dragging = false;
    this.#choose(null);
    after?.();
    if (this.#pending) this.update(this.#pending);
  }

  /** A finger cannot hover, so its first tap on a bar shows the value and only a second one picks it. */
  #lift() {
    if (!this.#isFirstTap || this.#ends[0] !== this.#ends[1]) return this.#pick();
    this.#dragging = false;
    if (this.#pending) this.update(this.#pending);
  }

  #pick() {
    const { choice } = this;
    this.#release(() => this.#bars.pick(...choice));
  }

  #onKey(event) {
    if (event.key === "Escape") return this.#release();
    if (event.key === "Enter" && this.#ends) return this.#pick();
    const last = this.#bars.count() - 1;
    const at = this.#ends?.[1] ?? last + 1;
    const bar = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: last }[event.key];
    if (bar === undefined || event.altKey || event.metaKey) return;
    event.preventDefault();
    this.#choose([event.shiftKey && this.#ends ? this.#ends[0] : bar, bar]);
  }
}
