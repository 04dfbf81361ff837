import { LIMITS } from "../../lib/limits.ts";
import { readLines } from "./lines.ts";

/** The cells of one record and the line on which it starts. One with a `problem` has no cells. */
export interface CsvRecord {
  line: number;
  cells: string[];
  problem?: string;
}

const UNCLOSED = "a quote opens a cell and is not closed at its end";

/**
 * Splits lines into records by RFC 4180, trimming the cells that have no quotes. It is our own because an import has
 * to go on after a stray quote: a general parser either stops there or takes the rows that follow for one cell.
 */
export class CsvSplitter {
  private records: CsvRecord[] = [];
  private line = 0;
  private cells: string[] = [];
  /** The text so far of a quoted cell that goes on in the next line. */
  private open: string | undefined;
  /** The lines of the record that `open` belongs to. */
  private held: string[] = [];
  private heldLength = 0;

  constructor(private readonly delimiter: string) {}

  /** The records that these lines complete. */
  push(lines: readonly string[]): CsvRecord[] {
    for (const text of lines) this.read(text, ++this.line);
    return this.records.splice(0);
  }

  /** The records that were waiting for a closing quote. */
  end(): CsvRecord[] {
    this.abandon(this.line + 1);
    return this.records.splice(0);
  }

  private read(text: string, line: number): void {
    if (this.open === undefined && !text.includes('"')) {
      this.records.push({ line, cells: text.split(this.delimiter).map((cell) => cell.trim()) });
    } else if (!this.scan(text)) {
      this.abandon(line);
      this.read(text, line);
    } else if (this.open === undefined) {
      this.records.push({ line: line - this.held.length, cells: this.cells });
      this.reset();
    } else {
      this.held.push(text);
      this.heldLength += text.length + 1;
      if (this.heldLength > LIMITS.itemBytes) this.abandon(line + 1);
    }
  }

  /** Adds the line's cells to the record. False if a cell from an earlier line ends in a way that no writer ends one. */
  private scan(text: string): boolean {
    for (let start = 0; start <= text.length;) {
      const continued = this.open !== undefined;
      let end = this.cellEnd(text, start);
      let cell = text.slice(start, end).trim();
      if (continued || cell[0] === '"') {
        const from = continued ? start : text.indexOf('"', start) + 1;
        let close = text.indexOf('"', from);
        while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
        const inside = (this.open ?? "") + text.slice(from, close < 0 ? undefined : close).replaceAll('""', '"');
        this.open = close < 0 ? `${inside}\n` : undefined;
        if (close < 0) return true;
        const after = this.cellEnd(text, close + 1);
        if (text.slice(close + 1, after).trim() === "") [cell, end] = [inside, after];
        else if (continued) return false;
        // `"Weird Al" Yankovic` is text with quotes in it.
        else [cell, end] = [text.slice(start, after).trim(), after];
      }
      this.cells.push(cell);
      start = end + this.delimiter.length;
    }
    return true;
  }

  private cellEnd(text: string, from: number): number {
    const at = text.indexOf(this.delimiter, from);
    return at < 0 ? text.length : at;
  }

  /** Gives up on the open record: its first line is bad, and the others are records of one line each. */
  private abandon(nextLine: number): void {
    const { held } = this;
    this.reset();
    held.forEach((text, i) => {
      const line = nextLine - held.length + i;
      this.scan(text);
      this.records.push(this.open === undefined ? { line, cells: this.cells } : { line, cells: [], problem: UNCLOSED });
      this.reset();
    });
  }

  private reset(): void {
    this.cells = [];
    this.open = undefined;
    this.held = [];
    this.heldLength = 0;
  }
}

/** The records of a text, a batch at a time. A line break inside a cell reads as LF, however the file has it. */
export async function* readCsv(pieces: AsyncIterable<string>, delimiter: string): AsyncGenerator<CsvRecord[]> {
  const splitter = new CsvSplitter(delimiter);
  for await (const lines of readLines(pieces)) yield splitter.push(lines);
  yield splitter.end();
}
