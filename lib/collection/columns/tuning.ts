/** The sizes that columns work with. Tests make them tiny. */
export const TUNING = {
  /** How many items a segment is cut to hold. */
  segmentItems: 8192,
  /** How many items a block of a packed collection holds, and how many bytes of them at most. */
  blockItems: 8192,
  blockBytes: 4 * 1024 * 1024,
  /** How many bytes of columns the process keeps, for all collections together. */
  budgetBytes: 256 * 1024 * 1024,
  /** How many bytes one query may hold for its groups and percentiles. Columns give way to them. */
  queryBytes: 256 * 1024 * 1024,
  /** About how many bytes of values one script reads. */
  replyBytes: 4 * 1024 * 1024,
  /** How many backdated or expired items one script looks up. */
  lookups: 5000,
  /** How long a segment that keeps changing waits before its copy is stored again. */
  storeAgainAfterMs: 10_000,
  /** Makes the planner take this route wherever it has the choice. */
  prefer: undefined as "blocks" | "index" | undefined,
};

/** A segment with fewer items than this joins a neighbour when it can. */
export function fewItems(): number {
  return TUNING.segmentItems / 8;
}

/** A segment with fewer items than this gets no copy in Redis, since reading it is as quick. */
export function fewestCopied(): number {
  return Math.max(2, TUNING.segmentItems / 32);
}

/** The most bytes that one dictionary, or the values of one segment, may take. */
export function largestShare(): number {
  return TUNING.budgetBytes / 8;
}
