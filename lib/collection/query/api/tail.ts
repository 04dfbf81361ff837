import { setTimeout } from "node:timers/promises";
import { QueryError } from "../../../errors.ts";
import { checkOptions } from "../../../options.ts";
import { parseDuration } from "../../../time/duration.ts";
import type { Item, Row } from "../../item/item.ts";
import type { Source } from "../../source/source.ts";
import type { Handle } from "../../storage/handle.ts";
import { nextPause } from "../../storage/polling.ts";
import { Resharded } from "../../storage/refusals.ts";
import type { SearchOptions } from "../language/filter_types.ts";
import { Query } from "../query.ts";
import { type ListOptions, listShape } from "../result/shape.ts";
import { RowFilter } from "../run/fetched_rows.ts";
import { merged } from "../run/merge.ts";
import { LIST_OPTIONS } from "./options.ts";

/** The options of `tail`. */
export interface TailOptions<T = Item> extends Omit<ListOptions<T>, "insertTs">, SearchOptions<T> {
  /** Ends the iteration. */
  signal?: AbortSignal;
  /** The time between two looks, such as `"5s"`, or milliseconds. Unless set, it grows to a second while nothing arrives. */
  interval?: string | number;
}

/** One shard, with its state at one look. */
interface Look {
  source: Source;
  summary: Awaited<ReturnType<Source["summary"]>>;
}

/** The matches that were written between two looks. If the collection was cleared in between, all of them are new. */
async function* written(query: Query, before: Look["summary"], { source, summary }: Look): AsyncGenerator<Row[]> {
  if (!summary) return;
  const since = before?.layout.epoch === summary.layout.epoch ? before : { clock: 0, lastId: 0 };
  const filter = new RowFilter(query, query.fields);
  for await (const rows of source.written(query, since, summary, filter.fields)) yield await filter.apply(rows);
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
  const look = (): Promise<Look[]> =>
    query.run((sources) => Promise.all(sources.map(async (source) => ({ source, summary: await source.summary() }))));
  // Taken at the call rather than at the first `next()`, so that nothing written in between is missed.
  const start = look();
  start.catch(() => {});

  return (async function* (): AsyncGenerator<unknown> {
    let before = await start;
    // Terms that cannot be answered fail now, not at the first write.
    await query.run(([source]) => source.time(query));
    for (let [position, pause] = [0, 0]; !signal?.aborted;) {
      const now = await look();
      query.forget();
      try {
        for await (const rows of merged(now.map((one, i) => written(query, before[i]?.summary, one)), false)) {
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
      pause = interval ?? (idle ? nextPause(pause) : 0);
      if (pause > 0) await setTimeout(pause, undefined, { signal }).catch(() => {});
      before = now;
    }
  })();
}
