import { assert } from "../support/assert.ts";
import { Terminal } from "../support/terminal.ts";
import { command, inTerminal } from "./program.ts";

Deno.test("on a terminal, prompts follow one another, refuse with a reason, and can be edited", async () => {
  await using terminal = await inTerminal(`await print([
    await validateInput("Age?", "int", { minimum: 0 }),
    await validateUserOption("Colour:", { r: "Red", g: "Green" }),
    await userInput("name"),
    await yes("Sure?", { default: "y" }),
  ]);`);
  await terminal.waitFor(/Age\? \(min: 0\)$/);
  await terminal.enter("-1");
  await terminal.waitFor(/\(min: 0\) -1\n! Must be at least 0\nAge\? \(min: 0\)$/);
  await terminal.enter("36");
  await terminal.waitFor(/r: Red {4}g: Green {4}q: quit\nColour:$/);
  await terminal.enter("g");
  await terminal.waitFor(/name>$/);
  await terminal.type("Zëx");
  await terminal.press("BSpace", "Left", "o", "Enter");
  await terminal.waitFor(/Sure\? \(y\/n\) \(default: y\)$/);
  await terminal.enter();
  await terminal.waitFor('[36,"g","Zoë",true]');
  assert.equal(await terminal.exitCode(), 0);
  assert.ok(await terminal.isSane());
});

Deno.test("pasted answers reach their prompts, and a piped stdout holds only the result", async () => {
  const program = command(
    `await print([await userInput("a"), await userInputUnbuffered("b"), await makeSelections(["x", "y"])]);`,
    ["--allow-env"],
  );
  await using terminal = await Terminal.start(["sh", "-c", '"$@" | sed "s/^/piped:/"', "sh", ...program]);
  await terminal.waitFor(/a>$/);
  await terminal.type("one\rk1 0\r");
  await terminal.exitCode();
  assert.deepEqual((await terminal.screen()).match(/piped:.*/g), ['piped:["one","k",["y","x"]]']);
});

Deno.test("suggestions appear from two characters on, and Tab, the arrows or free text answer", async () => {
  await using terminal = await inTerminal(`const names = ["Iceland", "India", "Finland"];
    await print([await userPrompt("A:", names), await userPrompt("B:", names), await userPrompt("C:", names)]);`);
  await terminal.waitFor(/A:$/);
  await terminal.type("l");
  assert.doesNotMatch(await terminal.waitFor("A: l"), /land/);
  await terminal.type("a");
  assert.doesNotMatch(await terminal.waitFor(/Iceland\n +Finland/), /India/);
  await terminal.press("Down", "Down", "Enter");
  await terminal.waitFor(/^A: Finland\nB:$/);
  await terminal.type("DI\t");
  await terminal.waitFor("B: India");
  await terminal.type("\rland\r");
  await terminal.waitFor('["Finland","India","land"]');
});

Deno.test("a single key selects without Enter, after an arrow and a wrong key", async () => {
  await using terminal = await inTerminal(`await print(makeSelections([..."ABCDEFGHIJKL"], { unbuffered: true }));`);
  await terminal.waitFor(/b\) L\nPress a key>$/);
  await terminal.press("Up", "z");
  await terminal.waitFor(/> z\n! Press a key from 0 to b, or Enter for none\nPress a key>$/);
  await terminal.press("a");
  await terminal.waitFor('["K"]');
  assert.ok(await terminal.isSane());
});

Deno.test("Ctrl+C and Ctrl+D cancel a prompt or give its empty result, and leave the terminal sane", async () => {
  await using terminal = await inTerminal(`await print(userInput("p1"));
    await print(makeSelections(["a"], { prompt: "p2", unbuffered: true }));
    await print(userInputUnbuffered("p3", { raiseInterrupt: true }));
    await print(userPrompt("p4>", ["a"]));
    await print(yes("p5>"));
    await validateInput("p6>", "int");`);
  for (const step of [1, 2, 3, 4, 5, 6]) {
    await terminal.waitFor(new RegExp(`p${step}>( \\(y/n\\))?$`));
    await terminal.press(step === 5 ? "C-d" : "C-c");
  }
  assert.equal(await terminal.exitCode(), 1);
  const screen = await terminal.screen();
  assert.match(screen, /p1>\n""\n0\) a\np2>\n\[\]\n/);
  assert.equal(screen.match(/PromptCancelledError: Cancelled at the prompt/g)?.length, 4);
  assert.ok(await terminal.isSane());
});
