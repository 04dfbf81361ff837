import stringWidth from "string-width";
import { Collection } from "../../mod.ts";
import { assert } from "../support/assert.ts";
import { Terminal } from "../support/terminal.ts";
import { RH, rhTest } from "./rh.ts";

rhTest("a table fits the terminal, and names the columns that it has no room for", async ({ connection, terminal }) => {
  await new Collection("a", "b", { connection }).add({ n: 1234567, text: "漢字".repeat(60), more: "x".repeat(30) });
  await using screen = await terminal("find a:b --fields _id,_ts,n,text,more", { columns: 56 });
  assert.equal(await screen.exitCode(), 0);
  const [header, , row, hint] = (await screen.screen()).split("\n");
  assert.match(header, /^_id +_ts +n +text$/);
  assert.match(row, /^a:b:1 +[-\d]{10} [:\d]{8} +1234567 +[漢字]+…$/);
  assert.ok(stringWidth(row) <= 56);
  assert.match(hint, /No room for more/);
});

rhTest("stored text cannot drive the terminal", async ({ connection, run }) => {
  const evil = "\x1b[2J\x9b31m\x07\r\u202e";
  const items = new Collection("a", "b", { indexFields: ["k", evil], uniqueField: "u", connection });
  await items.update(await items.add({ k: evil, u: evil, [evil]: evil }), { k: `${evil}2` });
  const lines = ["find a:b", "find a:b --format {k}", "get a:b a:b:1", "top a:b k", "history a:b a:b:1", "info a:b"];
  for (const { out, err } of await Promise.all([...lines, "export a:b", "find a:b x:1"].map((line) => run(line)))) {
    assert.match(out + err, /\[2J/);
    assert.doesNotMatch((out + err).replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
  }
});

Deno.test("colour appears on a terminal, unless NO_COLOR is set", async () => {
  const paint = new URL("../../cli/output/terminal.ts", import.meta.url).href;
  const script = `import { paint } from "${paint}"; console.log(JSON.stringify(paint("cyan", "x")))`;
  for (const [env, expected] of [[["-u", "NO_COLOR"], "\x1b[36mx\x1b[39m"], [["NO_COLOR=1"], "x"]] as const) {
    await using screen = await Terminal.start(["env", ...env, RH[0], "eval", script]);
    await screen.exitCode();
    assert.equal(JSON.parse(await screen.screen()), expected);
  }
});

Deno.test("long work shows a progress bar, which is gone afterwards", async () => {
  const progress = new URL("../../cli/output/progress.ts", import.meta.url).href;
  const script = `import { withProgress } from "${progress}";
    await withProgress("Storing", (advance) => (advance(1, 4), Deno.stdin.read(new Uint8Array(9))));`;
  await using screen = await Terminal.start([RH[0], "eval", script]);
  await screen.waitFor(/^Storing █{6}░{18} 25% \d+s$/);
  await screen.press("C-d");
  assert.equal(await screen.exitCode(), 0);
  assert.equal(await screen.screen(), "");
});
