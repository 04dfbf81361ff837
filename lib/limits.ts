/** Past these comes a `LimitError`. `lua/lib/limits.lua` repeats those that the server enforces. */
export const LIMITS = {
  itemBytes: 16 * 1024 * 1024,
  itemFields: 10_000,
  nesting: 256,
  indexValueBytes: 1024,
  queryValues: 10_000,
  timeRanges: 100,
  buckets: 10_000,
  groups: 1_000_000,
  queryFields: 1000,
  transactionSteps: 1000,
} as const;
