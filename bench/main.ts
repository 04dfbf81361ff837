/** `deno task bench [ITEMS] [PART…]`: measures this package beside its peers, on servers of its own, as Markdown. */
import { cpus, totalmem } from "node:os";
import { ensureRedis } from "../tasks/setup.ts";
import { duration, whole } from "./report.ts";
import { Stage } from "./stage.ts";

/** In the order in which they run: those that compare answers come before those that change the shared requests. */
const PARTS: Record<string, () => Promise<{ run(stage: Stage): Promise<void> }>> = {
  start: () => import("./start.ts"),
  reads: () => import("./reads.ts"),
  sql: () => import("./sql.ts"),
  packed: () => import("./packed.ts"),
  computed: () => import("./computed.ts"),
  shards: () => import("./shards.ts"),
  backup: () => import("./backup.ts"),
  expiry: () => import("./expiry.ts"),
  logs: () => import("./logs.ts"),
  contrast: () => import("./contrast.ts"),
  dashboard: () => import("./dashboard.ts"),
  writes: () => import("./writes.ts"),
  transactions: () => import("./transactions.ts"),
  upkeep: () => import("./upkeep.ts"),
  hundred_million: () => import("./hundred_million.ts"),
};

/** These run only when they are named. */
const OPTIONAL = ["hundred_million"];

function refuse(message: string): never {
  console.error(`${message}\nUsage: deno task bench [ITEMS] [${Object.keys(PARTS).join(" | ")}]…`);
  Deno.exit(2);
}

const names = [...Deno.args];
const given = /^\d/.test(names[0] ?? "") ? names.shift()! : "1000000";
const size = Number(given.replace(/[,_]/g, ""));
if (size < 20_000 || size % 10_000 !== 0) refuse(`ITEMS is a multiple of 10000, from 20000 on; found ${given}`);
for (const name of names) if (!Object.hasOwn(PARTS, name)) refuse(`There is no part named "${name}"`);

await ensureRedis({ needsBinary: true });
await using stage = await Stage.start(size);
const redis = /redis_version:(\S+)/.exec(await stage.server.call("INFO", "server"))![1];
const machine = `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
console.log(`${whole(size)} items on ${machine}, with Redis ${redis} and Deno ${Deno.version.deno}.`);

for (const [name, load] of Object.entries(PARTS)) {
  if (names.length > 0 ? !names.includes(name) : OPTIONAL.includes(name)) continue;
  const start = performance.now();
  try {
    await (await load()).run(stage);
    console.error(`\n${name} took ${duration(performance.now() - start)}`);
  } catch (error) {
    // The other parts are still worth the wait.
    console.error(`\n${name} failed:`, error);
    Deno.exitCode = 1;
  }
}
