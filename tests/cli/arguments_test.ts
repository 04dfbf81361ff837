import { parseArguments } from "../../cli/arguments.ts";
import { parseAssignments } from "../../cli/assignments.ts";
import { COMMANDS } from "../../cli/command_table.ts";
import { commandHelp } from "../../cli/help.ts";
import { assert } from "../support/assert.ts";

const commandNamed = async (name: string) => (await COMMANDS.get(name)![1]()).command;
const top = await commandNamed("top");

Deno.test("flags may stand anywhere, and lists may be given in parts", () => {
  assert.deepEqual(parseArguments(top, ["-n", "3", "a:b", "--since=1h", "host", "--since", "2h", "--json"]), {
    args: ["a:b", "host"],
    flags: { limit: "3", since: "1h,2h", json: true },
  });
});

Deno.test("a wrong command line is refused with its cause", () => {
  const refused = (line: string, message: RegExp) => assert.throws(() => parseArguments(top, line.split(" ")), message);
  refused("a:b", /missing FIELD/);
  refused("a:b host --sinse 1h", /unknown option --sinse. Did you mean --since\?/);
  refused("a:b host --since --json", /--since needs a value/);
  refused("a:b host --url=", /--url was given an empty value/);
  refused("a:b host --json=no", /--json takes no value/);
  refused("a:b host -n 1 -n 2", /--limit was given twice/);
});

Deno.test("every command's help has examples, and each example is a valid command line", async () => {
  for (const [name, [summary, load]] of COMMANDS) {
    const { command } = await load();
    assert.match(commandHelp(name, summary, command), new RegExp(`--url URL[^]*--json[^]*Examples:[^]*rh ${name}`));
    for (const [, used, rest] of command.examples.join("\n").matchAll(/\brh (\S+)((?: (?:'.*?'|[^\s|&>']+))*)/g)) {
      parseArguments(await commandNamed(used), rest.match(/'.*?'|\S+/g) ?? []);
    }
  }
});

Deno.test("a value that is JSON has its type, and codes stay text", () => {
  const pairs = ["n=1.50", "ok=true", "no=null", "l=[1]", 't="200"', "zip=007", "c=0E8", "w=None", "e=", "u=a=b"];
  assert.deepEqual(parseAssignments([...pairs, "id=9007199254740993"]), {
    ...{ n: 1.5, ok: true, no: null, l: [1], t: "200", zip: "007", c: "0E8", w: "None", e: "", u: "a=b" },
    id: "9007199254740993",
  });
  assert.deepEqual(Object.keys(parseAssignments(["__proto__={}"])), ["__proto__"]);
  assert.throws(() => parseAssignments(["status"]), /field=value/);
});
