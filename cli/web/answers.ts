/** The routes under `/api/`, and how their results and failures are told. */
import { ConnectionError, LimitError, NotFoundError, QueryError, ValidationError } from "../../mod.ts";
import { chart, SplitError } from "./chart.ts";
import { collections } from "./collections.ts";
import { contrast } from "./contrast.ts";
import { csv } from "./csv.ts";
import { dates } from "./dates.ts";
import { distribution } from "./distribution.ts";
import { fields } from "./fields.ts";
import { item } from "./item.ts";
import { items } from "./items.ts";
import { check } from "./measure.ts";
import type { FirstReads } from "./progress.ts";
import { top } from "./top.ts";

/** What the server sends. */
export interface Answer {
  status: number;
  /** The extension that a file of this kind has. */
  type: string;
  body: string | AsyncIterable<string>;
  headers?: Record<string, string>;
}

type Question = (params: URLSearchParams, reads: FirstReads) => unknown;
type Route = (params: URLSearchParams, reads: FirstReads, signal: AbortSignal) => Promise<Answer>;

const progress: Question = (params, reads) => reads.of(params.get("c") ?? "");

const QUESTIONS = new Map<string, Question>(
  Object.entries({ collections, fields, chart, top, distribution, contrast, items, item, dates, check, progress }),
);

/** The status of a failure, and the kind by which the page decides where to show it. */
function classify(error: unknown): [status: number, kind: string] {
  if (error instanceof QueryError || error instanceof LimitError) return [400, "terms"];
  if (error instanceof SplitError) return [400, "split"];
  if (error instanceof ValidationError) return [400, "address"];
  if (error instanceof NotFoundError) return [404, "missing"];
  return error instanceof ConnectionError ? [503, "redis"] : [500, "other"];
}

/** The library's errors start with the call, and may advise an option or a method. The page's reader has none of those. */
const CALL = /^([^"]+?: )??(?:(?:histogram|countBy|aggregate|contrast|filter|search|by|find|page): )+/;
const ADVICE =
  /\. (Any field can be searched with the option|For times, use since|To read items by id|Options go after).*/s;

function failure(error: unknown, key: string | null): Answer {
  const [status, kind] = classify(error);
  const told = error instanceof Error ? error.message : String(error);
  const whole = told.replace(CALL, "$1").replace(ADVICE, "");
  // The page already says which collection it is.
  const message = whole.startsWith(`${key}: `) ? whole.slice(`${key}: `.length) : whole;
  return { status, type: "json", body: JSON.stringify({ kind, message }) };
}

/** It waits for the first piece, so that a failure is reported as one rather than as a short file. */
async function download(params: URLSearchParams, signal: AbortSignal): Promise<Answer> {
  const pieces = csv(params, signal);
  const first = await pieces.next();
  const drop = (): void => void pieces.return(undefined).catch(() => {});
  if (signal.aborted) drop();
  else signal.addEventListener("abort", drop);
  async function* body(): AsyncGenerator<string> {
    yield first.value;
    yield* pieces;
  }
  const name = params.get("c")!.replace(/[^\w.-]+/g, "-");
  const headers = { "content-disposition": `attachment; filename="${name}.csv"` };
  return { status: 200, type: "csv", body: body(), headers };
}

async function timed(question: Question, params: URLSearchParams, reads: FirstReads): Promise<Answer> {
  const [started, steps] = [performance.now(), reads.steps];
  const body = JSON.stringify(await question(params, reads));
  // The page paces itself by this.
  const timing = `${reads.steps > steps ? "cold" : "answer"};dur=${(performance.now() - started).toFixed(1)}`;
  return { status: 200, type: "json", body, headers: { "server-timing": timing } };
}

/** The route of this name, if there is one. Its `signal` says that the asker has left. */
export function answerTo(name: string): Route | undefined {
  const question = QUESTIONS.get(name);
  if (!question && name !== "csv") return undefined;
  return (params, reads, signal) =>
    (question ? timed(question, params, reads) : download(params, signal))
      .catch((error) => failure(error, params.get("c")));
}
