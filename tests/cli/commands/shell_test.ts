import { Collection } from "../../../mod.ts";
import { assert } from "../../support/assert.ts";
import { rhTest } from "../rh.ts";

rhTest("the shell loads what is picked from its menu", async ({ connection, terminal }) => {
  await new Collection("log", "request", { connection }).addMany([{}, {}, {}]);
  await new Collection("web", "url", { connection }).add({});
  await using screen = await terminal("shell");
  await screen.waitFor(/0\) log:request \(3 items\)\n1\) web:url \(1 item\)\n.*Load which/);
  await screen.enter("0");
  await screen.waitFor(/rh>$/);
  await screen.enter("[await log_request.size(), typeof web_url, typeof Collection]");
  await screen.waitFor(/\[ 3, .undefined., .function. \]\nrh>$/);
  await screen.press("C-d");
  assert.equal(await screen.exitCode(), 0);
});

rhTest("the shell works on an empty database", async ({ rh }) => {
  assert.match(await rh("shell", { stdin: 'new Collection("a", "b").add({ n: 1 })\n' }), /a:b:1/);
});

rhTest("notes are stored by topic, first tag and first mention until a blank line", async ({ connection, rh }) => {
  const stdin = "ask @kim and @lee #todo #soon https://example.com/a\nplain\n\nnever stored\n";
  assert.match(await rh("notes standup", { stdin }), /Stored 2 notes/);
  const notes = new Collection("input", "note", { connection });
  const [note] = await notes.find("topic:standup, tag:todo, mention:kim");
  assert.deepEqual([note.tag_list, note.url_list], [["todo", "soon"], ["https://example.com/a"]]);
  assert.match(await rh("notes -s", { stdin: "`size ${await input_note.size()}`\n" }), /size 2/);
});
