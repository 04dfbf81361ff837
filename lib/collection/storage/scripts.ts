/** Every script, with how its reply reads. The header of `lua/<name>.lua` gives its arguments. */
import type { Reply, Script } from "../../redis/database.ts";
import { pairs } from "../../redis/pairs.ts";
import type { Stored } from "../definition/layout.ts";
import { linkScript } from "./link.ts";
import { files } from "./lua.gen.ts";
import { Refusal } from "./refusals.ts";

interface Traits {
  /** Its first argument, in a file that does several things. */
  verb?: string;
  /** Whether it changes keys. What is safe to repeat is sent again after a lost reply, as a read is. */
  changes?: "once" | "repeatably";
  /** Whether it needs `SCAN`. */
  scans?: boolean;
  /** Whether the texts in its reply are left as bytes. */
  readonly bytes?: boolean;
  /** Whether it is background work, which fails at once where another write would wait for the server. */
  readonly optional?: boolean;
}

export interface OwnScript<Result> extends Script, Traits {
  /** Names the parts of an "ok" reply. */
  decode(reply: Reply[]): Result;
}

/** What is stored of a shard, apart from its items. */
export interface Summary extends Stored {
  /** The layout exactly as stored. */
  layoutText: string;
  size: number;
  /** The time of the last write, in microseconds; 0 if there has been none. */
  clock: number;
  lastId: number;
  /** The last id of an item that its writer dated. */
  lastDatedId: number;
}

/** The reply of `add`, `update` and `delete`. */
export interface Written {
  /** How many items the retention removed. */
  retired: number;
  lastId: number;
  cursor: string | null;
  results: (string | Refusal)[];
  /** After adds to a packed collection: how full its tail is. */
  tail?: [items: number, bytes: number];
}

/** A count, the counts of tokens, or the two ranges to count instead. */
export type Counted = number | { tally: [token: string, count: number][] } | { split: [min: string, max: string][] };

/** A stretch of the timeline, column by column (see `lua/lib/cells.lua`). */
export interface Cells {
  last: string;
  members: string;
  columns: string[];
}

/** The reply of `survey`. */
export interface Surveyed {
  identity: string;
  now: number;
  clock: number;
  lastId: number;
  lastDatedId: number;
  expired: { from: string; reached: string; members: string };
  checked: number;
  backdated: string[];
  verdict: "more" | "changed" | "same" | "cut";
  segments: string[];
  read?: Cells;
}

/** The reply of `transaction`. Without `results` or `failure`, it waits for its previews to be approved. */
export interface Committed {
  previews: { step: number; digest: string; parts: string[] }[];
  results?: string[];
  /** For each shard: how many items the retention removed and, if it is packed, how full its tail is. */
  shards?: Pick<Written, "retired" | "tail">[];
  failure?: { step: number; refusal: Refusal };
}

function script<Parts extends unknown[], Result>(
  file: string,
  traits: Traits,
  decode: (reply: [ok: "ok", ...Parts]) => Result,
): OwnScript<Result> {
  const source = linkScript(files, file);
  return { ...traits, source, writes: traits.changes === "once", decode: decode as OwnScript<Result>["decode"] };
}

const nothing = (): true => true;
const unfinished = ([, more]: ["ok", number]): { more: boolean } => ({ more: more === 1 });
const only = <Part>(reply: ["ok", Part]): Part => reply[1];

function written(reply: ["ok", number, number, string | null, ...(string | number | Reply[])[]]): Written {
  const results = reply.slice(4).map((one) => Array.isArray(one) ? new Refusal(one) : String(one));
  return { retired: reply[1], lastId: reply[2], cursor: reply[3], results };
}

const tally = (flat: string[]): [string, number][] => pairs(flat).map(([token, count]) => [token, Number(count)]);

function counted(result: number | string[]): Counted {
  if (typeof result === "number") return result;
  return result[0] === "split" ? { split: pairs(result.slice(1)) } : { tally: tally(result.slice(1)) };
}

function cells(read: string[] | null): Cells | undefined {
  return read ? { last: read[0], members: read[1], columns: read.slice(2) } : undefined;
}

function surveyed(
  reply: ["ok", [string, ...number[]], string[], [number, string], Surveyed["verdict"], string, string[] | null],
): Surveyed {
  const [, [identity, now, clock, lastId, lastDatedId], [from, reached, members], [checked, backdated]] = reply;
  const listed = (text: string): string[] => text === "" ? [] : text.split(",");
  const found = { backdated: listed(backdated), verdict: reply[4], segments: listed(reply[5]), read: cells(reply[6]) };
  return { identity, now, clock, lastId, lastDatedId, expired: { from, reached, members }, checked, ...found };
}

