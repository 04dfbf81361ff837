/** The first view and one refresh of the dashboard: every request that its page makes, over HTTP, while a writer goes on. */
import { listen } from "../cli/web/server.ts";
import { defaultTo, disconnect } from "../lib/internal.ts";
import { Collection } from "../mod.ts";
import { DEFINITION, type Request, request } from "./data.ts";
import { agree, type Cost, costOf, median } from "./measure.ts";
import { duration, printTable } from "./report.ts";
import type { Stage } from "./stage.ts";

const REFRESHES = 9;
const WRITES = 20;
const TERMS = ["status:200", "host:h1.example.com"];

const VIEWS: Record<string, { terms: string[]; shown?: Record<string, string> }> = {
  "As the page opens": { terms: [] },
  "Two common terms": { terms: TERMS },
  "The same, with p95(ms) split by uri": { terms: TERMS, shown: { measure: "p95(ms)", split: "uri" } },
  "The same, sorted by ms": { terms: TERMS, shown: { sort: "-ms" } },
};

type Ask = <Answer>(route: string, params?: Record<string, string>) => Promise<Answer>;

function asker(port: number, c: string): Ask {
  return async (route, params = {}) => {
    const query = new URLSearchParams({ c, range: "all", ...params });
    const response = await fetch(`http://127.0.0.1:${port}/api/${route}?${query}`);
    if (!response.ok) throw new Error(await response.text());
    return await response.json();
  };
}

/** Opens the page of a collection. Gives what loads all the panels of a view, and gives its total. */
async function openPage(ask: Ask): Promise<(view: typeof VIEWS[string]) => Promise<number>> {
  const { fields, cards } = await ask<{ fields: { name: string; spread: boolean }[]; cards: string[] }>("fields");

  // As on the page, the cards come one by one beside the rest, and each ignores its own term.
  return async ({ terms, shown }) => {
    const view = { ...shown, filter: terms.join() };
    const eachCard = async (): Promise<void> => {
      for (const field of cards) {
        const filter = terms.filter((term) => !term.startsWith(`${field}:`)).join();
        const route = fields.some(({ name, spread }) => name === field && spread) ? "distribution" : "top";
        await ask(route, { ...view, field, filter });
      }
    };
    const chart = ask<{ counts: number[] }>("chart", { ...view, bars: "130" });
    const [{ counts }] = await Promise.all([chart, ask("collections"), ask("items", view), eachCard()]);
    return counts.reduce((sum, count) => sum + count);
  };
}

/** A row for each view: its first load, and the median of its refreshes while a writer adds items. */
async function timeViews(stage: Stage, requests: Collection<Request>, port: number): Promise<string[][]> {
  const added: string[] = [];
  const rows = [];
  let refresh: Awaited<ReturnType<typeof openPage>> | undefined;
  try {
    for (const [name, view] of Object.entries(VIEWS)) {
      const costs: Cost[] = [];
      let total = 0;
      const load = async (): Promise<void> => {
        refresh ??= await openPage(asker(port, requests.baseKey));
        total = await refresh(view);
      };
      for (let round = 0; round <= REFRESHES; round++) {
        for (let n = 0; n < WRITES; n++) added.push(await requests.add(request(stage.size + added.length + 1)));
        costs.push(await costOf(load, stage.server));
      }
      agree(name, total, await requests.count(view.terms.join()));
      const warm = (key: keyof Cost): string => duration(median(costs.slice(1).map((cost) => cost[key])));
      rows.push([name, duration(costs[0].ms), warm("ms"), warm("client"), warm("redis")]);
    }
  } finally {
    await requests.deleteMany(added);
  }
  return rows;
}

export async function run(stage: Stage): Promise<void> {
  const ordinary = await stage.requests();
  const packed = new Collection<Request>("log", "packed", {
    ...DEFINITION,
    packed: true,
    connection: stage.connection,
  });
  await stage.load(packed);
  // The server's connection is its own, so it knows nothing of what other parts have read.
  defaultTo(stage.server.url);
  using server = await listen(0);
  try {
    for (const [kind, requests] of Object.entries({ "an ordinary": ordinary, "a packed": packed })) {
      printTable(
        `The dashboard of ${kind} collection over all time, with ${WRITES} adds before each refresh`,
        ["View", "First", "Then", "CPU of rh web", "CPU of Redis"],
        await timeViews(stage, requests, server.port),
      );
    }
  } finally {
    await packed.clearKeyspace();
    await disconnect();
  }
}
