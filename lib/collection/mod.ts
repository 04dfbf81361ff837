export type { AddOptions } from "./write/add.ts";
export type { AddManyOptions } from "./write/add_many.ts";
export type { TtlOption } from "./write/send.ts";
export type { LimitOptions } from "./query/api/options.ts";
export type { ConnectionOption, InitArgs, InitStats, InitStatsOptions } from "./admin/catalog.ts";
export { Collection } from "./collection.ts";
export { type Transaction, transaction } from "./transaction.ts";
export type { Change, ChangesOptions } from "./feed/changes.ts";
export type { ContrastOptions, ContrastSelection, ContrastValue, Difference } from "./query/api/contrast.ts";
export type { Bucket, CountByOptions, CountOptions, HistogramOptions, PerRange, Several } from "./query/api/count.ts";
export type {
  CollectionOptions,
  Definition,
  FeedLimits,
  IndexedFields,
  Retention,
  StoredDefinition,
} from "./definition/declaration.ts";
export type { DeleteToOptions, DeleteWhereOptions } from "./write/delete.ts";
export type {
  Asked,
  Computed,
  Data,
  Exactly,
  Field,
  Fields,
  FilterNames,
  KnownNames,
  KnownPaths,
  NamesIn,
  NumberField,
  Path,
  Plain,
  StoredPath,
} from "./item/fields.ts";
export type { FindOptions, Found, Listed } from "./query/api/find.ts";
export type { GetOptions, Got } from "./query/api/get.ts";
export type { OldValue } from "./query/api/history.ts";
export type { Item } from "./item/item.ts";
export type { PositionOptions, SliceOptions } from "./query/api/position.ts";
export type { RandomOptions } from "./query/api/random.ts";
export type { WaitOptions } from "./admin/lease.ts";
export type { Schema, SchemaResult, Violation } from "./definition/rules.ts";
export type { ScanOptions } from "./query/api/scan.ts";
export type { SelectAndModifyOptions, SelectModelsOptions } from "./admin/selection.ts";
export type {
  ListOptions,
  Loaded,
  Meta,
  Narrowed,
  ReadFields,
  Reference,
  Referred,
  ShapeOptions,
} from "./query/result/shape.ts";
export type { FindStats, GetStats } from "./admin/stats.ts";
export type { TailOptions } from "./query/api/tail.ts";
export type { Conditions, IndexValue, Terms, TermValue } from "./query/language/terms.ts";
export type { HistoryOption, IncrementOptions, UpdateOptions, UpsertOptions } from "./write/update_request.ts";
export type { UpdateWhereOptions } from "./write/update.ts";
export type {
  Aggregated,
  AggregateOptions,
  ComputedValue,
  ElementOf,
  Entries,
  Extreme,
  GroupOf,
  Measured,
  Measurements,
  Measures,
  Named,
  Paths,
  Split,
  Trimmed,
  Ungrouped,
  ValueAt,
} from "./query/api/aggregate_types.ts";
export type {
  FieldCondition,
  Filter,
  FilterBound,
  FilterConditions,
  FilterOption,
  FilterValue,
  SearchOptions,
} from "./query/language/filter_types.ts";
export type { Paged, PageOptions } from "./query/api/page.ts";
export type { ReindexOptions } from "./admin/reindex.ts";
