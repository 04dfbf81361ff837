/** The methods that ask a person. `Collection` loads this file only when one is called. */
import { ValidationError } from "../../errors.ts";
import { fromString } from "../../input/convert.ts";
import { getStringMaker } from "../../input/format.ts";
import { setOwn } from "../../input/paths.ts";
import { toNames } from "../../input/split.ts";
import { checkOptions } from "../../options.ts";
import { makeSelections } from "../../prompts/selections.ts";
import { userInput } from "../../prompts/user_input.ts";
import type { Connection } from "../../redis/connection.ts";
import { oneRange } from "../../time/ranges.ts";
import { listCollections } from "./catalog.ts";
import { deleteItems } from "../write/delete.ts";
import { find } from "../query/api/find.ts";
import { type Item, META_FIELDS } from "../item/item.ts";
import type { SelectAndModifyOptions } from "./selection.ts";
import { FIND_OPTIONS } from "../query/api/options.ts";
import type { Handle } from "../storage/handle.ts";
import { update } from "../write/update.ts";
import { encodeValue, showEncoded } from "../item/values.ts";

/** The `namespace:name` of each collection that the person picks. */
export async function pickCollections(connection: Connection | undefined): Promise<string[]> {
  const choices = (await listCollections(connection))
    .map(({ baseKey, summary }) => ({ baseKey, size: summary.size }))
    .sort((a, b) => a.baseKey < b.baseKey ? -1 : 1);
  if (choices.length === 0) return [];
  const picked = await makeSelections(choices, {
    prompt: "Select collections",
    itemFormat: "{baseKey} ({size} items)",
  });
  return picked.map(({ baseKey }) => baseKey);
}

/** What was typed for a field that holds `current`: text stays text, and anything else is read as a value. */
function typedValue(text: string, current: unknown): unknown {
  if (typeof current === "string") return text;
  if (current instanceof Date && !isNaN(Date.parse(text))) return new Date(text);
  try {
    return /^[[{"]/.test(text) ? JSON.parse(text) : fromString(text);
  } catch {
    return text;
  }
}

async function askForChanges(item: Item, fields: readonly string[]): Promise<Item> {
  const changes: Item = {};
  for (const field of fields) {
    const current = Object.hasOwn(item, field) ? item[field] : null;
    const text = await userInput(`${item._id} ${field} (Enter keeps ${showEncoded(encodeValue(current))})`);
    if (text !== "") setOwn(changes, field, typedValue(text, current));
  }
  return changes;
}

export async function selectAndModify(
  handle: Handle,
  options: SelectAndModifyOptions = {},
): Promise<string[] | number> {
  const caller = `${handle.baseKey}: selectAndModify`;
  const unusable = ["count", "itemFormat", "includeMeta"];
  const own = ["terms", "menuItemFormat", "action", "prompt", "updateFields"];
  checkOptions(caller, options, [...own, ...FIND_OPTIONS.filter((name) => !unusable.includes(name))]);
  const { terms, menuItemFormat, action = "update", prompt, updateFields, ...findOptions } = options;
  if (action !== "update" && action !== "delete") {
    throw new ValidationError(`${caller}: action is "update" or "delete", found ${JSON.stringify(action)}`);
  }
  oneRange(findOptions, caller);

  const found = await find(handle, terms, findOptions) as Item[] | Record<string, Item[]>;
  const items = Array.isArray(found) ? found : Object.values(found).flat();
  const describe = menuItemFormat
    ? getStringMaker(menuItemFormat)
    : ({ _id, _ts, _pos, ...fields }: Item): string => `${_id} ${showEncoded(encodeValue(fields))}`;
  const picked = items.length === 0 ? [] : await makeSelections(
    items.map((item) => ({ item, label: describe(item) })),
    { prompt: prompt || `Select items to ${action}`, itemFormat: "{label}" },
  );
  if (action === "delete") return await deleteItems(handle, picked.map(({ item }) => item._id as string));

  const { uniqueField, expectedFields = [] } = handle.definition;
  const changes: string[] = [];
  for (const { item } of picked) {
    const usual = [...new Set([...Object.keys(item), ...expectedFields])]
      .filter((field) => field !== uniqueField && !META_FIELDS.includes(field));
    const fields = updateFields?.length ? toNames(updateFields) : usual;
    changes.push(...await update(handle, item._id as string, await askForChanges(item, fields)));
  }
  return changes;
}
