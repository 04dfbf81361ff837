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
