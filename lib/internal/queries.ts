/** What `rh` and the dashboard need to read fields, measures and searches as the library does. */
export { lookUp } from "../collection/columns/paths.ts";
export { type AggregateReport, aggregateReport, resultOfReport } from "../collection/query/api/aggregate.ts";
export type { SkippedValues } from "../collection/query/compute/aggregate/tallies.ts";
export { functionOfField, parseField, pathsOfField } from "../collection/query/language/field.ts";
export { durationOf } from "../collection/query/language/functions/duration.ts";
export { FUNCTION_NAMES } from "../collection/query/language/functions/table.ts";
export { splitList } from "../collection/query/language/lists.ts";
export { fieldsOfMeasure } from "../collection/query/language/measures.ts";
export { searchMarker } from "../collection/query/language/search/matching.ts";
export { parseSearch, type SearchTree, termsOfSearch } from "../collection/query/language/search/syntax.ts";
