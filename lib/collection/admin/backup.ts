/** Reads a collection whole while its writers go on. It only reads, so a replica will do. */
import { ConflictError } from "../../errors.ts";
import type { Database } from "../../redis/database.ts";
import type { Declaration } from "../definition/declaration.ts";
import { declarationOf, type Layout, uniqueFieldOf } from "../definition/layout.ts";
import { type Row, storedExpiry } from "../item/item.ts";
import { uniqueTarget } from "../item/targets.ts";
import { ALL_TIME, BATCH, Query } from "../query/query.ts";
import { scanRows } from "../query/run/in_time.ts";
import { Handle } from "../storage/handle.ts";
import { registered } from "../storage/registry.ts";
import { SCRIPTS, type Summary } from "../storage/scripts.ts";
import type { Shard } from "../storage/shard.ts";
import { totalOf } from "./info.ts";
import type { Extent, HistoryEntry, Piece } from "./restore.ts";

function toHistory(entries: readonly string[]): HistoryEntry[] {
  return entries.map((entry) => {
    const [time, field = "", encoded = "null"] = entry.split("\0");
    return { time: Number(time) || 0, field, encoded };
  });
}

/** The parts of a layout without which the items, as they are read, would make no sense. */
function essence(layout: Layout): string {
  return JSON.stringify([layout.epoch, uniqueFieldOf(layout), Boolean(layout.ttl)]);
}

/** Asks for each next part while the caller is busy with the one before, so that the server works meanwhile. */
async function* ahead<Part>(parts: AsyncGenerator<Part>): AsyncGenerator<Part> {
  for (let next = parts.next(), result; !(result = await next).done;) {
    (next = parts.next()).catch(() => {});
    yield result.value;
  }
}

export class Backup {
  /** These two are as of the start. */
  readonly declared: Declaration;
  readonly size: number;
  readonly #layout: Layout;
  readonly #extent: Extent = { lastWrite: 0, lastId: 0 };

  private constructor(readonly handle: Handle, summaries: Summary[]) {
    this.declared = declarationOf(summaries[0]);
    this.size = totalOf(summaries).size;
    this.#layout = summaries[0].layout;
  }

  /** Gives nothing if there is no such collection. */
  static async of(baseKey: string): Promise<Backup | undefined> {
    const handle = new Handle(baseKey, { stats: false });
    const summaries = await handle.summaries();
    return summaries.length > 0 ? new Backup(handle, summaries) : undefined;
  }

  /** Of every collection. Unlike a listing, it fails rather than pass over one that it cannot read. */
  static async ofAll(database: Database): Promise<Backup[]> {
    const backups = await Promise.all([...(await registered(database)).keys()].sort().map(Backup.of));
    return backups.filter((backup) => backup !== undefined);
  }

  /**
   * Every item that exists throughout, once, as it was at some instant. Those added meanwhile are left out, so all that
   * it gives existed together, and no two have one unique value.
   */
  async *pieces(): AsyncGenerator<Piece[]> {
    yield* ahead(this.#readAll());
    if (await this.#advance()) return;
    throw new ConflictError(`${this.handle.baseKey} was cleared or redefined during the backup. Take it again`);
  }

  async *#readAll(): AsyncGenerator<Piece[]> {
    for await (const [shard, ids] of ahead(this.#ids())) yield* this.#read(shard, ids);
  }

  /** The ids of each shard, oldest first, a script's worth at a time. */
  async *#ids(): AsyncGenerator<[Shard, number[]]> {
    const { handle } = this;
    // An id that a restore kept does not tell its shard, and the unique value does.
    const placing = this.#layout.keptIds ? uniqueFieldOf(this.#layout) : undefined;
    const targetOf = ({ id, item }: Row): string =>
      placing ? uniqueTarget(handle.baseKey, item[placing] as string | number) : `#${id}`;
    const gathered = new Map<Shard, number[]>();
    for await (const rows of scanRows(new Query(handle, "", {}, placing ? [placing] : []), ALL_TIME, false)) {
      for (const [shard, places] of handle.placement.group(rows.map(targetOf))) {
        const ids = [...gathered.get(shard) ?? [], ...places.map((at) => rows[at].id)];
        gathered.set(shard, ids.length < BATCH / 2 ? ids : []);
        if (ids.length >= BATCH / 2) yield [shard, ids];
      }
    }
    yield* gathered;
  }

  /** How far the collection has come by now. No id that was given before this call is given again after a restore. */
  async extent(): Promise<Extent> {
    await this.#advance();
    return this.#extent;
  }

  /** Gives false if it is no longer the same collection. */
  async #advance(): Promise<boolean> {
    const summaries = await this.handle.summaries();
    if (summaries.length === 0 || essence(summaries[0].layout) !== essence(this.#layout)) return false;
    this.#extent.lastWrite = totalOf(summaries).clock;
    this.#extent.lastId = Math.max(...summaries.map(({ lastId }) => lastId));
    return true;
  }

  async *#read(shard: Shard, ids: number[]): AsyncGenerator<Piece[]> {
    while (ids.length > 0) {
      const reply = await this.handle.call(shard, SCRIPTS.backup, [ids.join(" ")]);
      if (!reply) return;
      ids.splice(0, reply.tried);
      let pieces: Piece[] = [];
      for (const { id, changed, inserted, parts, entries, historyLength } of reply.items) {
        const expires = storedExpiry(parts);
        const reserved = parts.findIndex((part, at) => part === "_id" && at % 2 === 0);
        if (reserved >= 0) parts.splice(reserved, 2);
        pieces.push({ id, changed, inserted, expires, parts, history: toHistory(entries) });
        if (!historyLength) continue;
        yield pieces;
        pieces = [];
        yield* this.#moreHistory(shard, id, entries.length, historyLength);
      }
      yield pieces;
    }
  }

  async *#moreHistory(shard: Shard, id: number, first: number, length: number): AsyncGenerator<Piece[]> {
    for (let at = first; at < length;) {
      const entries = (await this.handle.call(shard, SCRIPTS.history, [`#${id}`, String(at)]))?.entries;
      if (!entries?.length) return;
      yield [{ id, history: toHistory(entries.slice(0, length - at)) }];
      at += entries.length;
    }
  }
}
