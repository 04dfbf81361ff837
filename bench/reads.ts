import { flat, scatter } from "./data.ts";
import type { Field } from "./field.ts";
import { agree, oneByOne, race, type Work } from "./measure.ts";
import { faster, type Line, within } from "./report.ts";

const COMMON = { status: 200 };
const TWO = { status: 500, host: "h1.example.com" };
const TWO_COMMON = { status: 200, host: "h1.example.com" };
const WINDOWS = { since: "1:hour, 30:min, 15:min" } as const;

const starts = (): number[] => [60, 30, 15].map((minutes) => Date.now() - minutes * 60_000);
const termsOf = (wanted: object): string => Object.entries(wanted).map((pair) => pair.join(":")).join(", ");

/** Ids in an order that no cache can follow. */
function anyId({ size }: Field): () => string {
  let n = 0;
  return () => `log:request:${1 + scatter(n++, 7, size)}`;
}

/** The reads that should not slow down with size. */
export function steadyReads(field: Field): Record<"get" | "page" | "count", Work> {
  const id = anyId(field);
  return {
    get: oneByOne(() => field.ours.get(id())),
    page: oneByOne(() => field.ours.find("status:200")),
    count: oneByOne(() => field.ours.count("status:200", WINDOWS)),
  };
}

async function checkAnswers({ ours, sets }: Field): Promise<void> {
  for (const wanted of [COMMON, TWO, TWO_COMMON]) {
    const terms = termsOf(wanted);
    const found = (await ours.find(terms)).map(({ _id, _ts, _pos, ...request }) => [_id, flat(request)]);
    agree(`the page for ${terms}`, found, await sets.find(wanted));
    const times = [0, ...starts()];
    const counts = await ours.count(terms, { startTs: times.map((time) => new Date(time).toISOString()) });
    agree(`the counts for ${terms}`, Object.values(counts), await sets.count(wanted, times));
  }
}

export async function reads(field: Field): Promise<Line[]> {
  await checkAnswers(field);
  const { ours, sets, wire } = field;
  const [id, { get, page, count }] = [anyId(field), steadyReads(field)];
  const [two, twoCommon] = [termsOf(TWO), termsOf(TWO_COMMON)];
  const quick = await race(31, {
    ping: [oneByOne(() => wire.ping()), 1000],
    hgetall: [oneByOne(() => sets.wire.hGetAll(id())), 1000],
    get: [get, 1000],
    page: [page, 300],
    count: [count, 1000],
  });
  const slow = await race(5, {
    setPage: [oneByOne(() => sets.find(COMMON)), 1],
    pageTwo: [oneByOne(() => ours.find(two)), 300],
    setPageTwo: [oneByOne(() => sets.find(TWO)), 3],
    countTwo: [oneByOne(() => ours.count(two, WINDOWS)), 100],
    setCountTwo: [oneByOne(() => sets.count(TWO, starts())), 3],
    countAll: [oneByOne(() => ours.count(twoCommon)), 3],
    pageCommon: [oneByOne(() => ours.find(twoCommon)), 300],
    setPageCommon: [oneByOne(() => sets.find(TWO_COMMON)), 1],
    setCountAll: [oneByOne(() => sets.count(TWO_COMMON, [0])), 1],
  });
  const onePage = "`find`, 20 items, one common term";
  return [
    faster("`get`", quick.get, "`HGETALL`", quick.hgetall, 0.7),
    within(onePage, quick.page, "`PING`", quick.ping, 6),
    faster(onePage, quick.page, "sets", slow.setPage, 1000),
    faster("`find`, 20 items, two common fields", slow.pageCommon, "sets", slow.setPageCommon, 100),
    faster("`find`, 20 items, a rare and a common field", slow.pageTwo, "sets", slow.setPageTwo, 100),
    within("`count`, one term, three windows", quick.count, "`PING`", quick.ping, 2),
    faster("`count`, two fields, three windows", slow.countTwo, "sets", slow.setCountTwo, 20),
    faster("`count`, two common fields, all time", slow.countAll, "sets", slow.setCountAll, 5),
  ];
}
