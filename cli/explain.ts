/** Says why a query may have found nothing, or not what was meant. */
import { RedisHelperError } from "../lib/errors.ts";
import {
  durationOf,
  lookUp,
  parseField,
  parseSearch,
  pathsOfField,
  readTerms,
  splitList,
  splitReference,
  termsOfSearch,
} from "../lib/internal.ts";
import { Collection } from "../mod.ts";
import { durationsComparedAsText, fieldMeant, shown, slipsIn } from "./hints.ts";
import { clockTime, EXACT_TIME, type Item, timeOf } from "./output/items.ts";
import { withReadProgress } from "./output/progress.ts";
import { note } from "./output/terminal.ts";
import { quoted } from "./output/words.ts";
import { hasRange, type QueryOptions } from "./query.ts";

/** How many of the newest items are looked at for the names of fields. */
const SAMPLE = 50;
const DEEPEST_PATH = 3;

/** The names of an item's fields, and the paths into them. */
function pathsIn(value: unknown, depth = 0): string[] {
  if (depth >= DEEPEST_PATH) return [];
  if (Array.isArray(value)) return value.slice(0, 5).flatMap((element) => pathsIn(element, depth + 1));
  if (Object.prototype.toString.call(value) !== "[object Object]") return [];
  return Object.entries(value as Item).filter(([, inner]) => inner !== null)
    .flatMap(([name, inner]) => [name, ...pathsIn(inner, depth + 1).map((path) => `${name}.${path}`)]);
}

/** The value that the first of the items to have this field has in it. */
function exampleOf(field: string, sample: readonly Item[]): unknown {
  return sample.map((item) => lookUp(item, field)).find((value) => value !== undefined && value !== null);
}

/** What to try in place of a field that no item has. */
async function adviceOnMissing(collection: Collection, field: string, known: ReadonlySet<string>): Promise<string> {
  const meant = fieldMeant(field, known);
  const outer = [...known].findLast((path) => field.startsWith(`${path}.`));
  const holdsKeys = outer !== undefined && ![...known].some((path) => path.startsWith(`${outer}.`));
  if (!holdsKeys || parseField(meant ?? "").formula) return meant ? ` Did you mean ${quoted(meant)}?` : "";
  const { referenceFields = [] } = await collection.definition();
  const [, other] = referenceFields.map(splitReference).find((parts) => parts![0] === outer) ?? [];
  if (other) return ` \`rh find ${other}\` shows the fields of the items that ${outer} refers to.`;
  return ` If ${outer} names an item of another collection, say so first: ` +
    `rh create ${collection.baseKey} --reference ${outer}=NAMESPACE:NAME`;
}

/**
 * Notes each field that no item has, and each computed field that never has a value. `searched` are the fields that
 * `--search` names. Gives the items that it has looked at.
 */
async function noteMissing(
  collection: Collection,
  fields: string[],
  options: QueryOptions,
  searched: string[] = [],
): Promise<Item[]> {
  const sample = await collection.find("", { limit: SAMPLE, includeMeta: false });
  const known = new Set(["_id", "_ts", ...sample.flatMap((item) => pathsIn(item))]);
  const isAbsent = async (field: string): Promise<boolean> => {
    const filter = { [field]: { not: null } };
    return await withReadProgress(() => collection.count("", { ...options, search: undefined, filter })) === 0;
  };
  // In a range without items every field is absent, and that says nothing about its name.
  const hasItems = await collection.count("", { ...options, search: undefined, filter: undefined }) !== 0;
  const where = hasRange(options) ? " in that range" : "";
  const missing = new Set<string>();
  for (const field of new Set([...fields, ...searched]).difference(known)) {
    if (!hasItems || !await isAbsent(field)) continue;
    const paths = pathsOfField(field);
    for (const path of paths) if (path === field || (!known.has(path) && await isAbsent(path))) missing.add(path);
    const example = paths.length === 1 && !missing.has(paths[0]) ? exampleOf(paths[0], sample) : undefined;
    if (example === undefined) continue;
    note(`${field} has no value for any item${where}. ${paths[0]} holds values such as ${shown(example)}.`);
  }
  for (const field of missing) {
    const otherwise = searched.includes(field) ? " To search for words with a colon, put them in double quotes." : "";
    note(
      `No item${where} has the field ${quoted(field)}.${await adviceOnMissing(collection, field, known) || otherwise}`,
    );
  }
  return sample;
}

async function noteCause(collection: Collection, terms: string, options: QueryOptions, more: string[]): Promise<void> {
  const { filter = "", search = "", searchFields, ...time } = options;
  const slips = [...slipsIn(terms, false), ...slipsIn(filter, true)];
  if (slips.length > 0) return slips.forEach(note);
  if (await collection.count("", time) !== 0) {
    const written = [terms, filter].flatMap((source) => [...readTerms(source, "")]);
    const fields = [...written.map(({ field }) => field), ...splitList(searchFields ?? ""), ...more];
    const searched = searchFields ? [] : termsOfSearch(parseSearch(search)).flatMap(({ field }) => field ?? []);
    const sample = await noteMissing(collection, fields, time, searched);
    for (const { field, operator, text } of written) {
      const example = exampleOf(field, sample);
      if (!/[<>]/.test(operator) || durationOf(text) !== null || durationOf(example) === null) continue;
      note(
        `${field} holds text such as ${example}. Try --filter 'duration(${field}):${operator}${text}', in milliseconds`,
      );
    }
    return;
  }
  const ends = await Promise.all([false, true].map(async (desc) => {
    const [item] = await collection.find("", {
      ...EXACT_TIME,
      insertTs: time.insertTs,
      desc,
      limit: 1,
      allFields: false,
    });
    return item && clockTime(timeOf(item._ts), time.tsTz);
  }));
  note(ends[0] ? `No item is in that range. They are dated ${ends.join(" to ")}.` : `${collection.baseKey} is empty.`);
}

/** Runs the queries behind a hint. They are left out of the statistics, and if they fail the hint is simply not given. */
async function aside({ baseKey }: Collection, hint: (collection: Collection) => Promise<unknown>): Promise<void> {
  await Collection.getModel(baseKey, { stats: false }).then(hint).catch((error) => {
    if (!(error instanceof RedisHelperError)) throw error;
  });
}

/** Notes each of the fields that no item has. */
export async function explainFields(collection: Collection, fields: string[], options: QueryOptions): Promise<void> {
  if (fields.length > 0) await aside(collection, (quiet) => noteMissing(quiet, fields, options));
}

/** Notes what it can find out. `more` are the fields that the command names apart from its terms and filter. */
export function explainNothing(
  collection: Collection,
  terms: string,
  options: QueryOptions,
  more: string[] = [],
): Promise<void> {
  return aside(collection, (quiet) => noteCause(quiet, terms, options, more));
}

/** Notes the comparisons that give a plausible wrong answer. The query must have been read without an error. */
export function explainComparisons(terms: string, { filter = "", search }: QueryOptions, more: string[] = []): void {
  for (const hint of durationsComparedAsText([terms, filter, ...more], search)) note(hint);
}

/** Notes the sort keys that no item has, and those that hold durations as text. `first` is the first item found. */
export function explainSort(
  collection: Collection,
  fields: string[],
  first: Item,
  options: QueryOptions,
): Promise<void> {
  for (const field of fields.filter((field) => durationOf(lookUp(first, field)) !== null)) {
    note(`${field} is sorted as text. To sort by the length of time, use duration(${field}) in --sort.`);
  }
  return explainFields(collection, fields.filter((field) => lookUp(first, field) === undefined), options);
}
