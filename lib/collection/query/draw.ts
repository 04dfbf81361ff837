import { randomInt } from "node:crypto";
import type { Block } from "../columns/block.ts";
import type { Row } from "../item/item.ts";
import type { Shard } from "../storage/shard.ts";
import { Matches } from "./run/matches.ts";
import type { Query, WireRange } from "./query.ts";
import { fetchIds } from "./run/sorted.ts";

/** One match of a query with a filter, each as likely as any other; or none. */
export function drawMatch(query: Query, range: WireRange): Promise<Row[]> {
  return query.handle.when("read", async () => {
    // If the one that is drawn no longer matches when it is fetched, the draw is repeated.
    while (true) {
      let count = 0;
      let drawn: { contents: Block; row: number; shard: Shard } | undefined;
      await new Matches(query, range, {
        fields: [],
        take(contents, rows, shard) {
          const at = randomInt(count += rows.length);
          if (at < rows.length) drawn = { contents, row: rows[at], shard };
        },
      }).visit();
      if (!drawn) return [];
      const { rows } = await fetchIds(query, drawn.shard, range, [drawn.contents.unpackIds()[drawn.row]]);
      if (rows.length > 0) return rows;
    }
  });
}
