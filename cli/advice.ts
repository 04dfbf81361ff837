/** The library's errors advise in terms of options and methods. A user of `rh` needs flags and commands. */
export const REWORDINGS: [RegExp, string][] = [
  [
    /^(.+?): (".*" is not indexed.*)Any field can be searched with the option filter.*/,
    "$1: $2--filter searches any field, and `rh create $1 --index FIELD` adds an index",
  ],
  [/the option filter searches them$/, "--filter searches them"],
  [/^([^"]+): filter: /, "$1: --filter: "],
  [/^([^"]+): (?:find|aggregate): sortBy /, "$1: --sort "],
  [/^([^"]+): aggregate: (by|having): /, "$1: --$2: "],
  [/\. Measures can be given other names.*/, ""],
  [/For times, use since, until or bucket$/, "For times, use --since, --until or --bucket"],
  [/by id, use get\(\)$/, "by id, use `rh get`"],
  [/Options go after the terms, as in .*/, "Times and limits are flags, as in --since 1h"],
  [/To change that item, use upsert\(\)/, "To change that item, add --upsert"],
  [/^(.+): upsert needs a uniqueField/, "$1 has no unique field to upsert by. `rh reindex $1 --unique FIELD` sets one"],
  [/^(.+)( keeps no insertion times\.) Declare it.*/, "$1$2 `rh create $1 --insert-ts` starts them"],
  [/^(.+)( has no items that expire\.) Declare it.*/, "$1$2 `rh create $1 --ttl true` allows them"],
  [/^(.+ is stored with \w+ shards), but declared with (\d+)\./, "$1, not $2."],
  [/then run reindex\(\)/, "then run `rh reindex`"],
  [/new value with update\(\)/, "new value with `rh update`"],
  // These words may also be a namespace, or stand in a quoted value.
  [/^(?:[^"]+: )?(since|until|bucket): /, "--$1: "],
  [/^(?:[^"]+: )?(start|end)Ts: /, "--$1-ts: "],
  [/^[^"]+: retention\.maxAge: /, "--max-age: "],
  [/^[^"]+: (ttl|shards) (lasts|must be) /, "--$1 $2 "],
];

/** A message of the library as a user of the command should read it. */
export function inCommandTerms(message: string): string {
  return REWORDINGS.reduce((text, [pattern, wording]) => text.replace(pattern, wording), message);
}
