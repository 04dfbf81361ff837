export { describeFeed } from "../collection/feed/describe.ts";
export { describeMemory, estimateMemory } from "../collection/admin/memory.ts";
