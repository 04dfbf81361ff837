/** The W3C extended format, which IIS and CloudFront write. */
import { DAY } from "../../../lib/internal.ts";
import { distinctNames, type Findings } from "../row.ts";
import { type LogFormat, type ParseLine, unlessDash } from "./format.ts";

/** The directive that names the fields. With commas in it, it is the header of a CSV file. */
export const FIELDS_DIRECTIVE = /^#Fields:\s*([^\s,][^,]*)$/;

function cellsOf(text: string): string[] {
  const cells = text.includes("\t") ? text.split("\t") : text.match(/"[^"]*(?:""[^"]*){0,4096}"(?= |$)|[^ ]+/g) ?? [];
  return cells.map((cell) => cell.trim())
    .map((cell) => /^".*"$/s.test(cell) ? cell.slice(1, -1).replaceAll('""', '"') : cell);
}

/** Dates records that have a `time` and no `date`, by the `#Date` above them and the midnights since. */
class Calendar {
  #day?: string;
  #hour = 0;

  set(directive: string): void {
    const match = /^#(?:Start-)?Date:\s*(\d{4}-\d\d-\d\d|\d\d?-[a-z]{3}-\d{4})(?: (\d\d))?/i.exec(directive);
    const midnight = match && new Date(`${match[1]} 00:00Z`).toJSON();
    if (midnight) [this.#day, this.#hour] = [midnight.slice(0, 10), Number(match[2] ?? 0)];
  }

  dayOf(clock: string): string | undefined {
    const hour = parseInt(clock);
    if (this.#day && hour < this.#hour - 12) this.#day = new Date(Date.parse(this.#day) + DAY).toJSON().slice(0, 10);
    this.#hour = hour;
    return this.#day;
  }
}

function parser({ notes }: Findings): ParseLine {
  const calendar = new Calendar();
  let names: string[] = [];
  return (text) => {
    if (text[0] === "#") {
      // IIS writes the directives again at each restart, and the fields may have changed.
      const listed = FIELDS_DIRECTIVE.exec(text)?.[1];
      if (listed) names = distinctNames(listed.trim().split(/\s+/), notes);
      calendar.set(text);
      return null;
    }
    const cells = cellsOf(text);
    while (cells.length > names.length && cells.at(-1) === "") cells.pop();
    if (names.length === 0 || cells.length !== names.length) return undefined;
    // CloudFront's status is 000 if the viewer hung up. As a code with leading zeros it would make the column text.
    const values = cells.map((cell, i) => cell === "000" && names[i] === "sc-status" ? "0" : unlessDash(cell));
    const clock = values[names.indexOf("time")];
    const day = clock && (values[names.indexOf("date")] ?? calendar.dayOf(clock));
    return { names, values, time: day && `${day} ${clock}` };
  };
}

export const w3c: LogFormat = {
  name: "w3c",
  expected: "a line with the fields that #Fields: names",
  parser,
  untyped: true,
  zone: "UTC",
  indexes: ["sc-status", "cs-method"],
};
