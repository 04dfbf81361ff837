import { ColumnSurvey } from "../../../cli/formats/column.ts";
import { assert } from "../../support/assert.ts";

function column(cells: string[], given = {}, conventions = {}) {
  const survey = new ColumnSurvey("c", true, given);
  cells.forEach((cell, i) => survey.see(cell, i + 2));
  const { read, ...reading } = survey.decide({ dates: { zone: "UTC" }, ...conventions });
  return { ...reading, values: cells.map(read) };
}

Deno.test("one code or word makes the whole column text", () => {
  const columns = [
    ["10001", "00501"],
    ["123", "0E0", "0E8"],
    ["123", "1E5"],
    ["Some", "None"],
    ["None", "NA"],
    ["1", "9007199254740993"],
    ["+15551234567"],
    ["192.168.100.200"],
    ["1", "true"],
    ["0x1F", "1"],
  ];
  for (const cells of columns) assert.deepEqual(column(cells).values, cells);
  assert.equal(column(["10001", "00501"]).remark, 'line 3 has "00501"');
});

Deno.test("numbers and booleans are read in their usual spellings", () => {
  assert.deepEqual(column(["-1.5", "+2", ".5", "1.25E-01", "1e5", "−3", "0"]).values, [-1.5, 2, .5, .125, 1e5, -3, 0]);
  assert.deepEqual(column(["1,234.5", "1,200"]).values, [1234.5, 1200]);
  assert.deepEqual(column(["1.234,5", "1.200", "1\u00a0000,25"]).values, [1234.5, 1200, 1000.25]);
  assert.deepEqual(column(["TRUE", "false"]).values, [true, false]);
});

Deno.test("n/a among numbers is null, and the summary says so", () => {
  assert.deepEqual(column(["1", "n/a", "None"]), {
    type: "number",
    remark: "2 cells like n/a stored as null",
    values: [1, null, null],
  });
});

Deno.test("1,200 follows the other columns or the flag, and is never guessed", () => {
  assert.throws(() => column(["1,200"]), /line 2 has "1,200".*--decimal/);
  assert.throws(() => column(["1.200"], {}, { delimiter: ";" }), /--decimal/);
  assert.deepEqual(column(["1.200"], {}, { delimiter: "," }).values, [1.2]);
  assert.deepEqual(column(["1,200"], {}, { mark: "point" }).values, [1200]);
  assert.deepEqual(column(["1,200"], { mark: "comma" }).values, [1.2]);
});

Deno.test("amounts as accounts show them stay text, and the summary names the flag that reads them", () => {
  const cells = ["$1,234.50", "(2.25)", "3.5-", "-$4", "５．５", "6 €"];
  assert.match(column(cells).remark!, /line 2 has "\$1,234.50"; --types c=number/);
  assert.deepEqual(column(cells).values, cells);
  assert.deepEqual(column(cells, { type: "number" }).values, [1234.5, -2.25, -3.5, -4, 5.5, 6]);
});

Deno.test("a given type is applied, and a cell that does not fit it is refused", () => {
  assert.deepEqual(column(["00501"], { type: "number" }).values, [501]);
  assert.deepEqual(column(["1.50"], { type: "text" }).values, ["1.50"]);
  assert.deepEqual(column(["yes", "0"], { type: "boolean" }).values, [true, false]);
  assert.deepEqual(column(["9007199254740993"], { type: "bigint" }).values, [9007199254740993n]);
  assert.deepEqual(column(['{"a":1}'], { type: "json" }).values, [{ a: 1 }]);
  assert.deepEqual(column(["1970-01-01"], { type: "date" }).values, [new Date(0)]);
  assert.throws(() => column(["1", "x"], { type: "number" }), /"x" is not a number/);
  assert.throws(() => column(["9007199254740993"], { type: "number" }), /is not a number/);
});
