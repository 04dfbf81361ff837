export { dateToUtcFloat, utcFloatToDate } from "./utc_float.ts";
export type { TimeOptions } from "./ranges.ts";
export type { TimestampOptions } from "./formatter.ts";
