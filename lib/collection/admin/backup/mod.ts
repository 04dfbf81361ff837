/** What `rh backup`, `rh restore` and `rh migrate` use. `lib/internal.ts` passes all of it on. */
export { Backup } from "../backup.ts";
export { Restoration } from "../restoration.ts";
export {
  beginRestore,
  discardRestore,
  type Extent,
  finishRestore,
  type Piece,
  type RestoredItem,
  restoreItems,
  restoreStatus,
  withoutUnique,
} from "../restore.ts";
