/** The base of every error that this package throws. */
export class RedisHelperError extends Error {
  /** The name of the error's class. */
  override name: string = this.constructor.name;
  /** Set by `addMany`: the position of the item that failed. */
  declare index?: number;
  /** Set by a transaction: the step that failed, counted from 0. */
  declare step?: number;
}

/** A value or an argument was refused. Nothing was written. */
export class ValidationError extends RedisHelperError {}

/** Another item already has this unique value. Nothing was written. */
export class UniqueError extends RedisHelperError {
  /** The unique field or unique index whose value is taken. */
  declare field?: string;

  /** Takes the options of `Error`, and the field. */
  constructor(message?: string, options?: ErrorOptions & { field?: string }) {
    super(message, options);
    if (options?.field !== undefined) this.field = options.field;
  }
}

/** The item or the collection does not exist. */
export class NotFoundError extends RedisHelperError {}

/** The item does not hold the values that an update expected. Nothing was written. */
export class ConflictError extends RedisHelperError {}

/** The terms or the time range of a query cannot be understood or answered. */
export class QueryError extends RedisHelperError {}

/** A collection's definition is invalid, or disagrees with the stored one. */
export class DefinitionError extends RedisHelperError {}

/** The input is past a documented limit. Nothing was written. */
export class LimitError extends RedisHelperError {}

/** A settings file is missing or malformed, or a setting has an unusable value. */
export class SettingsError extends RedisHelperError {}

/** Redis could not be reached, or refused the call. The call was certainly not applied. */
export class ConnectionError extends RedisHelperError {}

/** A write was sent and no reply came. It was applied either whole or not at all. */
export class OutcomeUnknownError extends RedisHelperError {}

/** A reader of the change feed cannot go on without missing changes, because they are gone. */
export class FeedGapError extends RedisHelperError {}

/** A prompt met Ctrl+C or the end of its input. */
export class PromptCancelledError extends RedisHelperError {}
