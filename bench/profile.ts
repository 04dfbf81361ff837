/** Splits the time of one call by Redis's own statistics, which count the commands inside a script too. */
import { request } from "./data.ts";
import { type Field, requests } from "./field.ts";
import { oneByOne, type Work } from "./measure.ts";
import { duration } from "./report.ts";
import { change, counting, spreadOver } from "./writes.ts";

export const PROFILE_HEADERS = ["", "In all", "Redis's commands", "Lua around them", "Client and round trip"];

const CALLS = 1500;

export async function profile({ ours, wire, size }: Field): Promise<string[][]> {
  // Past the items that the races changed or deleted.
  const id = (n: number): string => `log:request:${spreadOver(size, n + 7000)}`;
  const works: Record<string, Work> = {
    "`add`, one at a time": oneByOne(counting((n) => ours.add(request(n)))),
    "`addMany`": (calls) => ours.addMany(requests(1, calls)),
    "`update`": oneByOne(counting((n) => ours.update(id(n), change(n)))),
    "`delete`": oneByOne(counting((n) => ours.delete(id(n + CALLS)))),
    "`find`, a rare and a common field": oneByOne(() => ours.find("status:500, host:h1.example.com")),
  };
  const rows: string[][] = [];
  for (const [what, work] of Object.entries(works)) {
    await wire.configResetStat();
    const start = performance.now();
    await work(CALLS);
    const total = performance.now() - start;
    let [script, commands] = [0, 0];
    for (const [, name, micros] of (await wire.info("commandstats")).matchAll(/cmdstat_(\w+):calls=\d+,usec=(\d+)/g)) {
      if (name === "evalsha") script += Number(micros) / 1000;
      else commands += Number(micros) / 1000;
    }
    rows.push([what, ...[total, commands, script - commands, total - script].map((ms) => duration(ms / CALLS))]);
  }
  return rows;
}
