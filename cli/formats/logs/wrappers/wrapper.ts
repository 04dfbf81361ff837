/** What a wrapper is: something that a container's runtime or syslog puts around each line of a program. */
import type { LogFormat, LogRecord } from "../format.ts";

/** What a wrapper says about a line, and the line inside it. */
export interface Unwrapped extends LogRecord {
  text: string;
  /** Which program or stream wrote it. Lines continue only those of the same source. */
  source: string;
  /** What decides its format, if that is shared by several sources, as by one program on several hosts. */
  program?: string;
  /** Whether the runtime split the line, so that the rest follows from the same source. */
  isPartial?: boolean;
}

/** One kind of wrapper. */
export interface Wrapper {
  /** Gives `null` for a line that holds no data, and `undefined` for one without this wrapper. */
  unwrap(line: string): Unwrapped | null | undefined;
  /** Whether a log has this wrapper, given what it makes of the log's first lines. Otherwise it has if most fit. */
  confirms?(unwrapped: Unwrapped[], lines: string[]): boolean;
  /** Its fields that keep their names if the record inside has such fields too. Any other gives way to the record's. */
  keeps?: readonly string[];
  /** If its lines are records by themselves: their format, which holds for programs that have none of their own. */
  format?: LogFormat;
  /** Its field that holds the whole line inside. */
  textField?: string;
}
