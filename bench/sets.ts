/** The contender written by hand, the usual way: a hash per item, a set per index value, one sorted set of times. */
import { createClient } from "redis";
import { flat, INDEXES, type Request } from "./data.ts";

/** node-redis with its timer for each command off, as this package sets it up. */
export function openWire(url: string) {
  return createClient({ url, RESP: 2, commandOptions: { timeout: undefined } }).connect();
}

export type Wire = Awaited<ReturnType<typeof openWire>>;
export type Wanted = Partial<Pick<Request, "status" | "host" | "uri">>;

const BASE = "log:request";
const [TIMES, MATCHES, TIMED] = ["_ts", "_matches", "_timed"].map((name) => `${BASE}:${name}`);

export class Sets {
  constructor(readonly wire: Wire) {}

  async add(request: Request, time: number = Date.now()): Promise<string> {
    const id = `${BASE}:${await this.wire.incr(`${BASE}:_next_id`)}`;
    const multi = this.wire.multi().hSet(id, flat(request)).zAdd(TIMES, { score: time, value: id });
    for (const field of INDEXES) multi.sAdd(`${BASE}:${field}:${request[field]}`, id);
    await multi.exec();
    return id;
  }

  /** Stores the matches with their times, reads them, and removes them, all in one round trip. */
  async #query<Result>(wanted: Wanted, read: () => Promise<Result>): Promise<Result> {
    const sets = Object.entries(wanted).map(([field, value]) => `${BASE}:${field}:${value}`);
    const [, , result] = await Promise.all([
      sets.length > 1 && this.wire.sInterStore(MATCHES, sets),
      this.wire.sendCommand([
        "ZINTERSTORE",
        TIMED,
        "2",
        TIMES,
        sets.length > 1 ? MATCHES : sets[0],
        "WEIGHTS",
        "1",
        "0",
      ]),
      read(),
      this.wire.del([MATCHES, TIMED]),
    ]);
    return result;
  }

  async find(wanted: Wanted): Promise<[id: string, fields: Record<string, string>][]> {
    const ids = await this.#query(wanted, () => this.wire.zRange(TIMED, 0, 19, { REV: true }));
    return await Promise.all(ids.map(async (id) => [id, await this.wire.hGetAll(id)]));
  }

  count(wanted: Wanted, starts: readonly number[]): Promise<number[]> {
    return this.#query(wanted, () => Promise.all(starts.map((start) => this.wire.zCount(TIMED, start, "+inf"))));
  }
}
