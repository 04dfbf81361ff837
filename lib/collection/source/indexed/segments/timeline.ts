/**
 * What the process knows of one shard's timeline, the sorted set of all its items by the time of their last change, and
 * how that is brought up to date. `pass` is always the number of the query's pass (see `columns/pace.ts`).
 */
import type { Handle } from "../../../storage/handle.ts";
import { SCRIPTS, type Surveyed } from "../../../storage/scripts.ts";
import type { Shard } from "../../../storage/shard.ts";
import { PerDatabase, vocabulariesOf } from "../../shared.ts";
import { packCells, wantedFor } from "./cells.ts";
import { CHANGED, type NumberColumn } from "../../../columns/column.ts";
import type { Vocabulary } from "../../../columns/dictionary.ts";
import { firstWhere } from "../../../columns/binary_search.ts";
import { compareEdges, encodeEdge, readEdge, START } from "./edge.ts";
import { Expired } from "./expired.ts";
import { Segment } from "./segment.ts";
import { fewItems, TUNING } from "../../../columns/tuning.ts";

/** A timeline at one instant. Every item was then in exactly one of the segments. */
export interface Snapshot {
  segments: readonly Segment[];
  expired: Expired;
  /** Changes when nothing known can be trusted any more, as after a clear. Its first part is the layout's `epoch`. */
  identity: string;
  /** How often the connection had moved. After a failover the ids of lost writes are given out again. */
  moves: number;
  now: number;
  clock: number;
  lastId: number;
  lastDatedId: number;
}

const timelines = new PerDatabase<Timeline>();

function sameFields({ block: a }: Segment, { block: b }: Segment): boolean {
  return a !== undefined && b !== undefined && a.columns.size === b.columns.size && a.has(b.columns.keys());
}

export class Timeline {
  /** When the server may next be offered a copy, after it refused one. */
  offerCopiesAfter = 0;
  /** No changed segment is stored again before this time. Each one that is stored moves it on. */
  renewedUntil = -Infinity;
  #snapshot?: Snapshot;
  #updating: Promise<unknown> = Promise.resolve();

  private constructor(readonly vocabularyOf: (field: string) => Vocabulary) {}

  static of({ database, prefix, baseKey }: Shard): Timeline {
    return timelines.get(database, prefix, () => new Timeline(vocabulariesOf(database, baseKey)));
  }

  /** Whether some query has used columns here. */
  get isKnown(): boolean {
    return this.#snapshot !== undefined;
  }

  /** Looks at the timeline as it is after this call. Gives nothing if there is no collection. */
  update(handle: Handle, shard: Shard, pass: number): Promise<Snapshot | undefined> {
    const snapshot = this.#updating.then(() => this.#look(handle, shard, pass));
    this.#updating = snapshot.catch(() => {});
    return snapshot;
  }

  #replace(snapshot: Snapshot | undefined): Snapshot | undefined {
    const kept = new Set(snapshot?.segments);
    for (const segment of this.#snapshot?.segments ?? []) if (!kept.has(segment)) segment.retire();
    return this.#snapshot = snapshot;
  }

  /**
   * Asks `survey.lua` until it has a final verdict. "same" says that the known segments are unchanged, and "cut" that the
   * reply lists all segments anew. "more" says that it has more expired or backdated items to list, and "changed" that
   * it must be told the edge of every segment to find which have changed.
   */
  async #look(handle: Handle, shard: Shard, pass: number): Promise<Snapshot | undefined> {
    let expired: Expired | undefined;
    // The id up to which items have been checked for a time that puts them into a known segment.
    let checked = this.#snapshot?.lastId ?? 0;
    let everyEdge = false;
    while (true) {
      const old = this.#snapshot;
      const segments = old?.segments ?? [];
      const newest = segments.at(-1);
      const total = segments.reduce((sum, { size }) => sum + size, 0);
      everyEdge ||= segments.some(({ hasGained }) => hasGained);
      // The last segment grows with all the fields that it has, so that no query has to read it again.
      const room = newest?.block ? TUNING.segmentItems - newest.size : 0;
      const fields = room > 0 ? [...newest!.block!.columns.keys()] : undefined;
      const reply = await handle.call(shard, SCRIPTS.survey, [JSON.stringify({
        size: TUNING.segmentItems,
        lookups: TUNING.lookups,
        identity: old?.identity,
        clock: old?.clock,
        // If every segment is known to have gained items, there is nothing left to check for.
        checked: !segments.every(({ hasGained }) => hasGained) && checked,
        expired: (expired ?? old?.expired)?.reached,
        expiredAt: expired ? undefined : old?.expired.clock.toString(),
        last: newest && encodeEdge(newest.last),
        total: newest && !everyEdge ? total : undefined,
        edges: newest && everyEdge ? segments.map(({ last }) => encodeEdge(last)) : undefined,
        room,
        wanted: fields && wantedFor(fields),
      })]);
      const moves = shard.database.moves(shard.prefix);
      if (!reply) return this.#replace(undefined);
      const { identity, now, clock, lastId, lastDatedId, verdict } = reply;
      const instant = { identity, moves, now, clock, lastId, lastDatedId };
      if (old && (old.identity !== identity || old.moves !== moves || old.clock > clock)) {
        this.#replace(expired = undefined);
        continue;
      }

      expired = reply.expired.from === encodeEdge(START) ? new Expired(clock) : expired ?? old!.expired;
      expired.add(reply.expired.members, reply.expired.reached);
      if (verdict === "same" || verdict === "cut") {
        this.#markGained(reply.backdated);
        const same = verdict === "same" && reply.segments.length === 0;
        if (same) return this.#snapshot = { ...instant, expired, segments };
        return this.#replace({ ...instant, expired, segments: this.#recut(reply, fields, pass) });
      }
      if (!old) this.#snapshot = { ...instant, expired, segments };
      checked = reply.checked;
      // Past some number, looking backdated items up costs more than listing every segment's members.
      const unchecked = (lastDatedId - checked) / handle.shards.length;
      for (const segment of unchecked > TUNING.lookups + total / 2 ? segments : []) segment.markGained();
      if (verdict === "changed" && this.#cutBack(reply, pass)) continue;
      this.#markGained(reply.backdated);
      everyEdge ||= verdict === "changed";
    }
  }

