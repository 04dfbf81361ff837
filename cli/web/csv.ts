/** All the matches as a file for a spreadsheet. */
import { csvOfAllFields, exported } from "../formats/item_writer.ts";
import { EXACT_TIME, type Item } from "../output/items.ts";
import { orderIn, scopeOf, type View, viewIn } from "./view.ts";

/** Each page of a sorted result looks at every match, so there should be few. */
const PAGE_SIZE = 20_000;

async function* sorted(view: View, order: object): AsyncGenerator<Item> {
  const { collection, terms } = view;
  const options = { ...scopeOf(view), ...EXACT_TIME, ...order };
  if (!("sortBy" in order)) return yield* collection.scan(terms, options);
  let after: string | null = null;
  do {
    const page: { items: Item[]; next: string | null } = await collection.page(terms, {
      ...options,
      limit: PAGE_SIZE,
      after,
    });
    yield* page.items;
    after = page.next;
  } while (after);
}

/** The text in pieces, in the table's order. The first comes when all has been read. `signal` ends the reading. */
export async function* csv(params: URLSearchParams, signal: AbortSignal): AsyncGenerator<string> {
  const view = await viewIn(params);
  async function* items(): AsyncGenerator<Item> {
    for await (const item of sorted(view, orderIn(params))) {
      signal.throwIfAborted();
      yield exported(item);
    }
  }
  // Excel reads UTF-8 only after a byte-order mark.
  let mark = "\ufeff";
  for await (const piece of csvOfAllFields(items(), (await view.collection.definition()).expectedFields)) {
    yield mark + piece;
    mark = "";
  }
}
