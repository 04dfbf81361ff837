import process from "node:process";
import { type AggregateReport, aggregateReport, fieldsOfMeasure, handleOf } from "../../lib/internal.ts";
import { defineCommand, limitOf, UsageError } from "../command.ts";
import { explainComparisons, explainFields, explainNothing } from "../explain.ts";
import { adviceOnSkipped } from "../hints.ts";
import { openCollection } from "../open.ts";
import { AGGREGATE_FORMATS, printAggregate } from "../output/aggregates.ts";
import { withReadProgress } from "../output/progress.ts";
import { note } from "../output/terminal.ts";
import { quoted } from "../output/words.ts";
import { FIELDS_HELP, joinTerms, queryOptions, READ_FLAGS, sortedFields, TERMS_HELP } from "../query.ts";

/** The fields behind the columns that have no value but 0 in any row, and whether all of the measures are such. */
function blanksIn({ rows, keys, measures }: AggregateReport): { fields: string[]; isAllBlank: boolean } {
  const isBlank = ({ name }: { name: string }): boolean => rows.every((row) => row[name] === null || row[name] === 0);
  const fields = [
    ...keys.filter(isBlank).map(({ field }) => field),
    ...measures.filter(isBlank).flatMap(fieldsOfMeasure),
  ];
  return { fields, isAllBlank: measures.every(isBlank) };
}

export const command = defineCommand({
  usage: "COLLECTION MEASURES [TERMS...]",
  details:
    "MEASURES are count, count(f), distinct(f), sum(f), avg(f), min(f), max(f), median(f), percentiles such as " +
    "p95(f), countIf(filter) and share(filter), in one argument. name= in front of a measure or a --by field names " +
    `its column. ${FIELDS_HELP} On a terminal, numbers are rounded, and bars show the measure that the rows are ` +
    `sorted by. ${TERMS_HELP}`,
  flags: {
    "by": { value: "FIELDS", join: ",", help: "A row for each value of these fields" },
    "bucket": { value: "SIZE", help: "A row for each stretch of time: 30s, 5m, 1h, 1d" },
    "having": { value: "TERMS", join: ",", help: "Only the rows that pass, by their columns: 'count:>100'" },
    "sort": {
      value: "COLUMNS",
      join: ",",
      help: "Order by these; - in front is descending (default: the first measure, largest first)",
    },
    "limit": { value: "N", short: "n", help: "How many rows to show (default: all)" },
    "format": { value: "FORMAT", choices: AGGREGATE_FORMATS, help: "How to print the rows" },
    "exit-code": { help: "Exit with 1 if there is a row, for an alert" },
    ...READ_FLAGS,
  },
  examples: [
    "rh aggregate log:request 'count, avg(ms), p95(ms)' --by uri --since 1h",
    "rh aggregate log:request 'distinct(user)' status:200 --bucket 1d",
    "rh aggregate air:flight 'count, avg(delay)' --by origin --sort '-avg(delay)' -n 10",
    "rh aggregate log:request 'errors=share(status:>=500)' --by 'route(uri)' --having 'errors:>0.05' --exit-code",
  ],
  async run([key, asked, ...words], flags) {
    const stray = words.find((word) => /^(count|\w+\([^:]*\)),?$/.test(word));
    if (stray) {
      throw new UsageError(`${quoted(stray)} is not a term. Measures are one argument, as in 'count, avg(ms)'`);
    }
    const { by, bucket, having, sort: sortBy, format = flags.json ? "json" : "table" } = flags;
    if (flags.json && format !== "json") throw new UsageError(`--json and --format ${format} exclude each other`);
    const [terms, options] = [joinTerms(words), queryOptions(flags)];
    const shape = { by, bucket, having, sortBy, limit: limitOf(flags.limit, null) };
    const collection = await openCollection(key);
    const report = await withReadProgress(() =>
      aggregateReport(handleOf(collection), asked, terms, { ...options, ...shape })
    );
    // Set before printing, so that it holds even if the reader of the output leaves early.
    if (flags["exit-code"] && report.rows.length > 0) process.exitCode = 1;
    await printAggregate(report, format, {
      hasBuckets: Boolean(bucket),
      sorted: sortedFields(sortBy),
      zone: options.tsTz,
    });

    // cron mails whatever a job prints, so an alert says nothing about finding nothing. It does report a mistyped field.
    const isAlert = flags["exit-code"];
    if (report.rows.length === 0 && format === "table" && !isAlert) note(having ? "No row passes." : "No items match.");
    for (const skipped of report.skipped) note(adviceOnSkipped(skipped));
    explainComparisons(terms, options, report.measures.flatMap(({ filter }) => filter ?? []));
    const { fields, isAllBlank } = blanksIn(report);
    if (isAllBlank && !isAlert) await explainNothing(collection, terms, options, fields);
    else await explainFields(collection, fields, options);
  },
});
