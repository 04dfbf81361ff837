/** Results on stdout, for people or as JSON. */
import stringWidth from "string-width";
import { display } from "../../lib/prompts/display.ts";
import { printable, printableLines } from "../../lib/prompts/printable.ts";
import { renderTable, truncate } from "../../lib/prompts/table.ts";
import { stdout } from "../../lib/runtime/stdio.ts";
import { jsonText } from "../formats/json_text.ts";
import { lineWidth, paint, print } from "./terminal.ts";
import { grouped } from "./words.ts";

const EIGHTHS = " ▏▎▍▌▋▊▉";
const SHORTEST_BAR = 8;
const LONGEST_BAR = 60;

/** Prints one JSON value, indented on a terminal. */
export function printJson(value: unknown): Promise<void> {
  return print(jsonText(value, stdout.isTerminal() ? 2 : undefined));
}

/** Prints `value` with `--json`, and otherwise a sentence. */
export function report(flags: { json?: boolean }, value: unknown, sentence: string): Promise<void> {
  return flags.json ? printJson(value) : print(printable(sentence));
}

/** A bar for `value`, where `most` would fill `room` cells. Only 0 has none, and one below 0 is shaded. */
function bar(value: number, most: number, room: number): string {
  const eighths = value === 0 ? 0 : Math.max(1, Math.round(Math.abs(value) / most * room * 8));
  const cells = value < 0 ? "░".repeat(Math.ceil(eighths / 8)) : "█".repeat(eighths >> 3) + EIGHTHS[eighths % 8].trim();
  return cells && `  ${paint("cyan", cells)}`;
}

/**
 * Prints a table that fits the terminal, cutting any column but those in `uncut`. If there is room, each row ends in a
 * bar for its number in `bars`.
 */
export function printTable(
  headers: string[],
  rows: unknown[][],
  uncut: string[] = [],
  bars: unknown[] = [],
): Promise<void> {
  const values = bars.map((value) => Number.isFinite(value) ? value as number : 0);
  const most = values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
  const maxWidth = lineWidth() - (most > 0 && lineWidth() >= 60 ? SHORTEST_BAR + 2 : 0);
  const [header, rule, ...body] = renderTable(headers, rows, { maxWidth, uncut }).split("\n");
  const room = Math.min(LONGEST_BAR, lineWidth() - rule.length - 2);
  const lines = most === 0 || room < SHORTEST_BAR
    ? body
    : body.map((line, i) =>
      (line + " ".repeat(rule.length - stringWidth(line)) + bar(values[i], most, room)).trimEnd()
    );
  return print([paint("bold", header), paint("dim", rule), ...lines].join("\n"));
}

function padded(texts: string[], limit: number): string[] {
  const cut = texts.map((text) => truncate(text, limit));
  const width = cut.reduce((widest, text) => Math.max(widest, stringWidth(text)), 0);
  return cut.map((text) => text + " ".repeat(width - stringWidth(text)));
}

/** Prints names and their values in two columns. No value is cut, and text of several lines keeps them. */
export function printPairs(pairs: [string, unknown][]): Promise<void> {
  const names = padded(pairs.map(([name]) => printable(name)), 40);
  // Later lines are indented, so that stored text cannot pass for another field.
  const lineBreak = `\n${" ".repeat(stringWidth(names[0] ?? "") + 2)}`;
  const whole = (value: unknown): string => {
    if (typeof value === "string") return printableLines(value.replaceAll("\t", "    ")).replaceAll("\n", lineBreak);
    return typeof value === "object" && !(value instanceof Date) ? jsonText(value) : display(value);
  };
  return print(pairs.map(([, value], i) => `${paint("cyan", names[i])}  ${whole(value)}`.trimEnd()).join("\n"));
}

/** Prints a bar for each count. Only a count of 0 has no bar. */
export function printBars(bars: [label: string, count: number][]): Promise<void> {
  const width = Math.min(lineWidth(), 120);
  const labels = padded(bars.map(([label]) => printable(label)), Math.floor(lineWidth() / 2));
  const most = bars.reduce((largest, [, count]) => Math.max(largest, count), 1);
  const digits = grouped(most).length;
  const room = Math.max(1, Math.min(LONGEST_BAR, width - stringWidth(labels[0]) - digits - 4));
  const lines = bars.map(([, count], i) => `${labels[i]}  ${grouped(count).padStart(digits)}${bar(count, most, room)}`);
  return print(lines.join("\n"));
}
