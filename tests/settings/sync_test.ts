import { assert } from "../support/assert.ts";
import { Sandbox } from "./sandbox.ts";

const FILE = "home/.config/app/settings.ini";
const sync = (text) => `await settings.syncSettingsFile("app", ${JSON.stringify({ defaults: { text } })})`;

Deno.test("without a terminal the difference is printed, with no secret in it", async () => {
  const mine = "[dev]\nurl = redis://u:hunter@2@h/1\nAPI_KEY: hunter2\n  hunter2\n# password = hunter2\nsame = 1\n";
  using box = new Sandbox({ [FILE]: mine });
  assert.deepEqual((await box.run(sync("[dev]\nsame = 1\nnew = 2\n"))).printed, [
    `--- ${box.path(FILE)}`,
    "+++ the default settings",
    " [dev]",
    "-url = redis://u:***@h/1",
    "-API_KEY: ***",
    "-  ***",
    "-# password = ***",
    " same = 1",
    "+new = 2",
  ]);
  assert.equal(Deno.readTextFileSync(box.path(FILE)), mine);
});

Deno.test("a file that differs only in its line ends is in sync", async () => {
  using box = new Sandbox({ [FILE]: "\uFEFF[dev]\r\na = 1\r\n" });
  assert.deepEqual(await box.run(sync("[dev]\na = 1")), { printed: [] });
});

Deno.test("on a terminal the user's tool gets the user's file and the defaults", async () => {
  using box = new Sandbox({ [FILE]: "[mine]", "my tool.js": "Deno.copyFileSync(Deno.args[1], Deno.args[0]);" });
  const env = { DIFFTOOL: `"${Deno.execPath()}" run -A "${box.path("my tool.js")}"` };
  await box.run(`Deno.stdin.isTerminal = Deno.stdout.isTerminal = () => true; ${sync("[theirs]")}`, { env });
  assert.equal(Deno.readTextFileSync(box.path(FILE)), "[theirs]");
});
