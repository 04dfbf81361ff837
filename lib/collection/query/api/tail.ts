import { setTimeout } from "node:timers/promises";
import { QueryError } from "../../../errors.ts";
import { checkOptions } from "../../../options.ts";
import { parseDuration } from "../../../time/duration.ts";
import { isWritersTime } from "../../source/indexed/segments/edge.ts";
import type { Item, Row } from "../../item/item.ts";
import type { Handle } from "../../storage/handle.ts";
import { Resharded } from "../../storage/refusals.ts";
import { SCRIPTS, type Summary } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import type { FilterOption } from "../language/filter_types.ts";
import { merged } from "../run/merge.ts";
import { LIST_OPTIONS } from "./options.ts";
import { ALL_TIME, BATCH, type Page, Query } from "../query.ts";
import { type ListOptions, listShape } from "../result/shape.ts";

/** The options of `tail`. */
export interface TailOptions<T = Item> extends Omit<ListOptions<T>, "insertTs">, FilterOption<T> {
  /** Ends the iteration. */
  signal?: AbortSignal;
  /** The time between two looks, such as `"5s"`, or milliseconds. Unless set, it grows to a second while nothing arrives. */
  interval?: string | number;
}

const SHORTEST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 1000;

async function* pages(
  query: Query,
  shard: Shard,
  within: Pick<Page, "range" | "ids">,
  dated: boolean,
): AsyncGenerator<Row[]> {
  let after: string | undefined;
  do {
    const [step] = await query.step(shard, [{ ...within, desc: false, want: BATCH, skip: 0, after }]);
    after = step.cursor;
    yield step.rows.filter((row) => isWritersTime(row.score) === dated);
  } while (after);
}

/** The matches written between two summaries. Backdated ones can be anywhere in time, and are found by their ids. */
async function* written(query: Query, shard: Shard, before: Summary | undefined, now?: Summary): AsyncGenerator<Row[]> {
  if (!now) return;
  const { clock, lastId } = before?.layout.epoch === now.layout.epoch ? before : { clock: 0, lastId: 0 };
  const { shards = 1, shard: own = 0, keptIds = 0 } = now.layout;
  for (let id = lastId + 1; id <= now.lastDatedId;) {
    const ids: number[] = [];
    for (; id <= now.lastDatedId && ids.length < BATCH; id++) {
      if (id <= keptIds || (id - 1) % shards === own) ids.push(id);
    }
    yield* pages(query, shard, { range: ALL_TIME, ids }, true);
  }
  if (now.clock > clock) yield* pages(query, shard, { range: [`(${clock}`, String(now.clock)] }, false);
}

function readInterval(interval: string | number | undefined, caller: string): number | undefined {
  if (interval === undefined) return undefined;
  const ms = typeof interval === "number" ? interval : parseDuration(interval, `${caller}: interval`);
  if (ms >= 1 && ms < 2 ** 31) return ms;
  throw new QueryError(`${caller}: interval lasts from a millisecond to 24 days, found ${interval}`);
}

export function tail(handle: Handle, terms: unknown, options: TailOptions = {}): AsyncGenerator<unknown> {
  const caller = `${handle.baseKey}: tail`;
  checkOptions(caller, options, [...LIST_OPTIONS.filter((name) => name !== "insertTs"), "signal", "interval"]);
  const { signal } = options;
  const interval = readInterval(options.interval, caller);
  const shape = listShape(handle, options);
  const query = new Query(handle, terms, options, shape.fields);
  const look = (): Promise<{ shard: Shard; summary?: Summary }[]> =>
    handle.each(async (shard) => ({ shard, summary: await handle.call(shard, SCRIPTS.summary) }));
  // Taken at the call rather than at the first `next()`, so that nothing written in between is missed.
  const start = look();
  start.catch(() => {});

  return (async function* (): AsyncGenerator<unknown> {
    let before = await start;
    // Terms that cannot be answered fail now, not at the first write.
    await handle.each((shard) => query.step(shard, []));
    for (let [position, pause] = [0, 0]; !signal?.aborted;) {
      const now = await look();
      try {
        for await (
          const rows of merged(
            now.map(({ shard, summary }, i) => written(query, shard, before[i]?.summary, summary)),
            false,
          )
        ) {
          for (const item of await shape.present(rows, position)) {
            if (signal?.aborted) return;
            yield item;
          }
          position += rows.length;
        }
      } catch (error) {
        if (!(error instanceof Resharded)) throw error;
      }
      const idle = now.every(({ summary }, i) => summary?.clock === before[i]?.summary?.clock);
      pause = interval ?? (idle ? Math.min(Math.max(pause * 1.25, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS) : 0);
      if (pause > 0) await setTimeout(pause, undefined, { signal }).catch(() => {});
      before = now;
    }
  })();
}
