/** The formats by name, and how JSON is told from the others. */
import { isWholeObject } from "./json_rows.ts";
import { hasText } from "./lines.ts";
import { mostly } from "./logs/recognise.ts";

/** The formats that `--format` names. */
export const FILE_FORMATS = [
  "csv",
  "tsv",
  "json",
  "jsonl",
  "access",
  "syslog",
  "logfmt",
  "w3c",
  "text",
  "lines",
] as const;
export type FileFormat = typeof FILE_FORMATS[number];

/** A file's extension, without what rotation and gzip add to it. */
export function extensionOf(path: string): string {
  return /\.([a-z]\w*)$/.exec(path.toLowerCase().replace(/(?:[-._][\d-]+)?(?:\.gz)?$/, ""))?.[1] ?? "";
}

const isObjectLine = (text: string): boolean => text[0] === "{" && isWholeObject(text);

/** Which kind of JSON a file is that begins with these lines, if it is JSON. */
export function jsonFormat(sample: string[], extension: string): "json" | "jsonl" | undefined {
  const lines = sample.filter(hasText);
  const [first = "", second = ""] = lines;
  const saysJson = ["json", "jsonl", "ndjson"].includes(extension);
  const start = lines.slice(0, 3).map((line) => line.slice(0, 200)).join("\n");
  // `[2024-03-14 09:30:01] started` and `[1234] started` are no arrays.
  if (/^\s*\[\s*(?:["{[]|(?:-?\d[\d.e]*\s*)?(?:,|\]\s*$|$))/.test(start) || first.trim() === "{") return "json";
  if (!saysJson && !/^\s*(?:```json|\{\s*["}])/.test(start)) {
    // In a file that is called a table, objects under a header are the cells of a column.
    return extension !== "csv" && extension !== "tsv" && mostly(lines, isObjectLine) ? "jsonl" : undefined;
  }
  // Objects on lines of their own, whatever the extension says. The first may be the bad one.
  const hasLines = isWholeObject(first) || (second[0] === "{" && isWholeObject(second));
  if (hasLines || (saysJson && extension !== "json")) return "jsonl";
  return !/^\s*[[{]/.test(first) && mostly(lines, isObjectLine) ? "jsonl" : "json";
}
