import { ValidationError } from "../../lib/errors.ts";
import { defineCommand } from "../command.ts";
import { IMPORT_FLAGS } from "../import/flags.ts";
import { followFiles } from "../import/follow/follow.ts";
import { Job } from "../import/job.ts";
import { printSummary } from "../import/summary.ts";
import { importFiles } from "../import/whole_files.ts";

export const command = defineCommand({
  usage: "COLLECTION FILE...",
  details: "A FILE is a table, JSON or a log, and may be gzipped; - is stdin. The collection is created if need be. " +
    "Files are read once to decide the type of each column, and again to store their rows, so what is ambiguous " +
    "stops the import before anything is stored. --resume and --follow go on from where the last import of a file ended.",
  flags: IMPORT_FLAGS,
  examples: [
    "rh import geo:airport airports.csv --unique iata --index state",
    "rh import air:flight flights.json --index origin --ts-field date --tz UTC",
    "rh import web:request access.log access.log.2.gz",
    "rh import web:request access.log --follow --packed",
    "docker compose logs | rh import app:line -",
    "rh import app:line app.log --pattern '^\\[(?<time>.+?)\\] (?<level>\\w+) (?<message>.*)'",
  ],
  async run([key, ...paths], flags) {
    const job = await Job.start(key, paths, flags);
    const encoding = flags.follow ? void await followFiles(job) : await importFiles(job);
    await printSummary(job, flags.json ?? false, encoding);
    if (job.tally.stored === 0 && job.tally.skipped > 0) {
      throw new ValidationError("every row was bad, so none was stored");
    }
  },
});
