/** Asks `lua/lib/cells.lua` for fields, and packs what it gives. */
import type { Cells } from "../../../storage/scripts.ts";
import { CHANGED, FIELD_NAMES, INSERTED, pack } from "../../../columns/column.ts";
import { Block } from "../../../columns/block.ts";
import type { Vocabulary } from "../../../columns/dictionary.ts";
import { readMembers } from "./edge.ts";
import { sourcesOf, textsAtPath } from "../../../columns/paths.ts";
import { TUNING } from "../../../columns/tuning.ts";

/** The columns that are no field, in the order in which the script gives them. */
const SPECIAL = [CHANGED, INSERTED, FIELD_NAMES];

export interface Wanted {
  fields: string[];
  changed: boolean;
  inserted: boolean;
  names: boolean;
  bytes: number;
}

export function wantedFor(fields: readonly string[]): Wanted {
  return {
    fields: [...new Set(fields.filter((field) => !SPECIAL.includes(field)).flatMap(sourcesOf))],
    changed: fields.includes(CHANGED),
    inserted: fields.includes(INSERTED),
    names: fields.includes(FIELD_NAMES),
    bytes: TUNING.replyBytes,
  };
}

/** `pieces` are the replies for neighbouring stretches. */
export function packCells(
  pieces: readonly Cells[],
  fields: readonly string[],
  vocabularyOf: (field: string) => Vocabulary,
): Block {
  const ids = readMembers(pieces.map(({ members }) => members).join(" "));
  const names = [...wantedFor(fields).fields, ...SPECIAL.filter((name) => fields.includes(name))];
  const stored = new Map(names.map((name, at) => {
    const texts = pieces.length > 0 ? pieces.map(({ columns }) => columns[at]).join("\0").split("\0") : [];
    if (texts.length !== ids.length) throw vocabularyOf(name).unreadable();
    return [name, texts];
  }));
  const columns = fields.map((field) => {
    const vocabulary = vocabularyOf(field);
    return [field, pack(textsAtPath(vocabulary, stored), vocabulary)] as const;
  });
  return Block.of(ids, new Map(columns));
}
