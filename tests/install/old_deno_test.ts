import { join } from "node:path";
import { assert } from "../support/assert.ts";
import { workplace } from "./workplace.ts";

const PROGRAM = `import { Collection } from "./mod.ts";
const c = new Collection("old", "v" + Deno.version.deno.replaceAll(".", "_"), { indexFields: "k" });
const long = "é".repeat(200_000);
const id = await c.add({ k: 1, long });
await c.addMany(Array.from({ length: 3000 }, (_, n) => ({ k: n % 3, n })));
console.log((await c.get(id)).long === long, await c.count("k:1"), (await c.aggregate({ sum: "sum(n)" })).sum);
console.log(await c.count("", { startTs: "2001", tsTz: "Europe/Paris" }));
`;

/** The first Deno 2, one whose `crc32` has a sign, and the last whose timers are numbers. */
const VERSIONS = ["2.0", "2.2", "2.7"];

Deno.test("a program runs, and ends by itself, on earlier versions of Deno 2", async () => {
  await using place = await workplace();
  Deno.writeTextFileSync(join(place.clone, "program.ts"), PROGRAM);
  const env = { DENO_DIR: place.folder("cache"), DENO_TLS_CA_STORE: "mozilla,system" };
  for (const version of VERSIONS) {
    const folder = place.folder(version);
    await place.run(["npm", "install", "--silent", "--prefix", folder, `deno@${version}`]);
    const deno = join(folder, "node_modules", ".bin", "deno");
    const out = await place.run([deno, "run", "-A", "--no-lock", "program.ts"], { cwd: place.clone, env });
    const [answers, zoned] = out.split("\n");
    assert.equal(answers, "true 1001 4498500", `Deno ${version}`);
    assert.equal(zoned, "3001", `Deno ${version}`);
  }
});
