/** The first promise: a program written against a release keeps working. */
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import * as today from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { readPages, testExamples, typeCheck } from "../support/examples.ts";
import { importRelease, releaseFolder, RELEASES } from "../support/release.ts";

for (const commit of RELEASES) {
  const [folder, release] = [releaseFolder(commit), commit.slice(0, 7)];

  testExamples(readPages(folder), ` (${release})`);

  Deno.test(`every name that ${release} exported, types included, is still exported`, async () => {
    const { name, exports } = JSON.parse(Deno.readTextFileSync(join(folder, "deno.json")));
    const programs = Object.entries(exports).map(([entry, file]) => {
      const json = execFileSync(Deno.execPath(), ["doc", "--json", file], { cwd: folder, maxBuffer: Infinity });
      const [{ symbols }] = Object.values(JSON.parse(json).nodes);
      const names = symbols.filter(({ declarations }) => declarations[0].declarationKind === "export")
        .map(({ name }) => name);
      return [file, `export type { ${names.join(", ")} } from "${name}${entry.slice(1)}";`];
    });
    assert.match(programs[0][1], /\bFindOptions\b/);
    await typeCheck(programs);
  });

  Deno.test(`Collection still has every member that it had in ${release}`, async () => {
    const { Collection } = await importRelease(commit);
    const lost = (old, now) => Reflect.ownKeys(old).filter((key) => !(key in now));
    assert.deepEqual(
      [...lost(Collection, today.Collection), ...lost(Collection.prototype, today.Collection.prototype)],
      [],
    );
  });
}
