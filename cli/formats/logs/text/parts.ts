/** The parts of a line in a program's own log. */
export interface Parts {
  /** The time as it is written. */
  time?: string;
  level?: string;
  pid?: string;
  thread?: string;
  logger?: string;
  /** Whatever else stands before the level. */
  context?: string;
  message?: string;
}

/** The parts with every field there, if only as `undefined`. Objects of one shape are much quicker to work with. */
export function partsOf({ time, level, pid, thread, logger, context, message }: Parts): Parts {
  return { time, level, pid, thread, logger, context, message };
}
