/** Transactions beside single calls and beside WATCH, and what the change feed costs. It needs no loaded requests. */
import { WatchError } from "redis";
import { Collection, type CollectionOptions, connect, transaction } from "../mod.ts";
import { change, DEFINITION, numbered, type Request, request } from "./data.ts";
import { agree, inFlight, oneByOne, race, type Work } from "./measure.ts";
import { type Client, openClient } from "./peers/client.ts";
import { beside, duration, printTable } from "./report.ts";
import { Stage } from "./stage.ts";

const BUYERS = 20;
const STOCK = 1_000_000;

/** A buyer's checkout: it takes one from the stock, checks the user, and adds the order. */
type Checkout = () => Promise<unknown>;

async function openShop(url: string, closers: AsyncDisposableStack): Promise<Record<"together" | "apart", Checkout>> {
  const connection = closers.use(await connect(url));
  const products = new Collection("shop", "product", { uniqueField: "sku", historyLimit: 0, connection });
  const users = new Collection("shop", "user", { uniqueField: "name", connection });
  const orders = new Collection("shop", "order", { indexFields: "user", connection });
  await Promise.all([products.upsert({ sku: "A", stock: STOCK }), users.upsert({ name: "ada", blocked: false })]);
  const order = { user: "ada", sku: "A", qty: 1 };
  return {
    together: () =>
      transaction().increment(products, "A", "stock", -1, { min: 0 }).check(users, "ada", { blocked: false })
        .add(orders, order).commit(),
    async apart() {
      await products.increment("A", "stock", -1, { min: 0 });
      await users.get("ada", "blocked");
      await orders.add(order);
    },
  };
}

/** The same by hand, with the reads sent together. It starts again whenever another buyer comes first. */
function checkoutWithWatch(client: Client): Checkout {
  return async () => {
    const id = crypto.randomUUID();
    while (true) {
      const [, stock, blocked] = await Promise.all([
        client.watch(["product:A", "user:ada"]),
        client.hGet("product:A", "stock"),
        client.hGet("user:ada", "blocked"),
      ]);
      if (Number(stock) < 1 || blocked !== "false") throw new Error("The checkout is refused");
      try {
        return await client.multi().hIncrBy("product:A", "stock", -1)
          .hSet(`order:${id}`, { user: "ada", sku: "A", qty: 1 })
          .zAdd("orders", { score: Date.now(), value: id }).zAdd("orders:ada", { score: Date.now(), value: id }).exec();
      } catch (error) {
        if (!(error instanceof WatchError)) throw error;
      }
    }
  };
}

/** Work in which each buyer checks out again as soon as the last checkout is done. */
function competing(buyers: Checkout[]): Work {
  return (calls) =>
    Promise.all(buyers.map(async (checkout) => {
      while (calls-- > 0) await checkout();
    }));
}

async function checkouts({ server, connection }: Stage): Promise<void> {
  await using closers = new AsyncDisposableStack();
  // WATCH belongs to a connection, so each buyer has one, on both sides.
  const shops = await Promise.all(Array.from({ length: BUYERS }, () => openShop(server.url, closers)));
  const clients = await Promise.all(shops.map(async () => closers.use(await openClient(server.url))));
  await Promise.all([clients[0].hSet("product:A", "stock", STOCK), clients[0].hSet("user:ada", "blocked", "false")]);
  const byHand = clients.map(checkoutWithWatch);

  const alone = await race(
    { ours: oneByOne(shops[0].together), apart: oneByOne(shops[0].apart), watch: oneByOne(byHand[0]) },
    { rounds: 15, calls: 100 },
  );
  const crowded = await race({
    ours: competing(shops.map((shop) => shop.together)),
    apart: competing(shops.map((shop) => shop.apart)),
    watch: competing(byHand),
  }, { rounds: 9, calls: 200 });

  const [products, orders] = ["product", "order"].map((name) => new Collection("shop", name, { connection }));
  const soldByHand = STOCK - Number(await clients[0].hGet("product:A", "stock"));
  const sold = STOCK - Number((await products.get("A"))!.stock);
  agree("our orders", sold, await orders.size());
  agree("the orders made with WATCH", soldByHand, await clients[0].zCard("orders"));
  printTable(
    "A checkout of three steps",
    ["", "One transaction", "Three calls", "`WATCH` and `MULTI`"],
    Object.entries({ "One buyer": alone, [`${BUYERS} buyers, one product`]: crowded })
      .map(([what, { ours, apart, watch }]) => [what, duration(ours.ms), beside(ours, apart), beside(ours, watch)]),
  );
}

async function feedCosts({ connection }: Stage): Promise<void> {
  const open = (name: string, options: CollectionOptions<Request>): Collection<Request> =>
    new Collection<Request>("feed", name, { ...DEFINITION, connection, ...options });
  const [plain, fed] = [open("plain", {}), open("fed", { feed: "1:day" })];
  const full = open("full", { feed: { maxItems: 1000 } });
  for (const c of [plain, fed, full]) await c.addMany(numbered(10_000, request));

  const writes: Record<string, [calls: number, work: (c: Collection<Request>) => Work]> = {
    "`add`": [200, (c) => oneByOne((n) => c.add(request(n)))],
    "`add`, 64 in flight": [640, (c) => inFlight(64, (n) => c.add(request(n)))],
    "`addMany`": [1000, (c) => (calls) => c.addMany(numbered(calls, request))],
    "`update`": [200, (c) => oneByOne((n) => c.update(`${c.baseKey}:${n}`, change(n)))],
    "`delete`": [200, (c) => oneByOne((n) => c.delete(`${c.baseKey}:${n}`))],
  };
  const costs = [];
  for (const [what, [calls, work]] of Object.entries(writes)) {
    costs.push({ what, ...await race({ plain: work(plain), fed: work(fed), full: work(full) }, { calls }) });
  }
  printTable(
    "What the change feed costs a write",
    ["", "No feed", "`maxAge`", "At its `maxItems`"],
    costs.map(({ what, plain, fed, full }) => [what, duration(plain.ms), beside(plain, fed), beside(plain, full)]),
  );

  async function catchUp(calls: number): Promise<void> {
    for await (const _ of fed.changes({ name: "bench", from: "start", wait: false })) if (--calls === 0) return;
    throw new Error("The feed has too few changes");
  }
  const { reader } = await race({ reader: catchUp }, { rounds: 5, calls: 30_000 });
  printTable("A named reader that is behind", ["Reading a change", "`add`", "`add`, 64 in flight", "`addMany`"], [
    [duration(reader.ms), ...costs.slice(0, 3).map(({ fed }) => beside(reader, fed))],
  ]);
}

export async function run({ size }: Stage): Promise<void> {
  await using stage = await Stage.start(size);
  await checkouts(stage);
  await feedCosts(stage);
}
