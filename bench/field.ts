import { Collection, connect, type Connection } from "../mod.ts";
import { DAY, INDEXES, type Request, request } from "./data.ts";
import { inFlight } from "./measure.ts";
import { type Mapper, openNohm } from "./nohm.ts";
import { openWire, Sets, type Wire } from "./sets.ts";

/** Every contender, each in a database of its own that holds the same requests. */
export interface Field extends AsyncDisposable {
  size: number;
  connection: Connection;
  ours: Collection<Request>;
  sets: Sets;
  nohm: Mapper;
  wire: Wire;
  /** The Redis memory that one item takes. */
  bytes: { ours: number; sets: number };
}

export function* requests(from: number, count: number): Generator<Request> {
  for (let n = from; n < from + count; n++) yield request(n);
}

async function bytesPerItem(wire: Wire, size: number, load: () => Promise<unknown>): Promise<number> {
  const used = async (): Promise<number> => {
    // Idle moments let Redis finish growing its tables, and free the old ones.
    await new Promise((resolve) => setTimeout(resolve, 3000));
    return Number(/used_memory:(\d+)/.exec(await wire.info("memory"))![1]);
  };
  const before = await used();
  await load();
  return (await used() - before) / size;
}

/** Uses four databases, from `firstDb` on. */
export async function loadField(url: string, firstDb: number, size: number): Promise<Field> {
  const db = (n: number): string => new URL(`/${firstDb + n}`, url).href;
  const [connection, wire, nohm] = [await connect(db(0)), await openWire(db(1)), await openNohm(db(2))];
  const sets = new Sets(await openWire(db(3)));
  const ours = new Collection<Request>("log", "request", { indexFields: INDEXES, jsonFields: "headers", connection });

  const fill = (add: (n: number) => Promise<unknown>): Promise<unknown> => {
    let n = 0;
    return inFlight(64, () => add(++n))(size);
  };
  await fill((n) => nohm.add(request(n)));
  const end = Date.now();
  const timeOf = (n: number): number => Math.round(end - DAY + n * DAY / size);
  const bytes = {
    sets: await bytesPerItem(wire, size, () => fill((n) => sets.add(request(n), timeOf(n)))),
    ours: await bytesPerItem(wire, size, () => fill((n) => ours.add(request(n), { ts: new Date(timeOf(n)) }))),
  };
  const close = async (): Promise<void> => {
    nohm.close();
    await Promise.all([connection.close(), wire.close(), sets.wire.close()]);
  };
  return { size, connection, ours, sets, nohm, wire, bytes, [Symbol.asyncDispose]: close };
}
