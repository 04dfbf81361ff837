/** A place in a change feed, and its form as text. */
import { inspect } from "node:util";
import { QueryError } from "../../errors.ts";
import { brief } from "../definition/rules.ts";

export interface Cursor {
  /** The feed's id. A collection gets a new one whenever it is made, restored, or its feed is turned on. */
  feedId: string;
  /** For each shard, the time of the last entry that has been read (see `lua/lib/feed.lua`). */
  positions: string[];
}

export function encodeCursor({ feedId, positions }: Cursor): string {
  return `${feedId}.${positions.join(".")}`;
}

export function decodeCursor(text: unknown, caller: string): Cursor {
  if (typeof text !== "string" || !/^[0-9a-f]{8}(\.(0|[1-9]\d{0,17}))+$/.test(text)) {
    throw new QueryError(`${caller}: from is "start" or the cursor of a change, found ${brief(inspect(text))}`);
  }
  const [feedId, ...positions] = text.split(".");
  return { feedId, positions };
}
