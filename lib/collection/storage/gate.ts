import { ConnectionError } from "../../errors.ts";

/**
 * A "write" needs the whole declaration to be stored first. Deletes count as "read", so that they work on a full
 * server.
 */
export type Access = "read" | "write";

interface Waiter {
  access: Access;
  isRepeat: boolean;
  start: () => void;
  reject: (error: unknown) => void;
}

/** Holds calls back while their collection opens, and then starts them in the order made. */
export class Gate {
  #waiting: Waiter[] = [];
  #draining = false;
  /** Set while waiters start, so that the calls which they make are not put behind the others. */
  #starting?: Access;

  constructor(readonly isOpen: (access: Access) => boolean, readonly open: (access: Access) => Promise<void>) {}

  /**
   * Starts `work` now or once the collection is open. A call that is being repeated was made earlier, so it waits ahead
   * of new ones.
   */
  pass<Result>(access: Access, work: () => Promise<Result>, isRepeat: boolean): Promise<Result> {
    if (this.#starting === access || ((this.#starting || !this.#draining) && this.isOpen(access))) return work();
    return new Promise((resolve, reject) => {
      const place = isRepeat ? this.#waiting.findLastIndex((waiter) => waiter.isRepeat) + 1 : this.#waiting.length;
      this.#waiting.splice(place, 0, { access, isRepeat, start: () => resolve(work()), reject });
      if (!this.#draining) this.#drain();
    });
  }

  /** Takes the first waiters, up to the first one that is not `served`. */
  #take(served: (access: Access) => boolean): Waiter[] {
    const count = this.#waiting.findIndex(({ access }) => !served(access));
    return this.#waiting.splice(0, count < 0 ? Infinity : count);
  }

  async #drain(): Promise<void> {
    this.#draining = true;
    while (this.#waiting.length > 0) {
      const { access } = this.#waiting[0];
      try {
        if (!this.isOpen(access)) await this.open(access);
        // A collection that does not exist stays closed, and its reads go ahead all the same.
        this.#start(access, this.#take((other) => other === access || this.isOpen(other)));
      } catch (error) {
        // An outage fails every waiting call at once. Otherwise each in turn would wait for the whole timeout.
        for (const { reject } of this.#take((other) => other === access || error instanceof ConnectionError)) {
          reject(error);
        }
      }
    }
    this.#draining = false;
  }

  #start(access: Access, waiters: Waiter[]): void {
    this.#starting = access;
    for (const { start, reject } of waiters) {
      try {
        start();
      } catch (error) {
        reject(error);
      }
    }
    this.#starting = undefined;
  }
}
