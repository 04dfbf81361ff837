export { describeFeed } from "../collection/feed/describe.ts";
export { describeMemory, estimateMemory } from "../collection/admin/memory.ts";
export { LIST_OPTIONS } from "../collection/definition/declaration.ts";
