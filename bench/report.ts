/** Figures as Markdown, so that they can go into the docs as they are. */

const rounded = (value: number, digits: number): string =>
  value.toLocaleString("en-US", { maximumSignificantDigits: digits });

export const whole = (count: number): string => Math.round(count).toLocaleString("en-US");
export const bytesEach = (bytes: number): string => `${rounded(bytes, 3)} B`;
export const megabytes = (bytes: number): string => `${rounded(bytes / 1e6, 3)} MB`;
export const percent = (share: number): string => `${rounded(share * 100, 2)}%`;
export const times = (ratio: number): string => `${rounded(ratio, ratio < 1 ? 2 : 3)} ×`;

export function duration(ms: number): string {
  if (ms < 1) return `${rounded(ms * 1000, 3)} µs`;
  return ms < 1000 ? `${rounded(ms, 3)} ms` : `${rounded(ms / 1000, 3)} s`;
}

/** A time, with the multiple that it is of `base`: `243 µs (1.5 ×)`. Without a time, an empty cell. */
export function beside(base: { ms: number }, other?: { ms: number }): string {
  return other ? `${duration(other.ms)} (${times(other.ms / base.ms)})` : "";
}

export function printTable(title: string, headers: string[], rows: string[][]): void {
  const widths = headers.map((header, i) => Math.max(1, header.length, ...rows.map((row) => row[i].length)));
  const line = (cells: string[]): string => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`;
  const rule = line(widths.map((width) => "-".repeat(width)));
  console.log(["", `### ${title}`, "", line(headers), rule, ...rows.map(line)].join("\n"));
}
