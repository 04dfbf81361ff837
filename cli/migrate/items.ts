/** From an item in Python's layout to one that can be restored. */
import { Buffer } from "node:buffer";
import {
  checkName,
  dateToMicros,
  type Declaration,
  encodeItem,
  type Item,
  META_FIELDS,
  Rules,
  type SavedItem,
  utcFloatToDate,
} from "../../lib/internal.ts";
import { ValidationError } from "../../lib/errors.ts";
import { setOwn } from "../../lib/input/paths.ts";
import { LIMITS } from "../../lib/limits.ts";
import { quoted } from "../output/words.ts";
import { type Raw, type SourceItem, textOf } from "./source.ts";
import { valueReader } from "./values.ts";

/** An item, and what the user should hear about it. */
export interface Converted extends SavedItem {
  warnings: Set<string>;
}

/** A `utc_float` in microseconds. In a double, the last 2 ms of a minute round up to a 60th second. */
export function microsOf(utcFloat: string): number {
  return dateToMicros(utcFloatToDate(utcFloat.replace(/^(\d{12})60(\.0*)?$/, "$159.999")), "its time");
}

/** Converts the items of one collection. */
export class Converter {
  readonly #baseKey: string;
  readonly #declared: Declaration;
  readonly #rules: Rules;
  readonly #read: ReturnType<typeof valueReader>;

  constructor(baseKey: string, declared: Declaration, uniqueInPython: string | undefined) {
    this.#baseKey = baseKey;
    this.#declared = declared;
    this.#rules = new Rules(baseKey, declared);
    this.#read = valueReader(declared, uniqueInPython);
  }

  /** Throws a `ValidationError` or a `LimitError` if the item cannot be kept. */
  convert(source: SourceItem): Converted {
    if (source.fault) throw new ValidationError(source.fault);
    const key = textOf(source.key) ?? "";
    const number = key.startsWith(`${this.#baseKey}:`) ? key.slice(this.#baseKey.length + 1) : "";
    if (!/^[1-9]\d{0,14}$/.test(number)) throw new ValidationError("its key is not an id of this collection");

    const warnings = new Set<string>();
    const warn = (field: string, remark: string): void => void warnings.add(`the field ${quoted(field)} ${remark}`);
    const nameOf = (raw: Raw): string => {
      let name = textOf(raw);
      if (name === undefined) throw new ValidationError(`the field name ${quoted(raw)} is not UTF-8`);
      if (!META_FIELDS.includes(name)) return name;
      do name += "_"; while (source.fields.some(([other]) => other === name));
      warn(raw, `has a reserved name, and is now ${quoted(name)}`);
      return name;
    };

    const item: Item = {};
    for (const [name, raw] of source.fields) {
      const field = nameOf(name);
      const { value, remark } = this.#read(field, raw);
      if (remark) warn(field, remark);
      setOwn(item, field, value);
    }
    this.#checkUnique(item);
    const encoded = encodeItem(this.#baseKey, item);
    for (const [field, kind] of encoded.kinds ?? []) {
      if (kind === "rich" && this.#declared.jsonFields?.includes(field)) {
        warn(field, "holds NaN, Infinity or a bigint: it was kept, but a JSON field takes no new value like it");
      }
    }
    for (const [field] of this.#rules.mismatches(encoded)) {
      warn(field, "does not match its pattern as a whole: it was kept, but a new value must");
    }

    const history = source.changes.map(([name, raw]) => {
      const at = name.lastIndexOf("--");
      if (at < 0) throw new ValidationError(`its history has an entry without a time, ${quoted(name)}`);
      const field = nameOf(name.slice(0, at));
      checkName(this.#baseKey, field);
      // "None" is what Python records for a field that was absent, whatever the field's kind.
      const value = raw === "None" ? null : this.#read(field, raw).value;
      return { time: microsOf(name.slice(at + 2)), field, encoded: encodeItem(this.#baseKey, { value }).parts[1] };
    }).sort((a, b) => a.time - b.time || (a.field < b.field ? -1 : 1));

    const changed = microsOf(source.changed);
    // An item that was added before `insert_ts` was set has no insertion time, so its earliest known time is used.
    const inserted = source.inserted === null ? history[0]?.time ?? changed : microsOf(source.inserted);
    return { id: Number(number), changed, inserted, parts: encoded.parts, history, warnings };
  }

  #checkUnique(item: Item): void {
    const field = this.#declared.uniqueField;
    if (field === undefined) return;
    const value = item[field];
    if (typeof value === "number") return;
    if (typeof value === "string" && Buffer.byteLength(value) <= LIMITS.indexValueBytes) return;
    throw new UniqueValueError(`its unique field ${quoted(field)} holds no number and no text of at most 1 KiB`);
  }
}

/** An item that only the unique field rules out. */
export class UniqueValueError extends ValidationError {}
