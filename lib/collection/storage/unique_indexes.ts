/**
 * Adds unique indexes to a collection that has items. Each is first stored as a candidate. A build then goes through the
 * items, and either makes the candidates unique or withdraws them. Adds and updates wait for that, and help with it.
 */
import { DefinitionError } from "../../errors.ts";
import type { Declaration } from "../definition/declaration.ts";
import { type Layout, type Stored, uniqueIndexesOf, withCandidates } from "../definition/layout.ts";
import { brief } from "../definition/rules.ts";
import { encodedValueAt } from "../item/item.ts";
import { decodeValue } from "../item/values.ts";
import { build } from "./build.ts";
import { define } from "./define.ts";
import type { Access } from "./gate.ts";
import { Refusal } from "./refusals.ts";
import { SCRIPTS, type Summary } from "./scripts.ts";
import type { Shard } from "./shard.ts";

/** How often it starts again because another client's candidate was ruled out, and took these with it. */
const ATTEMPTS = 10;

type Clash = NonNullable<Layout["lastClash"]>;

/** The encoded value that the two items of a clash share, if they still do. */
async function sharedValue(root: Shard, { field, ids }: Clash): Promise<string | undefined> {
  const rows = (await root.call(SCRIPTS.get, ["", "", ...ids.map((id) => `#${id}`)]))?.split("\x01") ?? [];
  // A row starts with the item's id and time.
  const encoded = rows.map((row) => encodedValueAt(row.split("\0").slice(2), field) ?? "null");
  const [a, b = null] = encoded.map(decodeValue);
  return typeof a !== "object" && typeof b !== "object" && String(a) === String(b) ? encoded[0] : undefined;
}

function clashError(baseKey: string, { field, ids }: Clash, value = "the same value"): Error {
  const items = ids.toSorted((a, b) => Number(a) - Number(b)).map((id) => `${baseKey}:${id}`).join(" and ");
  return new DefinitionError(
    `${baseKey}: ${JSON.stringify(field)} cannot become a unique index: ${items} both have ${brief(value)}. ` +
      "Change or delete one of them through a Collection that does not declare it, and try again",
  );
}

/**
 * Gives what is stored once the declared unique indexes are in force and, for a writer, no other is being built.
 * `checkDeclaration` throws if the rest of the declaration does not suit what is stored.
 */
export async function buildUniqueIndexes(
  root: Shard,
  stored: Summary | undefined,
  { access, declared }: { access: Access; declared?: Declaration },
  checkDeclaration: (stored: Stored) => unknown,
): Promise<Summary | undefined> {
  const missingFrom = (layout: Layout): string[] =>
    declared?.uniqueIndexes?.filter((field) => !uniqueIndexesOf(layout).includes(field)) ?? [];
  const clashIn = (layout: Layout): Clash | undefined =>
    layout.lastClash && missingFrom(layout).includes(layout.lastClash.field) ? layout.lastClash : undefined;
  const propose = (current?: Stored): Stored | undefined => {
    if (!current) return undefined;
    checkDeclaration(current);
    return { layout: withCandidates(current.layout, declared?.uniqueIndexes), options: current.options };
  };
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const mustWait = access === "write" && stored?.layout.candidates;
    if (!stored || (!mustWait && missingFrom(stored.layout).length === 0)) return stored;
    // A build makes every writer wait. So it is not tried again while the items that ended the last one still clash.
    const known = clashIn(stored.layout);
    const value = known && await sharedValue(root, known);
    if (value) throw clashError(root.baseKey, known, value);

    await define(root, stored, propose);
    await build(root);
    stored = await root.summary();
    const found = stored && clashIn(stored.layout);
    if (found) throw clashError(root.baseKey, found, await sharedValue(root, found));
  }
  throw new Refusal(["stale"]).toError(root.baseKey);
}
