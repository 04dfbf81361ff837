/** Compiled, never run, by `types_test.ts`. Each `@ts-expect-error` fails the check if its line compiles. */
import { Collection, type Reference } from "../../../mod.ts";

type Same<A, B> = [A] extends [B] ? [B] extends [A] ? 0 extends 1 & A ? never : unknown : never : never;
const is = <Expected>() => <Actual>(_value: Actual & Same<Actual, Expected>) => {};

interface Order {
  path: string;
  ms: number;
  cents: bigint;
  cc: Reference<{ age: number }>[];
  lines: { sku: Reference<{ kind: string }>; qty: number }[];
}
const orders = new Collection<Order>("a", "order");

const [row] = await orders.aggregate(
  "errors=share(status:>=500, ms:>5), countIf(a:1), first = min(_ts), sum(cents)",
  "",
  {
    by: "route=route(path), bin(ms, 100), hour(_ts)",
    having: "errors:>0.05",
    search: "timeout",
    searchFields: ["path"],
    filter: { "ms * 2": { gt: 5 }, "route(path)": "/" },
  },
);
is<{
  "route": string | null;
  "bin(ms, 100)": number | null;
  "hour(_ts)": number | null;
  "errors": number | null;
  "countIf(a:1)": number;
  "first": Date | null;
  "sum(cents)": number | bigint;
}>()(row);
is<{ count: number } | null>()(await orders.aggregate("count", "", { having: "count:>5" }));
is<number | null>()((await orders.aggregate({ most: "max(ms / 1000)" })).most);
is<number>()((await new Collection("a", "b").aggregate("sum(x)"))["sum(x)"]);
is<string | null>()((await new Collection("a", "b").aggregate("count", "", { by: ["day=date(_ts)"] }))[0].day);
is<unknown>()((await orders.find("", { getFields: "ms, lines.qty" }))[0]["lines.qty"]);

const [loaded] = await orders.find("", { loadRefData: true });
if (typeof loaded.cc[0] !== "string") is<number>()(loaded.cc[0].age);
if (typeof loaded.lines[0].sku !== "string") is<string>()(loaded.lines[0].sku.kind);

// @ts-expect-error: it has been named
row["route(path)"];
// @ts-expect-error: no such function
await orders.aggregate("count", "", { by: "rout(path)" });
// @ts-expect-error: no such field
await orders.find("", { getFields: "ms, line.qty" });
// @ts-expect-error: a write takes no search
await orders.deleteWhere("", { search: "a" });
