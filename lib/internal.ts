/** What `rh` needs of collections, connections and time beyond `mod.ts`. It is not exported, and may change freely. */
export * from "./internal/dashboard.ts";
export * from "./internal/writes.ts";
export * from "./internal/queries.ts";
export * from "./collection/admin/backup/mod.ts";
export {
  baseKeyOf,
  type Declaration,
  declare,
  type Definition,
  splitBaseKey,
  splitReference,
  type StoredDefinition,
  toDefinition,
} from "./collection/definition/declaration.ts";
export { created } from "./collection/definition/layout.ts";
export { describeShards } from "./collection/admin/info.ts";
export { handleOf } from "./collection/collection.ts";
export {
  addWithCheckpoint,
  type Checkpoint,
  listCheckpoints,
  readCheckpoint,
  removeCheckpoint,
} from "./collection/write/checkpoint.ts";
export { onReadProgress, type ReadProgress } from "./collection/columns/progress.ts";
export { deleteWithin } from "./collection/write/delete.ts";
export { Rules } from "./collection/definition/rules.ts";
export { checkName, encodeItem, type Item, META_FIELDS } from "./collection/item/item.ts";
export { decodeValue, encodeValue } from "./collection/item/values.ts";
export { parseMeasures } from "./collection/query/language/measures.ts";
export { countBins } from "./collection/query/api/bins.ts";
export { historyEntries, type HistoryEntry } from "./collection/query/api/history.ts";
export { readTerms, type WrittenTerm } from "./collection/query/language/term_text.ts";
export { PYTHON_REGISTRY } from "./collection/storage/registry.ts";
export { Shard } from "./collection/storage/shard.ts";
export { connect, databaseOf, defaultTo, disconnect } from "./redis/connection.ts";
export type { Database } from "./redis/database.ts";
export { type ServerStatus, serverStatus, startServer, stopServer } from "./redis/local/server.ts";
export { pairs } from "./redis/pairs.ts";
export { parseUrl } from "./redis/url.ts";
export { bucketStarts } from "./time/buckets.ts";
export { timestampSpan } from "./time/timestamp.ts";
export { DAY, parseDuration } from "./time/duration.ts";
export { oneRange, resolveBound } from "./time/ranges.ts";
export { dateToMicros, utcFloatToDate } from "./time/utc_float.ts";
export { zoneOr } from "./time/zone.ts";
export { TUNING } from "./collection/columns/tuning.ts";
export { newBlocks } from "./collection/write/packed/blocks.ts";
