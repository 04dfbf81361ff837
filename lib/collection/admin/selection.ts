/** The options of the methods that ask a person, apart from `interactive.ts` so that naming them loads no prompts. */
import type { ConnectionOption } from "./catalog.ts";
import type { Fields } from "../item/fields.ts";
import type { FindOptions } from "../query/api/find.ts";
import type { Item } from "../item/item.ts";
import type { Terms } from "../query/language/terms.ts";

/** The options of `selectModels`. */
export interface SelectModelsOptions extends ConnectionOption {
  /** Give an object keyed by each collection's `varName`, rather than an array. */
  named?: boolean;
}

/** The options of `selectAndModify`. Those of `find` say which items are offered. */
export interface SelectAndModifyOptions<T = Item> extends Omit<FindOptions<T>, "count" | "itemFormat" | "includeMeta"> {
  /** The terms to find. */
  terms?: Terms<T>;
  /** How an item reads in the menu. */
  menuItemFormat?: string;
  /** What to do with the picked items. The default is `"update"`. */
  action?: "update" | "delete";
  /** The question under the menu. */
  prompt?: string;
  /** The fields to ask for. The default is the item's own and the `expectedFields`. */
  updateFields?: Fields<T>;
}
