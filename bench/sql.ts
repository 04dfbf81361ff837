/** Questions about any field, beside SQLite and DuckDB: warm, in a new process, for the first time, and under writes. */
import type { Collection } from "../mod.ts";
import { until } from "../tests/support/server.ts";
import { runProgram } from "./child.ts";
import { change, type Request } from "./data.ts";
import { agree, type Cost, costOf, median, oneByOne, race, redisMemory, withLongest, type Work } from "./measure.ts";
import { DuckDb } from "./peers/duckdb.ts";
import { Sqlite } from "./peers/sqlite.ts";
import { comparable, type Question, type QuestionName, QUESTIONS, type Rows } from "./questions.ts";
import { beside, duration, megabytes, percent, printTable, times, whole } from "./report.ts";
import { idOf, Stage } from "./stage.ts";

const NAMES = Object.keys(QUESTIONS) as QuestionName[];
const ALL: Question[] = Object.values(QUESTIONS);

const recentOf = (stage: Stage): number => stage.timeOf(stage.size * 0.95 + 1);

async function asking(stage: Stage, { ask }: Question): Promise<Work> {
  const [requests, recent] = [await stage.requests(), recentOf(stage)];
  return oneByOne(() => ask(requests, recent));
}

async function inNewProcess(stage: Stage, ...names: QuestionName[]): Promise<{ ms: number; rows: Rows; peak: number }> {
  const { stdout, peak } = await runProgram("programs/ask.ts", [String(recentOf(stage)), ...names], stage.server.url);
  return { ...JSON.parse(stdout)[0], peak };
}

/** Reads the five fields that the questions name. */
function warmUp(requests: Collection<Request>): Promise<unknown> {
  return requests.aggregate("distinct(status), distinct(host), distinct(uri), distinct(user), max(ms)");
}

/** The first query of all, and the memory that it and the next ones leave in Redis. */
async function firstTime(stage: Stage, tenth: Stage): Promise<string[][]> {
  const requests = await stage.requests();
  const bare = stage.loading!.bytes;
  const first = { ms: 0 };
  const { longest } = await withLongest(stage.server, async () => first.ms = (await inNewProcess(stage, "p95")).ms);
  const small = await inNewProcess(tenth, "p95");
  await warmUp(requests);
  await warmUp(await tenth.requests());
  const copies = await redisMemory(stage.server) - bare;
  const [peak, smallPeak] = [(await inNewProcess(stage, ...NAMES)).peak, (await inNewProcess(tenth, ...NAMES)).peak];
  return [
    ["p95 by URI, the first time ever", duration(first.ms), `a tenth of the items: ${beside(first, small)}`],
    ["Its longest script", duration(longest), ""],
    ["Redis's copies of five fields", megabytes(copies), `${percent(copies / bare)} of the collection`],
    ["Peak memory of a process that asks all six", megabytes(peak), `a tenth of the items: ${megabytes(smallPeak)}`],
  ];
}

type Warm = Record<"ours" | "release" | "tenth" | "sqlite" | "duckdb" | "fresh", Cost>;

async function atRest(stage: Stage, tenth: Stage, sqlite: Sqlite, duckdb: DuckDb, name: QuestionName): Promise<Warm> {
  const question: Question = QUESTIONS[name];
  const sql = question.sql(recentOf(stage));
  const fresh = [];
  for (let run = 0; run < 3; run++) fresh.push(await inNewProcess(stage, name));
  const ours = await question.ask(await stage.requests(), recentOf(stage));
  const release = await stage.openReleased();
  const answers = [
    ours,
    await question.ask(release, recentOf(stage)),
    fresh[0].rows,
    await sqlite.query(sql),
    await duckdb.query(sql),
  ];
  agree(question.title, ...answers.map(comparable));
  const costs = await race({
    ours: await asking(stage, question),
    release: oneByOne(() => question.ask(release, recentOf(stage))),
    tenth: await asking(tenth, question),
    sqlite: oneByOne(() => sqlite.query(sql)),
    duckdb: oneByOne(() => duckdb.query(sql)),
  }, { server: stage.server });
  return { ...costs, fresh: { ...costs.ours, ms: median(fresh.map(({ ms }) => ms)) } };
}

