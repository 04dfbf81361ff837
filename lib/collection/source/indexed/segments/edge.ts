import type { Position } from "../../source.ts";

/** A place in a timeline: just after the item with this score and id, which may be long gone. */
export type Edge = Position;

export const START: Edge = { score: -Infinity, id: 0 };

export function compareEdges(a: Edge, b: Edge): number {
  return a.score === b.score ? a.id - b.id : a.score - b.score;
}

/** As `lua/lib/edges.lua` takes it. */
export function encodeEdge({ score, id }: Edge): string {
  return `${score === -Infinity ? "-inf" : score} ${id}`;
}

export function readEdge(text: string): Edge {
  const [score, id] = text.split(" ");
  return { score: score === "-inf" ? -Infinity : Number(score), id: Number(id) };
}

/** An id as a member of a sorted set: six digits, or more behind a letter for their number (see `keys_of.lua`). */
export function memberOf(id: number): string {
  const digits = String(id);
  return digits.length <= 6 ? digits.padStart(6, "0") : String.fromCharCode(96 + digits.length) + digits;
}

/** The ids of members that are joined by spaces. The codes below 58 are digits, and the leading letter is passed over. */
export function readMembers(text: string): Float64Array {
  const ids = new Float64Array(Math.ceil(text.length / 7));
  let count = 0;
  for (let at = 0, id = 0; text !== "" && at <= text.length; at++) {
    const code = at < text.length ? text.charCodeAt(at) : 32;
    if (code === 32) {
      ids[count++] = id;
      id = 0;
    } else if (code < 58) id = id * 10 + (code - 48);
  }
  return ids.subarray(0, count);
}
