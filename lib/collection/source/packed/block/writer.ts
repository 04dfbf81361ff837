/** Turns rows into the parts of a block. */
import { LimitError } from "../../../../errors.ts";
import { numberColumn } from "../../../columns/column.ts";
import { ByteWriter } from "./bytes.ts";
import { encodeCells } from "./cells.ts";
import { seal } from "./damage.ts";
import { type ColumnInfo, columnPart, encodeHead, HEAD, MOST_ROWS, TIMES } from "./head.ts";
import { writeNumbers, writeOptionalNumbers } from "./numbers.ts";
import { cellsAt } from "./route.ts";
import { SplitRows } from "./split.ts";
import { encodeSummary, summaryPart } from "./summary.ts";

/** An item as a block holds it. */
export interface StoredRow {
  id: number;
  /** `NaN` for a row that the server will date. */
  time: number;
  /** Names and stored texts in turn, as in `EncodedItem`. */
  parts: readonly string[];
}

/** Redis spends about 80 bytes on each part, so a column that is not much larger goes into the head. */
const LARGEST_IN_HEAD = 128;

function written(numbers: Float64Array, write: (writer: ByteWriter, numbers: Float64Array) => void): Uint8Array {
  const writer = new ByteWriter();
  write(writer, numbers);
  return writer.finish();
}

/** The parts of the block with this name and these rows, by their names. */
export function encodeBlock(
  name: string,
  rows: readonly StoredRow[],
  indexFields: readonly string[],
): Map<string, Uint8Array> {
  const size = rows.length;
  if (size > MOST_ROWS) throw new LimitError(`A block holds at most ${MOST_ROWS} items`);
  const parts = new Map<string, Uint8Array>();
  const addPart = (part: string, body: Uint8Array): void => void parts.set(part, seal(name, part, body));
  const columns = new Map<string, ColumnInfo>();
  const addColumn = (part: string, { body, extent }: ColumnInfo & { body: Uint8Array }): void => {
    const isSmall = body.length <= LARGEST_IN_HEAD;
    columns.set(part, { extent, body: isSmall ? body : undefined });
    if (!isSmall) addPart(part, body);
  };

  const times = new Float64Array(rows.map((row) => row.time));
  addColumn(TIMES, { body: written(times, writeOptionalNumbers), extent: numberColumn(times) });
  const tree = new SplitRows(rows.map((row) => row.parts));
  tree.columns.forEach((cells, column) => addColumn(columnPart(column), encodeCells(cells)));
  for (const field of indexFields) {
    addPart(summaryPart(field), encodeSummary(cellsAt(tree, field, size, (node) => tree.columns[node.column])));
  }
  const ids = written(new Float64Array(rows.map((row) => row.id)), writeNumbers);
  addPart(HEAD, encodeHead({ size, ids, root: tree.root, rareFields: tree.rareFields, columns }));
  return parts;
}