  #markGained(edges: readonly string[]): void {
    const segments = this.#snapshot?.segments ?? [];
    for (const edge of edges.map(readEdge)) {
      segments[firstWhere(segments.length, (at) => compareEdges(segments[at].last, edge) >= 0)].markGained();
    }
  }

  /**
   * Items often come in just before the newest end: logs arrive a little out of order, and live items come before one
   * that is dated in the future. If only the last segment has gained items, this cuts it off before the first of them.
   * What follows is then read as new, and the rest need not be read again. Gives whether it could do so.
   */
  #cutBack(reply: Surveyed, pass: number): boolean {
    const { segments, clock } = this.#snapshot!;
    const newest = segments.at(-1)!;
    const block = newest.hasGained ? undefined : newest.ready([CHANGED]);
    let from = newest.last.score > clock ? clock + 1 : Infinity;
    for (const edge of reply.backdated) from = Math.min(from, readEdge(edge).score);
    if (block?.size !== newest.size || from > newest.last.score) return false;
    const { numbers: scores } = block.columns.get(CHANGED) as NumberColumn;
    const size = firstWhere(newest.size, (row) => scores[row] >= from);
    if (size === 0) return false;
    const shorter = new Segment(newest.after, { score: scores[size - 1], id: block.unpackIds()[size - 1] }, size);
    this.#replace({ ...this.#snapshot!, segments: [...segments.slice(0, -1), shorter] });
    shorter.inherit([newest], block.filter((row) => row < size), pass);
    return true;
  }

  /** Makes the segments that the reply lists. Each inherits the columns of the known one that ended at the same edge. */
  #recut(reply: Surveyed, fields: readonly string[] | undefined, pass: number): Segment[] {
    const old = this.#snapshot?.segments ?? [];
    const before = this.#snapshot?.clock ?? 0;
    const segments = reply.verdict === "same" ? [...old] : [];
    let at = 0;
    for (const text of reply.segments) {
      const [last, size] = [readEdge(text), Number(text.split(" ")[2])];
      while (at < old.length && compareEdges(old[at].last, last) < 0) at++;
      const former: Segment | undefined = old[at];
      // An empty stretch becomes part of the next segment.
      if (size === 0) continue;
      const after = segments.at(-1)?.last ?? START;
      // If the server's clock has moved through this stretch, an updated item can have left it and come in again.
      const clockPassed = former && reply.clock > before && last.score > before && after.score <= reply.clock;
      const endsAlike = former && !clockPassed && compareEdges(former.last, last) === 0;
      const gainedNone = endsAlike && !former.hasGained && compareEdges(former.after, after) >= 0;
      let segment = former!;
      if (!gainedNone || size !== former.size || compareEdges(former.after, after) !== 0) {
        segment = new Segment(after, last, size);
        if (reply.read?.last === text.slice(0, text.lastIndexOf(" "))) {
          segment.inherit([], packCells([reply.read], fields!, this.vocabularyOf), pass);
        } else if (endsAlike) {
          const trust = !gainedNone ? "unsure" : former.block?.size === size ? "exact" : "extra";
          segment.inherit([former], former.block, pass, trust);
        }
      }
      const joined = segments.length > 0 && this.#join(segments.at(-1)!, segment, pass);
      if (joined) segments[segments.length - 1] = joined;
      else segments.push(segment);
    }
    return segments;
  }

  /** One segment in place of two small ones, if that loses little or nothing that is known. */
  #join(first: Segment, second: Segment, pass: number): Segment | undefined {
    const size = first.size + second.size;
    // An item that has moved from the one to the other would be in the joined block twice, with old and new values.
    const mayRepeat = first.block && second.block && (first.trust !== "exact" || second.trust !== "exact");
    if (size > TUNING.segmentItems || mayRepeat) return undefined;
    if (!sameFields(first, second) && Math.max(first.size, second.size) >= fewItems()) return undefined;
    const joined = new Segment(first.after, second.last, size);
    const block = second.block && first.block?.join(second.block, this.vocabularyOf);
    joined.inherit([first, second], block, pass);
    return joined;
  }
}
