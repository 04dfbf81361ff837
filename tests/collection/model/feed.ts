/** A named reader of the feed, whose copy of the collection must equal the model. */
import { assert } from "../../support/assert.ts";
import { own } from "./oracle.ts";
import { numberIn } from "./writes.ts";

export class Mirror {
  #items = new Map();
  /** How many changes the model has made that the reader has yet to be given. */
  #due = 0;
  #epoch;

  constructor(world) {
    this.world = world;
    world.model.listeners.add(() => this.#due++);
  }

  /** Each change must start from just what the earlier ones have left. */
  #apply({ op, id, before, after }) {
    const item = this.#items.get(numberIn(id));
    if (op === "update") {
      for (const field of Object.keys({ ...before, ...after })) assert.deepEqual(own(before, field), own(item, field));
    } else assert.deepEqual(before, item);
    const kept = Object.entries(item ?? {}).filter(([field]) => !Object.hasOwn(before, field));
    if (op === "delete") this.#items.delete(numberIn(id));
    else this.#items.set(numberIn(id), { ...Object.fromEntries(kept), ...after });
    this.#due--;
  }

  async catchUp() {
    const { world } = this;
    const [c] = world.writers;
    const read = (from) => Array.fromAsync(world.ask(c, "changes", { name: "mirror", wait: false, from }));
    const epoch = world.model.layouts[0]?.epoch;
    if (!epoch) return;
    const isNew = epoch !== this.#epoch;
    if (isNew && this.#epoch) await assert.rejects(read(), { name: "FeedGapError" });
    if (isNew) this.#items.clear();
    for (const change of await read(isNew ? "start" : undefined)) this.#apply(change);
    assert.deepEqual(this.#items, new Map(Array.from(world.settled().items, ([id, { data }]) => [id, data])));
    // The changes from before a clearing are never given.
    if (!isNew) assert.equal(this.#due, 0, "one entry for each change");
    [this.#epoch, this.#due] = [epoch, 0];
  }
}
