/**
 * The lines of a backup, version 1, each a JSON object. Every later version of `rh` must read them.
 *
 * 1. The header: `backup`, `version`, `id`, `made`, and `collections`, each with its `name`, `size` and `definition`.
 * 2. For each collection, `{"collection": NAME}` and its items. An item has `id`, `ts`, `fields` (names and stored
 *    texts, in turn) and perhaps `in`, `expires` and `history` (time, field and stored text). Times are microseconds
 *    since 1970, and `in` is left out where it is `ts`. Lines with only `id` and `history` go on with a long history.
 *    `{"id": N, "withdrawn": true}` takes back an earlier item, which may then come again. Only a collection with
 *    unique indexes has such lines.
 * 3. `{"extents": […]}`: for each collection, its `lastId` and `lastWrite` at the end of the backup.
 * 4. `{"sha256": …}`, of the lines before it in UTF-8, each ended by a line feed.
 */
import type { Declaration, Extent, Piece } from "../../lib/internal.ts";

export const MARK = "redis-helper";
export const VERSION = 1;

/** The most history that one line has, in entries and characters, unless a single entry is longer. */
const LINE_ENTRIES = 2000;
const LINE_LENGTH = 1024 * 1024;

/** A collection as the header lists it. Its size is as of the start, and only serves to show progress. */
export interface Listed {
  name: string;
  size: number;
  definition: Declaration;
}

export interface Header {
  backup: typeof MARK;
  version: number;
  id: string;
  made: string;
  collections: Listed[];
}

type Entry = [time: number, field: string, encoded: string];

/** A line as it is parsed, before anything is known of it. */
export type Line = Record<string, unknown>;

/** The lines for a piece, each with its line feed. */
export function linesOf(piece: Piece): string {
  if (!piece.parts && piece.withdrawn) return `${JSON.stringify({ id: piece.id, withdrawn: true })}\n`;
  const histories: Entry[][] = [[]];
  let length = 0;
  for (const { time, field, encoded } of piece.history) {
    if ((length += encoded.length) > LINE_LENGTH || histories.at(-1)!.length === LINE_ENTRIES) {
      histories.push([]);
      length = encoded.length;
    }
    histories.at(-1)!.push([time, field, encoded]);
  }
  const { id } = piece;
  let text = "";
  if (piece.parts) {
    const { changed: ts, inserted, expires, parts: fields } = piece;
    const first = histories.shift()!;
    const history = first.length > 0 ? first : undefined;
    text = `${JSON.stringify({ id, ts, in: inserted === ts ? undefined : inserted, expires, fields, history })}\n`;
  }
  for (const history of histories) if (history.length > 0) text += `${JSON.stringify({ id, history })}\n`;
  return text;
}

const isText = (value: unknown): value is string => typeof value === "string";
const isTime = (value: unknown): value is number => Number.isFinite(value);
const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && value as number >= 0;
const isEntry = (entry: unknown): entry is Entry =>
  Array.isArray(entry) && isTime(entry[0]) && isText(entry[1]) && isText(entry[2]);

/** The piece in a line, if it holds one. */
export function pieceIn(line: Line): Piece | undefined {
  const { id, ts: changed, in: inserted = changed, expires, fields: parts, history: entries = [] } = line;
  if (!isCount(id) || !Array.isArray(entries) || !entries.every(isEntry)) return undefined;
  if (line.withdrawn === true) return { id, withdrawn: true, history: [] };
  const history = entries.map(([time, field, encoded]) => ({ time, field, encoded }));
  if (parts === undefined) return history.length > 0 ? { id, history } : undefined;
  if (!Array.isArray(parts) || parts.length % 2 === 1 || !parts.every(isText)) return undefined;
  if (!isTime(changed) || !isTime(inserted) || !(expires === undefined || isTime(expires))) return undefined;
  return { id, changed, inserted, expires, parts, history };
}

/** Whether a line that has the mark and the version is a sound header. */
export function isHeader(line: Line): line is Line & Header {
  const { id, collections } = line;
  return isText(id) && Array.isArray(collections) &&
    collections.every((listed) => isText(listed?.name) && isCount(listed.size) && listed.definition instanceof Object);
}

/** The extents in a line, if it has one for each of `count` collections. */
export function extentsIn({ extents }: Line, count: number): Extent[] | undefined {
  const isSound = Array.isArray(extents) && extents.length === count &&
    extents.every((extent) => isCount(extent?.lastId) && isTime(extent.lastWrite));
  return isSound ? extents : undefined;
}