/** p95 by URI, each time after 500 updates and 500 deletes. */
async function afterChanges(stage: Stage, sqlite: Sqlite): Promise<{ ms: number }> {
  const requests = await stage.requests();
  const results: number[] = [];
  let rows: Rows = [];
  for (let run = 0; run < 3; run++) {
    for (let i = 0; i < 500; i++) {
      const [changed, deleted, { status, ms }] = [stage.untouched(), stage.untouched(), change(i)];
      await Promise.all([requests.update(idOf(changed), { status, ms }), requests.delete(idOf(deleted))]);
      await sqlite.query(`UPDATE requests SET status = ${status}, ms = ${ms} WHERE id = ${changed}`);
      await sqlite.query(`DELETE FROM requests WHERE id = ${deleted}`);
    }
    results.push((await costOf(async () => rows = await QUESTIONS.p95.ask(requests))).ms);
  }
  agree("p95 after changes", comparable(rows), comparable(await sqlite.query(QUESTIONS.p95.sql())));
  return { ms: median(results) };
}

/** Every question while another process adds requests, which are deleted again. */
async function besideWriter(stage: Stage): Promise<{ costs: Cost[]; rate: number }> {
  const requests = await stage.requests();
  const size = await requests.size();
  const asked = (async () => {
    await until("the writer has begun", async () => await requests.size() > size + 200);
    const costs: Cost[] = [];
    for (const question of ALL) costs.push((await race({ ours: await asking(stage, question) }, { rounds: 31 })).ours);
    return costs;
  })();
  const [costs, { stdout }] = await Promise.all([asked, runProgram("programs/writer.ts", [], stage.server.url, asked)]);
  await requests.deleteWhere("", { limit: await requests.size() - size, desc: true });
  return { costs, rate: Number(stdout) };
}

export async function run(stage: Stage): Promise<void> {
  await using tenth = await Stage.start(stage.size / 10, stage.end);
  await tenth.requests();
  const singles = await firstTime(stage, tenth);
  using sqlite = new Sqlite(stage.size, (n) => stage.timeOf(n));
  using duckdb = await DuckDb.load(stage.size, (n) => stage.timeOf(n));
  const warm: Warm[] = [];
  for (const name of NAMES) warm.push(await atRest(stage, tenth, sqlite, duckdb, name));

  const mean = (of: keyof Warm): { ms: number } => (
    { ms: warm.reduce((product, costs) => product * costs[of].ms, 1) ** (1 / warm.length) }
  );
  const line = (
    title: string,
    cost: (of: keyof Warm) => { ms: number },
  ): string[] => [
    title,
    duration(cost("ours").ms),
    beside(cost("ours"), cost("release")),
    beside(cost("ours"), cost("sqlite")),
    beside(cost("ours"), cost("duckdb")),
  ];
  printTable("Any field, beside SQL", ["", "Ours, warm", "The release", "SQLite", "DuckDB"], [
    ...ALL.map(({ title }, i) => line(title, (of) => warm[i][of])),
    line("Geometric mean", mean),
  ]);

  const busy = await besideWriter(stage);
  printTable(
    "The same questions",
    [
      "",
      "In a new process",
      "SQLite ÷ that",
      `Under ${whole(busy.rate)} adds a second`,
      "A tenth of the items",
      "Redis CPU",
    ],
    warm.map(({ ours, tenth, sqlite, fresh }, i) => [
      ALL[i].title,
      duration(fresh.ms),
      times(sqlite.ms / fresh.ms),
      beside(ours, busy.costs[i]),
      beside(ours, tenth),
      duration(ours.redis),
    ]),
  );

  const [changed, inSqlite] = [await afterChanges(stage, sqlite), warm[NAMES.indexOf("p95")].sqlite];
  printTable("What the columns cost", ["", "Ours", "Beside"], [
    ...singles,
    ["p95 by URI after 1,000 updates and deletes", duration(changed.ms), `SQLite: ${beside(changed, inSqlite)}`],
  ]);
}
