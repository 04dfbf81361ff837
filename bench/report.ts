/** One line of the results: a figure of ours, and how it stands to another. */
export interface Line {
  what: string;
  ours: string;
  against: string;
  ratio: string;
  target: string;
  met: boolean;
}

export function duration(ms: number): string {
  return ms < 1 ? `${(ms * 1000).toPrecision(3)} µs` : `${Number(ms.toPrecision(3)).toLocaleString("en-US")} ms`;
}

function times(ratio: number): string {
  return `${Number(ratio.toPrecision(ratio < 1 ? 2 : 3)).toLocaleString("en-US")} ×`;
}

/** Ours must be at least `target` times as fast as theirs. */
export function faster(what: string, ours: number, name: string, theirs: number, target: number): Line {
  const [ratio, against] = [theirs / ours, `${name}: ${duration(theirs)}`];
  const stated = `${times(ratio)} as fast`;
  return { what, ours: duration(ours), against, ratio: stated, target: `≥ ${times(target)}`, met: ratio >= target };
}

/** Ours must cost at most `target` times theirs. */
export function within(
  what: string,
  ours: number,
  name: string,
  theirs: number,
  target: number,
  show: (value: number) => string = duration,
): Line {
  const [ratio, against] = [ours / theirs, `${name}: ${show(theirs)}`];
  const stated = `${times(ratio)} as much`;
  return { what, ours: show(ours), against, ratio: stated, target: `≤ ${times(target)}`, met: ratio <= target };
}

/** Markdown, so that it can go into the docs as it is. */
export function printTable(title: string, headers: string[], rows: string[][]): void {
  const widths = headers.map((header, i) => Math.max(header.length, ...rows.map((row) => row[i].length)));
  const line = (cells: string[]): string => `| ${cells.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`;
  console.log(
    ["", `### ${title}`, "", line(headers), line(widths.map((n) => "-".repeat(n))), ...rows.map(line)].join("\n"),
  );
}

export function printLines(title: string, lines: Line[], withTargets = true): void {
  const rows = lines.map((
    { what, ours, against, ratio, target, met },
  ) => [what, ours, against, ratio, met ? target : `${target}, **missed**`]);
  const [headers, ...body] = [["", "Ours", "Against", "Ratio", "Target"], ...rows].map((row) =>
    row.slice(0, withTargets ? 5 : 4)
  );
  printTable(title, headers, body);
}
