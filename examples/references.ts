// References: a field that holds the unique value of an item in another collection.
import { Collection } from "@redis-helper/core";

const servers = new Collection("example", "server", { uniqueField: "name", indexFields: "region" });
const deploys = new Collection("example", "deploy", {
  indexFields: "server",
  referenceFields: "server--example:server",
});

await servers.upsert({ name: "web01", region: "eu-west", cores: 8 });
await servers.upsert({ name: "web02", region: "us-east", cores: 4 });

const id = await deploys.add({ server: "web01", version: "1.4.0" });
await deploys.add({ server: "web02", version: "1.4.1" });

console.log("As stored:", await deploys.get(id));
console.log("With its server:", await deploys.get(id, { loadRefData: true }));
console.log(await deploys.find("", { limit: 2, loadRefData: true, itemFormat: "{version} went to {server.region}" }));

// A reference to an item that does not exist keeps its raw value.
const dangling = await deploys.add({ server: "web99", version: "1.4.1" });
console.log("Dangling:", await deploys.get(dangling, { loadRefData: true }));