type Ending =
  | ["committed", (string | number)[], [retired: number, tail: Written["tail"]][]]
  | ["refused", number, Reply[]]
  | ["unjudged"];

function committed([, shown, ...ending]: ["ok", [number, string, string][], ...Ending]): Committed {
  const previews = shown.map(([step, digest, text]) => ({ step, digest, parts: text.split("\0") }));
  if (ending[0] === "committed") {
    return {
      previews,
      results: ending[1].map(String),
      shards: ending[2].map(([retired, tail]) => ({ retired, tail })),
    };
  }
  return ending[0] === "refused"
    ? { previews, failure: { step: ending[1], refusal: new Refusal(ending[2]) } }
    : { previews };
}

/** The reply of `packed/look`. */
interface Looked {
  epoch: string;
  now: number;
  clock: number;
  lastId: number;
  version: string;
  isWhole: boolean;
  lines: string;
  tailLength: number;
  newest: string;
}

function looked(reply: ["ok", [string, ...number[]], [string, number, string], [number, string]]): Looked {
  const [, [epoch, now, clock, lastId], [version, isWhole, lines], [tailLength, newest]] = reply;
  return { epoch, now, clock, lastId, version, isWhole: isWhole === 1, lines, tailLength, newest };
}

function audited(
  [, cursor, problems, large]: ["ok", string, [string, string, string, 1?][], string[]],
): { cursor: string; problems: { key: string; subject: string; what: string; stuck: boolean }[]; large: string[] } {
  return {
    cursor,
    large,
    problems: problems.map(([key, subject, what, stuck]) => ({ key, subject, what, stuck: !!stuck })),
  };
}

