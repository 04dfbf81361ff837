/** Passes over the blocks whose summaries show that they cannot match a query's terms. */
import { decodeValue } from "../../item/values.ts";
import type { Handle } from "../../storage/handle.ts";
import { SCRIPTS } from "../../storage/scripts.ts";
import type { Shard } from "../../storage/shard.ts";
import type { Selector } from "../source.ts";
import { probeOf, readSummary, summaryPart } from "./block/mod.ts";
import type { Piece } from "./piece.ts";
import { StoredBlock } from "./stored_block.ts";

/** A term with more values than this is in most blocks, and testing every Bloom filter for all of them would take long. */
const MOST_PROBED = 64;
/** How many summaries and values one script tests. */
const TESTS_A_CALL = 600;

/** A token as a value that the terms treat alike. "other" stands for any value that an index cannot hold. */
function valueOf(token: string): unknown {
  return token === "other" ? [] : decodeValue(token);
}

/** Those of the pieces that may have matches. Where a term's column is in memory, testing it is as quick as asking. */
export async function mayMatch(handle: Handle, shard: Shard, selector: Selector, pieces: Piece[]): Promise<Piece[]> {
  const terms = selector.terms.groups.map(({ field, any }, at) => ({
    field,
    condition: selector.termConditions[at],
    part: summaryPart(field),
    hashes: any && any.length <= MOST_PROBED ? any.map(probeOf) : undefined,
  }));
  const ruledOut = new Set<Piece>();
  const isListedWithout = ({ listed }: StoredBlock): boolean =>
    terms.some(({ field, condition }) => listed?.get(field)?.some((value) => condition.passes(value)) === false);
  const unread = pieces.filter((piece) => piece instanceof StoredBlock)
    .filter((block) => !block.hasColumns(terms.map(({ condition }) => condition.field)));
  const asked = unread.filter((block) => !terms.every(({ field }) => block.listed?.has(field)));

  const testsOfBlock = terms.reduce((sum, { hashes }) => sum + (hashes?.length || 1), 0);
  for (const size = Math.ceil(TESTS_A_CALL / testsOfBlock); asked.length > 0;) {
    const blocks = asked.splice(0, size);
    const names = blocks.map(({ entry }) => entry.name);
    const args = [JSON.stringify({ blocks: names, terms: terms.map(({ part, hashes }) => ({ part, hashes })) })];
    (await handle.call(shard, SCRIPTS.probe, args))!.forEach((answer, at) => {
      const [block, { field }] = [blocks[Math.floor(at / terms.length)], terms[at % terms.length]];
      if (answer === 0) ruledOut.add(block);
      if (typeof answer === "number") return;
      (block.listed ??= new Map()).set(
        field,
        readSummary(handle.baseKey, block.entry.name, field, answer).map(valueOf),
      );
    });
  }
  for (const block of unread) if (isListedWithout(block)) ruledOut.add(block);
  return pieces.filter((piece) => !ruledOut.has(piece));
}
