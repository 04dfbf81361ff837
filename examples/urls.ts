// Bookmarks: a unique field, updates, and the history that they leave.
import { Collection, UniqueError } from "@redis-helper/core";

type Bookmark = { name: string; url: string; domain: string; kind: string; visits?: number };

const urls = new Collection<Bookmark>("example", "url", { uniqueField: "name", indexFields: "domain, kind" });

// `upsert` adds or updates by the unique field, so this program can run again.
for (
  const [name, url, kind] of [
    ["deno manual", "https://docs.deno.com/runtime/", "docs"],
    ["redis commands", "https://redis.io/commands/", "docs"],
    ["deno source", "https://github.com/denoland/deno", "repo"],
  ]
) {
  await urls.upsert({ name, url, domain: new URL(url).hostname, kind });
}

try {
  await urls.add({ name: "deno manual", url: "https://example.com/", domain: "example.com", kind: "docs" });
} catch (error) {
  if (!(error instanceof UniqueError)) throw error;
  console.log("Refused:", error.message);
}

// A unique value works wherever an id does.
console.log("Changed:", await urls.update("deno source", { kind: "favourite" }));
console.log("Visits:", await urls.increment("deno source", "visits"));
console.log("Docs:", await urls.find("kind:docs", { itemFormat: "{name} at {domain}" }));

console.log("Earlier values of deno source:");
for (const { field, value, _ts_admin } of await urls.oldDataForUniqueValue("deno source")) {
  console.log(`  ${_ts_admin}  ${field} was ${value}`);
}
