import { flat, type Request, request } from "./data.ts";
import { type Field, requests } from "./field.ts";
import { agree, inFlight, oneByOne, race } from "./measure.ts";
import { faster, type Line } from "./report.ts";

/** Calls `act` with 1, 2, 3 and so on, one number a call. */
export function counting(act: (n: number) => Promise<unknown>): () => Promise<unknown> {
  let n = 0;
  return () => act(++n);
}

/** A prime step visits each loaded item at most once, out of order. */
export function spreadOver(size: number, n: number): number {
  return 1 + n * 7919 % size;
}

export function change(n: number): Partial<Request> {
  return { status: 400 + n % 4, ms: n + 0.25 };
}

async function checkAnswers({ ours, sets, nohm }: Field): Promise<void> {
  const [added, changes] = [request(0), { status: 418, ms: 1.5 }];
  const [ourId, setsId, nohmId] = [await ours.add(added), await sets.add(added), await nohm.add(added)];
  const read = async (): Promise<unknown[]> => {
    const { id: _id, ...theirs } = await nohm.get(nohmId);
    return [flat((await ours.get(ourId))!), flat(theirs as unknown as Request)];
  };
  agree("an added item", flat(added), await sets.wire.hGetAll(setsId), ...await read());
  await Promise.all([ours.update(ourId, changes), nohm.update(nohmId, changes)]);
  agree("an updated item", flat({ ...added, ...changes }), ...await read());
  await Promise.all([ours.delete(ourId), nohm.delete(nohmId)]);
  agree("a deleted item", null, await ours.get(ourId), await nohm.get(nohmId).catch(() => null));
}

export async function writes(field: Field): Promise<Line[]> {
  await checkAnswers(field);
  const { ours, sets, nohm, wire, size } = field;
  const [add, handAdd, nohmAdd] = [ours, sets, nohm].map((contender) => counting((n) => contender.add(request(n))));
  // Few enough that no contender passes 2^20 items, where Redis doubles its tables and slows down until it is done.
  const single = await race(21, {
    add: [oneByOne(add), 300],
    hset: [oneByOne(counting((n) => wire.hSet(`log:request:${n}`, flat(request(n))))), 300],
    nohm: [oneByOne(nohmAdd), 200],
  });
  const many = await race(7, {
    add: [inFlight(64, add), 1280],
    hand: [inFlight(64, handAdd), 1280],
    nohm: [inFlight(64, nohmAdd), 1280],
    addMany: [(calls) => ours.addMany(requests(1, calls)), 2500],
  });

  const spread = (n: number): number => spreadOver(size, n);
  const changed = await race(15, {
    update: [oneByOne(counting((n) => ours.update(`log:request:${spread(n)}`, change(n)))), 200],
    nohmUpdate: [oneByOne(counting((n) => nohm.update(String(spread(n)), change(n)))), 200],
    delete: [oneByOne(counting((n) => ours.delete(`log:request:${spread(n + 3200)}`))), 200],
    nohmDelete: [oneByOne(counting((n) => nohm.delete(String(spread(n + 3200))))), 200],
  });
  return [
    faster("`add`, one at a time", single.add, "`HSET`", single.hset, 0.7),
    faster("`add`, one at a time", single.add, "nohm", single.nohm, 2.5),
    faster("`add`, 64 in flight", many.add, "by hand", many.hand, 1.5),
    faster("`add`, 64 in flight", many.add, "nohm", many.nohm, 3),
    faster("`addMany`", many.addMany, "by hand, 64 in flight", many.hand, 2),
    faster("`update`", changed.update, "nohm", changed.nohmUpdate, 2),
    faster("`delete`", changed.delete, "nohm", changed.nohmDelete, 2),
  ];
}
