/** The blocks of packed collections, as bytes. Nothing here talks to Redis. `docs/packed-format.md` has the format. */
export { isFilter, mayHold, probeOf } from "./bloom.ts";
export { DamagedBlockError } from "./damage.ts";
export { HEAD } from "./head.ts";
export { BlockReader, type Wanted } from "./reader.ts";
export { checkSummary, readSummary, summaryPart } from "./summary.ts";
export { encodeBlock, type StoredRow } from "./writer.ts";
