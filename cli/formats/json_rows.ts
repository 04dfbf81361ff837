/** JSON objects as rows. */
import { isPlainObject } from "../../lib/input/paths.ts";
import { quoted } from "../output/words.ts";
import { unwrapped } from "./exact_json.ts";
import { type JsonText, parseJson } from "./json_reader.ts";
import { badRow, type Findings, type LineReader, type Row, sharedNames, STRAY_BYTES } from "./row.ts";

/** One value of a JSON file as a row, which is bad unless the value is an object. `times` are keys that may be rounded. */
export function jsonRow(
  { line, text }: JsonText,
  { notes, pickled }: Findings,
  times?: { keys: readonly string[]; fraction: RegExp },
): Row {
  if (!text.isWellFormed()) return badRow(line, STRAY_BYTES);
  try {
    const onRounded = (name: string): unknown =>
      notes.size < 100 && !times?.keys.includes(name) &&
      notes.add(`${quoted(name)} has more digits than a number holds, and is rounded. In quotes they would be kept.`);
    const object = parseJson(text, { nonFinite: true, onRounded, unchecked: times?.fraction });
    if (!isPlainObject(object)) return badRow(line, `expected a JSON object, found ${quoted(text.trim())}`);
    const names = sharedNames(Object.keys(object));
    const values = Object.values(object).map((value, i) =>
      typeof value === "object" ? unwrapped(value, () => pickled.add(names[i])) : value
    );
    return { line, names, values };
  } catch (error) {
    const { message } = error as Error;
    const linesDown = Number(/\(line (\d+) column/.exec(message)?.[1] ?? 1) - 1;
    return badRow(
      line + linesDown,
      `not valid JSON: ${message.replace(/(?: in JSON)? at position.*|, (?:\.{3})?".*/s, "")}`,
    );
  }
}

/** Whether a line holds one object and nothing else. */
export function isWholeObject(text: string): boolean {
  return !jsonRow({ line: 1, text: text.toWellFormed() }, { notes: new Set(), pickled: new Set() }).problem;
}

/** Reads an object a line. What is above the first object of `sample`, and starts none, is a banner. */
export function jsonLinesReader(sample: string[], findings: Findings): LineReader {
  const firstRecord = sample.findIndex(isWholeObject) + 1;
  return {
    push(lines, first): Row[] {
      const rows: Row[] = [];
      lines.forEach((raw, i) => {
        const [line, text] = [first + i, (raw[0] === "\0" ? raw.replace(/^\0+/, "") : raw).trim()];
        if (text === "" || text === "```") return;
        if (line < firstRecord && text[0] !== "{") {
          findings.notes.add(`The first record is on line ${firstRecord}; what is above it was left out.`);
        } else rows.push(jsonRow({ line, text }, findings));
      });
      return rows;
    },
    flush: () => [],
  };
}
