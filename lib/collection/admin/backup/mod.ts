/** What `rh backup`, `rh restore` and `rh migrate` use. `lib/internal.ts` passes all of it on. */
export { countItems, type Extent, type Piece, type SavedItem } from "./format.ts";
export { Backup } from "./read.ts";
export { OvertakenError, Restore, withoutUnique } from "./restore.ts";
export { RestoreQueue } from "./restore_queue.ts";
export { discardRestore, restoreStatus } from "./restore_steps.ts";
