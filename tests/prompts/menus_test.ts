import { assert } from "../support/assert.ts";
import { piped } from "./program.ts";

Deno.test("prettyMenu prints one line, or aligned columns when that would be too long", async () => {
  const { stdout } = await piped(
    `prettyMenu(["List", "Add"], { d: "Delete", q: "Quit" });
    prettyMenu(["東".repeat(15), "b".repeat(25), "c", "d".repeat(20)]);`,
    "",
  );
  const [first, ...rest] = stdout.trimEnd().split("\n");
  assert.equal(first, "0: List    1: Add    d: Delete    q: Quit");
  assert.deepEqual(rest, [
    `0: ${"東".repeat(15)}    1: ${"b".repeat(25)}`,
    `2: c${" ".repeat(33)}3: ${"d".repeat(20)}`,
  ]);
});

Deno.test("validateUserOption returns the key as shown, case-sensitively, and offers q unless told not to", async () => {
  const { results, stderr } = await piped(
    `const colour = () => validateUserOption("Pick:", { 0: "Red", 1: "Blue", g: "Green" });
    await print(colour());
    await print(colour());
    await print(validateUserOption("Pick:", ["One", "Two"], { quit: false }));
    await print(validateUserOption(undefined, { q: "Query" }));`,
    "G\ng\nq\nq\n0\nxq\n",
  );
  assert.deepEqual(results, ["g", "q", "0", "xq"]);
  assert.match(stderr, /^0: Red {4}1: Blue {4}g: Green {4}q: quit\nPick: \n! Must be one of: 0, 1, g, q\n/);
  assert.match(stderr, /0: One {4}1: Two\nPick: \n! Must be one of: 0, 1\n/);
  assert.match(stderr, /q: Query {4}xq: quit\nOption: /);
});

Deno.test("validateUserOptionValue returns the value and has no q by default", async () => {
  const { results } = await piped(
    `const genres = { a: "Action", c: "Comedy", d: "Drama" };
    await print(validateUserOptionValue("Genre:", genres));
    await print(validateUserOptionValue("Genre:", genres, { quit: true }));`,
    "q\nconstructor\nc\nq\n",
  );
  assert.deepEqual(results, ["Comedy", null]);
});

Deno.test("validateUserOptionEnumerated numbers from start and returns the key with its type", async () => {
  const { results, stderr } = await piped(
    `const movies = new Map([[101, "Inception"], [202, "Memento"]]);
    await print(validateUserOptionEnumerated("Film:", movies));
    await print(validateUserOptionEnumerated("Film:", movies, { start: 0 }));
    await print(validateUserOptionEnumerated("Film:", movies));`,
    "2\n0\nq\n",
  );
  assert.deepEqual(results, [[202, "Memento"], [101, "Inception"], ["q", null]]);
  assert.match(stderr, /^1: Inception {4}2: Memento {4}q: quit\n/);
});

Deno.test("a multiple menu keeps the order of picks, takes each once, and ends when exhausted", async () => {
  const { results, stderr } = await piped(
    `const status = new Map([[0, "new"], [1, "active"], [7, "rejected"]]);
    await print(validateUserOptionMulti("Select statuses:", status));
    await print(validateUserOptionMulti("Select statuses:", status, { done: false }));
    await print(validateUserOptionMulti("Select statuses:", []));`,
    "1\n1\n7\nd\n" + "7\nd\n0\n1\n",
  );
  assert.deepEqual(results, [[1, 7], [7, 0, 1], []]);
  assert.match(stderr, /\n0: new {4}7: rejected {4}d: done\n/);
});

Deno.test("the way out is xd when d is taken, then xd2, and it stays so after d is picked", async () => {
  const { results } = await piped(
    `await print(validateUserOptionValueMulti("Pick genres", { a: "Action", c: "Comedy", d: "Drama" }));
    await print(validateUserOptionMulti("Pick", { d: 1, xd: 2, e: 3 }));`,
    "c\na\nxd\n" + "d\nxd\nxd2\n",
  );
  assert.deepEqual(results, [["Comedy", "Action"], ["d", "xd"]]);
});

Deno.test("chooseFromDb shows a table and takes only its ids, or xq when offered", async () => {
  const { results, stderr } = await piped(
    `const rows = [{ name: "東京", id: 7, area: "Kantō" }, { id: 12, name: "Oslo" }];
    await print(chooseFromDb(rows, { tableDesc: "Cities", inputMsg: "City:" }));
    await print(chooseFromDb(rows, { xq: true }));`,
    "0\nxq\n12\nxq\n",
  );
  assert.deepEqual(results, [[12, { id: 12, name: "Oslo" }], ["xq", "quit"]]);
  assert.ok(stderr.startsWith("Cities\nid  name  area\n--  ----  -----\n 7  東京  Kantō\n12  Oslo\nCity: \n"), stderr);
});

Deno.test("chooseDictFromListOfDicts returns the object picked, also among equal labels", async () => {
  const { results } = await piped(
    `const fruits = [{ name: "Apple", color: "red" }, { name: "Banana", color: "yellow" }];
    await print(chooseDictFromListOfDicts(fruits, "name"));
    await print(chooseDictFromListOfDicts([...fruits, { name: "Apple", color: "green" }], "name"));`,
    "1\n2\n",
  );
  assert.deepEqual(results, [{ name: "Banana", color: "yellow" }, { name: "Apple", color: "green" }]);
});

Deno.test("prettyMenu numbers separate strings", async () => {
  const { stdout } = await piped(`prettyMenu("List", "Add", { d: "Delete", q: "Quit" });`, "");
  assert.equal(stdout, "0: List    1: Add    d: Delete    q: Quit\n");
});

Deno.test("every menu works without a message", async () => {
  const { results, stderr } = await piped(
    `const genres = { a: "Action", c: "Comedy" };
    await print(validateUserOption(genres, { quit: false }));
    await print(validateUserOptionValue(genres));
    await print(validateUserOptionEnumerated(genres, { start: 5 }));
    await print(validateUserOptionEnumerated(genres, { msg: "Genre?" }));
    await print(validateUserOptionMulti(genres, { done: false }));
    await print(validateUserOptionValueMulti(["x", "y"]));`,
    "q\na\n" + "c\n" + "6\n" + "1\n" + "c\nd\na\n" + "1\nd\n",
  );
  assert.deepEqual(results, ["a", "Comedy", ["c", "Comedy"], ["a", "Action"], ["c", "a"], ["y"]]);
  assert.match(stderr, /^a: Action {4}c: Comedy\nOption: .*\nGenre\? /s);
});

Deno.test("chooseDictFromListOfDicts takes a shown name, unless that is a number of the menu or is shared", async () => {
  const { results, stderr } = await piped(
    `const rows = ["Fig", "Plum", "Plum", "0", ""].map((name, n) => ({ name, n }));
    for (let i = 0; i < 3; i++) await print((await chooseDictFromListOfDicts(rows, "name")).n);`,
    " Fig\n" + "\nfig\nPlum\n2\n" + "0\n",
  );
  assert.deepEqual(results, [0, 2, 0]);
  assert.match(stderr, /! Several choices have that name\. Type one of: 1, 2\n/);
});
