/** The arguments that the query commands share. */
import { META_FIELDS, splitList, zoneOr } from "../lib/internal.ts";
import { type FlagValues, UsageError } from "./command.ts";

/** How terms are written, for `--help`. */
export const TERMS_HELP =
  "TERMS are field:value pairs on indexed fields. Values of one field are OR, fields are AND; " +
  "status:>=400 compares and host:!a negates (quote those for the shell). --filter takes the same on any field.";

/** The flag for conditions on any field. */
export const FILTER_FLAG = {
  filter: { value: "TERMS", join: ",", help: "Conditions on any field, with * as a wildcard: 'ms:>800, uri:/api/*'" },
} as const;

/** How computed fields are written, for `--help`. */
export const FIELDS_HELP = "A field may be computed: date(f), month(f), weekday(f), hour(f), bin(f, 100), route(f), " +
  "pattern(f), duration(f), severity(f), price * qty, or user.country through a reference.";

/** The flags for words in any field. Only the commands that read take them. */
export const SEARCH_FLAGS = {
  "search": { value: "TEXT", help: `Words in any field: 'timeout -level:info (host:a OR host:b) "no route"'` },
  "search-fields": { value: "FIELDS", join: ",", help: "The only fields that --search looks at" },
} as const;

/** The flag for the zone in which times are read and shown. */
export const ZONE_FLAG = {
  tz: {
    value: "ZONE",
    help: "The time zone, such as UTC or Europe/Paris (default: admin_timezone, else this machine's)",
  },
} as const;

/** The flags that narrow a query: the filter and the time ranges. */
export const QUERY_FLAGS = {
  ...FILTER_FLAG,
  "since": { value: "AGO", join: ",", help: "From this long ago: 15m, 2h, 7d, 1.5:weeks" },
  "until": { value: "AGO", join: ",", help: "Up to this long ago" },
  "start-ts": { value: "TIME", join: ",", help: "From this time: 2024, 2024-03, '2024-03-14 09:30'" },
  "end-ts": { value: "TIME", join: ",", help: "Up to this time; a partial date means its first instant" },
  "insert-ts": { help: "Go by when items were added, not when they last changed" },
  ...ZONE_FLAG,
} as const;

/** The flags that narrow a command that only reads. */
export const READ_FLAGS = { ...SEARCH_FLAGS, ...QUERY_FLAGS } as const;

/** Those flags as options of `find` and its relatives. */
export interface QueryOptions {
  filter?: string;
  search?: string;
  searchFields?: string;
  since?: string;
  until?: string;
  startTs?: string;
  endTs?: string;
  insertTs?: boolean;
  tsTz: string;
}

/** The zone that `--tz` or the settings name. */
export function zoneOf(flag: string | undefined): string {
  try {
    return zoneOr(flag);
  } catch (error) {
    throw flag ? new UsageError(`--tz: ${(error as Error).message}`) : error;
  }
}

/** The flags as options. */
export function queryOptions(flags: FlagValues<typeof READ_FLAGS>): QueryOptions {
  const { filter, since, until, "start-ts": startTs, "end-ts": endTs, "insert-ts": insertTs } = flags;
  const { search, "search-fields": searchFields } = flags;
  if (searchFields && !search) throw new UsageError("--search-fields needs --search");
  // A write refuses the option `search` even if it is undefined.
  const searching = search ? { search, searchFields } : {};
  return { filter, ...searching, since, until, startTs, endTs, insertTs, tsTz: zoneOf(flags.tz) };
}

/** The options by which a read gives only the fields and paths of `--fields`. */
export function narrowedTo(fields: string[] | undefined): { getFields?: string[]; allFields?: false } {
  const getFields = fields?.filter((name) => !META_FIELDS.includes(name));
  return !getFields ? {} : getFields.length > 0 ? { getFields } : { allFields: false };
}

/** Whether they give a time range. */
export function hasRange({ since, until, startTs, endTs }: QueryOptions): boolean {
  return Boolean(since ?? until ?? startTs ?? endTs);
}

/** The names in `--sort`, without their signs. */
export function sortedFields(sort: string | undefined): string[] {
  return splitList(sort ?? "").map((name) => name.replace(/^[-+]\s*/, ""));
}

/** Terms that were given as one argument or as several. */
export function joinTerms(terms: string[]): string {
  return terms.map((term) => term.replace(/,\s*$/, "")).join(", ");
}

/** The terms of `--where`, by which a command changes items. Neither they nor `--filter` may be without a condition. */
export function whereTerms(flags: { where?: string; filter?: string }): string {
  for (const name of ["where", "filter"] as const) {
    if (flags[name]?.includes(":") === false) throw new UsageError(`--${name} takes terms such as status:404`);
  }
  return flags.where ?? "";
}
