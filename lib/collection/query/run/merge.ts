/** Joins what the shards give. Each of these passes the results of a lone shard through. */
import type { Row } from "../../item/item.ts";
import type { Position } from "../../source/source.ts";

/** Compares rows by time, and then by id. */
export function byTime(desc: boolean): (a: Position, b: Position) => number {
  return (a, b) => (a.score - b.score || a.id - b.id) * (desc ? -1 : 1);
}

/** How many of `want` rows to ask of each of `shards`: enough that few need asking again. */
export function shareOf(want: number, shards: number): number {
  return Math.min(want, Math.ceil(2 * want / shards) + 1);
}

/** The rows of streams that are each in order, in order. */
export async function* merged(streams: AsyncGenerator<Row[]>[], desc: boolean): AsyncGenerator<Row[]> {
  if (streams.length === 1) return yield* streams[0];
  const compare = byTime(desc);
  let live = streams.map((stream) => ({ stream, rows: [] as Row[] }));
  while (true) {
    await Promise.all(live.map(async (source) => {
      while (source.rows.length === 0) {
        const { done, value } = await source.stream.next();
        if (done) return;
        source.rows = value;
      }
    }));
    live = live.filter(({ rows }) => rows.length > 0);
    if (live.length === 0) return;
    // No stream can have a row yet to come before the earliest of their last ones.
    const edge = live.map(({ rows }) => rows.at(-1)!).reduce((a, b) => compare(a, b) <= 0 ? a : b);
    yield live.flatMap(({ rows }) => rows.splice(0, rows.findLastIndex((row) => compare(row, edge) <= 0) + 1)).sort(
      compare,
    );
  }
}
