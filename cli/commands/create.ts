import { splitReference } from "../../lib/internal.ts";
import { defineCommand, nameList, splitPair, wholeNumber } from "../command.ts";
import { confirm, YES_FLAG } from "../confirm.ts";
import { describeDefinition, extend, KEY_FLAGS, keyDefinition, storedDefinition } from "../definitions.ts";
import { printJson, printPairs } from "../output/results.ts";

/** A reference as it is stored, from `user=app:user` or from the `user--app:user` that `rh info` prints. */
function toReference(text: string): string {
  const field = splitReference(text)?.[0];
  return field && !field.includes("=") ? text : splitPair(text, "--reference user=app:user").join("--");
}

export const command = defineCommand({
  usage: "COLLECTION",
  details: "On a collection that exists, it adds to the definition and takes nothing away. `rh reindex` drops an " +
    "index or the feed, or changes the unique field.",
  flags: {
    ...KEY_FLAGS,
    "rx": { value: "FIELD=PATTERN", join: "\0", help: "A pattern that all of a field's value must match" },
    "json-fields": { value: "FIELDS", join: ",", help: "Fields that take only plain JSON" },
    "pickle-fields": { value: "FIELDS", join: ",", help: "Fields that also take a Map, a Set or bytes" },
    "reference": {
      value: "FIELD=COLLECTION",
      join: ",",
      help: "A field that holds another collection's unique value; also FIELD--COLLECTION",
    },
    "insert-ts": { help: "Keep when each item was added, beside when it last changed" },
    "max-age": { value: "AGE", help: "Delete items that have not changed for this long, as in 30d" },
    "max-items": { value: "N", help: "Delete the oldest items beyond this many" },
    ...YES_FLAG,
  },
  examples: [
    "rh create log:request --index status,host --rx 'method=GET|POST' --max-age 30d",
    "rh create web:url --unique name --index domain --insert-ts",
    "rh create app:user --unique-index email,handle --feed 7d",
  ],
  async run([key], flags) {
    const [maxAge, maxItems] = [flags["max-age"], wholeNumber("max-items", flags["max-items"], 1)];
    const more = {
      ...keyDefinition(flags),
      jsonFields: nameList(flags["json-fields"]),
      pickleFields: nameList(flags["pickle-fields"]),
      referenceFields: nameList(flags.reference).map(toReference),
      rx: flags.rx
        ? Object.fromEntries(flags.rx.split("\0").map((pair) => splitPair(pair, "--rx code=[A-Z]+")))
        : undefined,
      insertTs: flags["insert-ts"],
      retention: maxAge || maxItems ? { ...maxAge && { maxAge }, ...maxItems && { maxItems } } : undefined,
    };
    const stored = await storedDefinition(key, flags.unique);
    if (stored && more.retention) {
      await confirm(`Have the items of ${key} deleted once they are past this limit`, flags);
    }
    const definition = await (await extend(key, stored, more)).definition();
    if (flags.json) return printJson({ collection: key, created: !stored, definition });
    return printPairs([[stored ? "updated" : "created", key], ...describeDefinition(definition)]);
  },
});
