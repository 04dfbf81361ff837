import { dirname, join } from "node:path";
import { packagesInGraph, problems, readGraph } from "../tasks/check_imports.ts";
import { npmDependencies } from "../tasks/npm_manifest.ts";
import { assert } from "./support/assert.ts";

function problemsOf(files) {
  const root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "rh imports é-" }));
  try {
    for (const [name, text] of Object.entries(files)) {
      Deno.mkdirSync(dirname(join(root, name)), { recursive: true });
      Deno.writeTextFileSync(join(root, name), text);
    }
    return problems(readGraph(root)).sort();
  } finally {
    Deno.removeSync(root, { recursive: true });
  }
}

const SOUND = {
  "mod.ts": 'export * from "./lib/collection/query/find.ts";',
  "cli/main.ts": 'import "../mod.ts";',
  "lib/collection/query/find.ts": 'import "../item/item.ts"; export type Found = 1;',
  "lib/collection/item/item.ts": '// import "../query/find.ts";',
  "lib/time/zone.ts": "",
};

Deno.test("imports that point downwards pass", () => assert.deepEqual(problemsOf(SOUND), []));

Deno.test("a cycle of types, an upward import, a stray file and a lazy way round mod.ts are each named", () => {
  const found = problemsOf({
    ...SOUND,
    "cli/a.ts": 'import type { B } from "./b.ts"; export type A = B[];',
    "cli/b.ts": 'export type B = { a: import("./a.ts").A };',
    "cli/lazy.ts": 'await import("../lib/time/zone.ts");',
    "lib/collection/storage/keys.ts": 'export type { Found } from "../query/find.ts";',
    "lib/collection/stray.ts": "",
  });
  assert.equal(found.length, 4, found.join("\n"));
  assert.equal(found[0], "A cycle: cli/a.ts → cli/b.ts → cli/a.ts");
  assert.match(found[1], /^cli\/lazy.ts imports lib\/time\/zone.ts/);
  assert.match(found[2], /keys.ts imports .*find.ts, but the layer query is above storage/);
  assert.match(found[3], /stray.ts is in none of the layers/);
});

Deno.test("cli/ may import the helpers of lib/, but no other folder, and lib/ nothing of cli/", () => {
  const found = problemsOf({
    ...SOUND,
    "lib/errors.ts": "",
    "lib/input/split.ts": "",
    "lib/novel/thing.ts": 'import "../../cli/main.ts";',
    "cli/a.ts": 'import "../lib/errors.ts"; import "../lib/input/split.ts"; import "../lib/novel/thing.ts";',
  });
  assert.deepEqual(found.map((line) => line.split(",")[0]), [
    "cli/a.ts imports lib/novel/thing.ts",
    "lib/novel/thing.ts imports cli/main.ts",
  ]);
});

Deno.test("the module graph, from which JSR takes the dependencies, has exactly those of deno.json", () => {
  const root = join(import.meta.dirname, "..");
  const { exports, imports } = JSON.parse(Deno.readTextFileSync(join(root, "deno.json")));
  assert.deepEqual(
    packagesInGraph(root, Object.values(exports)),
    npmDependencies(imports).map(([name]) => name).sort(),
  );
});

Deno.test("source/ may call scripts, and query/ may not", () => {
  const found = problemsOf({
    ...SOUND,
    "lib/collection/storage/scripts.ts": "",
    "lib/collection/source/walk.ts": 'import "../storage/scripts.ts";',
    "lib/collection/query/api/count.ts": 'import "../../source/walk.ts"; import "../../storage/scripts.ts";',
  });
  assert.equal(found.length, 1, found.join("\n"));
  assert.match(found[0], /count.ts imports .*scripts.ts, but a query reaches Redis only through source/);
});
