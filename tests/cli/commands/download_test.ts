import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

const DENO = [Deno.execPath(), "run", "-A"];

rhTest("the examples run where they land", async ({ connection, json, exec }) => {
  const { written } = await json("download-examples");
  assert.deepEqual(written, ["references.ts", "request_logs.ts", "urls.ts", "deno.json"]);
  const outputs = [/1\.4\.1 went to us-east/, /"1:hour": \d+[^]*trickle.*\n {2}\d{3} /, /Refused[^]*kind was repo/];
  for (const [i, expected] of outputs.entries()) {
    const { code, out, err } = await exec([...DENO, written[i]], { env: { TRICKLE_SECONDS: "0.1", NO_COLOR: "1" } });
    assert.equal(code, 0, err);
    assert.match(out, expected);
  }
  assert.equal(await new Collection("example", "request", { connection }).size(), 501);
});

rhTest("the scripts run in a folder with files of its own, which stay", async ({ dir, write, json, exec, rh }) => {
  write("deno.json", "{}");
  write("shell.ts", "// mine");
  const { kept, run } = await json("download-scripts");
  assert.deepEqual(kept, ["shell.ts"]);
  assert.deepEqual(["deno.json", "shell.ts"].map((name) => Deno.readTextFileSync(`${dir}/${name}`)), ["{}", "// mine"]);
  const notes = await exec([Deno.execPath(), ...run.split(" ").slice(1)], { stdin: "work\nship it #todo\n" });
  assert.match(notes.out, /Tags:.*todo/, notes.err);

  assert.match(await rh("shell --run report.ts"), /input:note/);
  await rh("download-scripts fresh");
  assert.match(await rh("shell --run fresh/shell.ts", { stdin: "`${await today(input_note)} today`\n" }), /1 today/);
});