export const SCRIPTS = {
  add: script("add", { changes: "once" }, written),
  update: script("update", { changes: "once" }, written),
  delete: script("delete", { changes: "once" }, written),
  transaction: script("transaction", { changes: "once" }, committed),
  expire: script(
    "expire",
    { changes: "repeatably", optional: true },
    unfinished,
  ),

  addToTail: script(
    "packed/add",
    { changes: "once" },
    ([, retired, lastId, tail, ...ids]: ["ok", number, number, [number, number], ...number[]]): Written => (
      { retired, lastId, cursor: null, tail, results: ids.map(String) }
    ),
  ),
  addBlock: script("packed/add_block", { changes: "once" }, ([, retired, firstId]: ["ok", number, number]) => (
    { retired, firstId }
  )),
  replace: script("packed/replace", { changes: "once" }, nothing),
  look: script("packed/look", {}, looked),
  probe: script("packed/probe", { bytes: true }, ([, ...answers]: ["ok", ...(number | Uint8Array)[]]) => answers),

  get: script("get", {}, only<string>),
  find: script(
    "find",
    {},
    (
      [, now, clock, lastId, ...pages]: [
        "ok",
        string | null,
        number,
        number,
        ...[string, string | null, number, number][],
      ],
    ) => ({
      now,
      pages: pages.map(([packed, cursor, skipped, left]) => ({ packed, cursor, skipped, left, clock, lastId })),
    }),
  ),
  count: script(
    "count",
    {},
    (
      [, now, clock, lastId, cost, ...results]: [
        "ok",
        string | null,
        number,
        number,
        [number, number] | null,
        ...(number | string[])[],
      ],
    ) => ({
      now,
      clock,
      lastId,
      tooCostly: cost && { entries: cost[0], items: cost[1] },
      results: results.map(counted),
    }),
  ),
  random: script("random", {}, ([, now, packed]: ["ok", string | null, string]) => ({ now, packed })),
  estimate: script("estimate", {}, ([, now, entries, items]: ["ok", string | null, number, number]) => (
    { now, entries, items }
  )),

  survey: script("survey", {}, surveyed),
  segment: script("segment", {}, ([, epoch, clock, left, read]: ["ok", string, number, number, string[] | null]) => (
    { epoch, clock, left, read: cells(read) }
  )),
  members: script("members", {}, ([, epoch, stretches]: ["ok", string, [number, number | null, string][] | null]) => (
    { epoch, stretches: stretches?.map(([before, last, members]) => ({ before, last, members })) }
  )),
  lookAtCopies: script("copies", { verb: "look" }, ([, copies]: ["ok", string[]]) =>
    copies.map((copy) => {
      const [key, head, ...extents] = copy.split("\0");
      return { key, head, extents };
    })),
  storeCopy: script("copies", { verb: "store", changes: "once" }, only<"stored" | "stale" | "refused">),
  dropCopies: script("copies", { verb: "drop", changes: "repeatably" }, only<number>),

  summary: script(
    "inspect",
    { verb: "summary" },
    (
      [, layoutText, options, size, clock, lastId, lastDatedId]: ["ok", string, string | null, ...number[]],
    ): Summary => (
      {
        layout: JSON.parse(layoutText),
        options: JSON.parse(options ?? "{}"),
        layoutText,
        size,
        clock,
        lastId,
        lastDatedId,
      }
    ),
  ),
  history: script(
    "inspect",
    { verb: "history" },
    ([, id, entries, next]: ["ok", string | null, string[], string | null]) => (
      { id, entries, next }
    ),
  ),
  expiry: script("inspect", { verb: "expiry" }, only<string | null>),
  checkpoint: script("inspect", { verb: "checkpoint" }, only<string | null>),
  checkpoints: script("inspect", { verb: "checkpoints" }, ([, flat]: ["ok", string[]]) => pairs(flat)),
  top: script("inspect", { verb: "top" }, ([, flat]: ["ok", string[] | null]) => flat && tally(flat)),
  stats: script("inspect", { verb: "stats" }, ([, ...sets]: ["ok", ...string[][]]) => sets.map(pairs)),
  locked: script("inspect", { verb: "locked" }, ([, locked]: ["ok", number]) => locked === 1),
  keys: script("inspect", { verb: "keys", scans: true }, ([, cursor, keys]: ["ok", string, [string, string][]]) => (
    { cursor, keys }
  )),
  memory: script("memory", {}, only<number | null>),
  rights: script("rights", {}, only<string[]>),

  record: script("record", { verb: "stats", changes: "once", optional: true }, nothing),
  forget: script("record", { verb: "forget", changes: "once" }, nothing),
  removeCheckpoint: script("record", { verb: "uncheckpoint", changes: "repeatably" }, nothing),
  unlock: script("record", { verb: "unlock", changes: "once" }, nothing),

  readFeed: script(
    "changes",
    { verb: "read" },
    ([, feedId, position, more, entries]: ["ok", string, string, number, string]) => (
      { feedId, position, more: more === 1, entries }
    ),
  ),
  describeFeed: script("changes", { verb: "describe" }, ([, changes, readers]: ["ok", number | null, string[]]) => (
    changes === null ? undefined : { changes, readers }
  )),
  readerPlace: script("changes", { verb: "place" }, only<string | null>),
  moveReader: script("changes", { verb: "move", changes: "repeatably" }, nothing),

  define: script("define", { changes: "repeatably" }, nothing),
  build: script("build", { changes: "repeatably" }, ([, state, clash]: ["ok", "more" | "done" | "clash", Reply[]?]) => (
    { state, clash: clash && new Refusal(clash) }
  )),
  dropIndex: script("drop_index", { changes: "repeatably" }, unfinished),
  verify: script("audit", { verb: "verify", scans: true }, audited),
  repair: script("audit", { verb: "repair", changes: "repeatably", scans: true }, audited),

  beginClearing: script("clear", { verb: "begin", changes: "once", scans: true }, only<string | null>),
  clearSome: script("clear", { verb: "step", changes: "repeatably", scans: true }, only<string>),
  endClearing: script("clear", { verb: "end", changes: "repeatably" }, nothing),

  backup: script("backup", {}, ([, tried, json]: ["ok", number, string]) => ({
    tried,
    items: (JSON.parse(json) as [string, string, string | false, string[], string[] | false, number | false, string?][])
      .map((
        [id, changed, inserted, parts, entries, historyLength, historyCursor],
      ) => ({
        id: +id,
        changed: +changed,
        inserted: +(inserted || changed),
        parts,
        entries: entries || [],
        historyLength,
        historyCursor,
      })),
  })),
  restoreStatus: script(
    "restore",
    { verb: "status", changes: "once" },
    ([, state, origin, progress]: ["ok", ...string[]]) => (
      { state, origin, progress }
    ),
  ),
  beginRestore: script("restore", { verb: "begin", changes: "once" }, nothing),
  restoreItems: script("restore", { verb: "items", changes: "once" }, only<[id: string, owner: string][]>),
  endRestore: script("restore", { verb: "end", changes: "once" }, nothing),
  discardRestore: script("restore", { verb: "discard", changes: "once" }, nothing),
} as const;

/** Loaded when a packed collection is opened. */
export const PRELOADED_FOR_PACKED: readonly Script[] = [
  SCRIPTS.addToTail,
  SCRIPTS.addBlock,
  SCRIPTS.replace,
  SCRIPTS.look,
];

/** Loaded with the connection. The rest are rare, and load on their first use. */
export const PRELOADED: readonly Script[] =
  (["add", "update", "delete", "transaction", "get", "find", "count", "summary", "rights"] as const)
    .map((name) => SCRIPTS[name]);
