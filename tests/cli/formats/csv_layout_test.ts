import { detectLayout } from "../../../cli/formats/csv_layout.ts";
import { assert } from "../../support/assert.ts";

function layout(text: string, hints = {}) {
  const { delimiter, names, headerLine } = detectLayout(text.split("\n"), hints);
  return [delimiter, names.join("/"), headerLine];
}

Deno.test("the delimiter is the one under which the rows agree with the header", () => {
  assert.deepEqual(layout("a;b\n1,5;2,5\n3,5;4,5"), [";", "a/b", 1]);
  assert.deepEqual(layout("a,b\nx;y;z,1\nx;y;z,2"), [",", "a/b", 1]);
  assert.deepEqual(layout("last, first\tn\nDoe, J\t1"), ["\t", "last, first/n", 1]);
  assert.deepEqual(layout("sep=;\na,x;b\n1;2"), [";", "a,x/b", 2]);
});

Deno.test("a single column is not split at its commas", () => {
  assert.deepEqual(layout("price\n1,5\n2,5"), ["\n", "price", 1]);
  assert.deepEqual(layout("name\nDoe, J\nAnn\nBo"), ["\n", "name", 1]);
});

Deno.test("titles, comments and names of groups above the header are passed over", () => {
  assert.deepEqual(layout("Report\na,b\n1,2"), [",", "a/b", 2]);
  assert.deepEqual(layout("Report, March\n\na,b,c\n1,2,3"), [",", "a/b/c", 3]);
  assert.deepEqual(layout("Report;;\n;;\na;b;c\nx;y;z"), [";", "a/b/c", 3]);
  assert.deepEqual(layout("# Exported: today\n# Source: x\n# By: y\na,b\n1,2"), [",", "a/b", 4]);
  assert.deepEqual(layout("Who,,What,\na,b,c,d\n1,2,3,4"), [",", "a/b/c/d", 2]);
});

Deno.test("a header with gaps, or with wider rows under it, is still the header", () => {
  assert.deepEqual(layout(",value\n0,a\n1,b"), [",", "/value", 1]);
  assert.deepEqual(layout("a,,c\nx,y,z\nx,y,z"), [",", "a//c", 1]);
  assert.deepEqual(layout("a,b\nx,y,z\nx,y,z"), [",", "a/b", 1]);
  assert.deepEqual(layout("a,\nx,\ny,"), [",", "a/", 1]);
  assert.deepEqual(layout("#,name\n1,a"), [",", "#/name", 1]);
});

Deno.test("numbers in place of a header are refused, with the flags that settle it", () => {
  assert.throws(() => layout("1,2\n3,4"), /line 1 holds numbers.*--columns.*--header-line 1/);
  assert.deepEqual(layout("1,2\n3,4", { columns: ["a", "b"] }), [",", "a/b", 0]);
  assert.deepEqual(layout("2023,2024\n3,4", { headerLine: 1 }), [",", "2023/2024", 1]);
});
