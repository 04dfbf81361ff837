/** What the page can do with each field, and which ones get a card unasked. */
import { durationOf, patternOf, routeOf, severityOf } from "../../lib/internal.ts";
import { levelAmong, messageAmong } from "./columns.ts";
import { literal } from "./filter.ts";
import { sampleFields, type Seen } from "./sample.ts";
import { collectionIn } from "./view.ts";

/** A collection with fewer indexes is filled up to this many cards of values. */
const VALUE_CARDS = 5;
const NUMBER_CARDS = 2;
/** Numbers that name something rather than measure it. */
const LABEL = /(^|[_.\- ])(id|status|code|port|pid|year|zip)$/i;
const TIME = /^\d{4}[-/]\d\d[-/]\d\d[T ]\d|^\d\d\/\w{3}\/\d{4}:/;

/** A field, or a path into one. */
export interface Field {
  name: string;
  /** A `number` is worth measuring; other numbers count as `text`. An item can have several `tags`. */
  kind: "number" | "text" | "tags" | "time";
  /** Whether it is better shown as a distribution than by its commonest values. */
  spread: boolean;
  /** Whether items share its values, so that ranking them means something. */
  repeats: boolean;
  /** For a computed field: what it is worked out from. */
  source?: string;
}

type Described = Field & { distinct: number };

function describe(name: string, { values, isList }: Seen): Described {
  const mostly = (test: (value: unknown) => boolean): boolean => values.filter(test).length > values.length * 0.8;
  const distinct = new Set(values.map(String)).size;
  const isNumber = mostly((value) => typeof value === "number") && !LABEL.test(name.replace(/([a-z])Id$/, "$1_id"));
  const isTime = mostly((value) => value instanceof Date || (typeof value === "string" && TIME.test(value)));
  const kind = isList ? "tags" : isNumber ? "number" : isTime ? "time" : "text";
  return {
    name,
    kind,
    spread: kind === "number" && distinct > 12,
    repeats: distinct <= values.length * 0.75,
    distinct,
  };
}

/** A card of values that each come once would say nothing. */
const areIds = ({ values }: Seen): boolean => values.length >= 100 && new Set(values).size === values.length;

const written = (name: string): string => /^[\p{L}_@$][\p{L}\p{N}_@$.-]*$/u.test(name) ? name : literal(name);

/** The computed field that says more than this one's own values do, if there is one. */
function computedFrom(field: Described, seen: Seen, isMessage: boolean): Described | undefined {
  const [name, compute] = isMessage
    ? ["pattern", patternOf]
    : seen.values.some(durationOf)
    ? ["duration", durationOf]
    : ["route", routeOf];
  const values = seen.values.map((value) => compute(value)).filter((value) => value !== null);
  if (values.length <= seen.values.length / 2) return undefined;
  const computed = { ...describe(`${name}(${written(field.name)})`, { ...seen, values }), source: field.name };
  return name !== "route" || computed.distinct < field.distinct ? computed : undefined;
}

/** The shares that are likely to be of interest: of failed requests, of errors in a log, and of each flag. */
function ratesOf(seen: Map<string, Seen>): string[] {
  const level = levelAmong([...seen.keys()]);
  return [...seen].flatMap(([name, { values }]) => {
    const all = (test: (value: unknown) => unknown): boolean => values.length > 0 && values.every(test);
    const field = written(name);
    if (name === level && values.some(severityOf)) return `share(severity(${field}):error, severity(${field}):fatal)`;
    if (all((value) => typeof value === "boolean")) return `share(${field}:true)`;
    const isStatus = /status|code/i.test(name) &&
      all((value) => typeof value === "number" && value >= 100 && value < 600);
    return isStatus ? [500, 400].map((least) => `share(${field}:>=${least})`) : [];
  });
}

const CALENDAR = ["hour(_ts)", "weekday(_ts)"].map((name): Described => {
  return { name, kind: "text", spread: false, repeats: true, distinct: 0, source: "_ts" };
});

/** The fields of a collection, the names of those that are worth a card, and the rates to offer as measures. */
export async function fields(params: URLSearchParams): Promise<{ fields: Field[]; cards: string[]; rates: string[] }> {
  const collection = await collectionIn(params);
  const [{ indexFields = [], uniqueField }, seen] = await Promise.all([
    collection.definition(),
    sampleFields(collection),
  ]);
  const message = messageAmong([...seen.keys()]);
  const stored = [...seen].map(([name, each]) => describe(name, each));
  const computed = stored.flatMap((field) => computedFrom(field, seen.get(field.name)!, field.name === message) ?? []);
  // A computed field takes the card of the one that it is made from.
  const cardOf = (field: Described): Described => computed.find(({ source }) => source === field.name) ?? field;
  const depthOf = ({ name }: Field): number => name.split(".").length;
  const others = stored.filter(({ name }) => ![uniqueField, message, ...indexFields].includes(name)).map(cardOf)
    .filter(({ distinct }) => distinct > 1).sort((a, b) => depthOf(a) - depthOf(b));
  const numbers = others.filter(({ spread }) => spread).slice(0, NUMBER_CARDS);
  const values = others.filter(({ kind, spread, repeats }) =>
    kind === "tags" || (kind !== "time" && !spread && repeats)
  )
    .slice(0, Math.max(0, VALUE_CARDS - indexFields.length));
  const kinds = computed.filter(({ source }) => source === message);
  const indexed = indexFields.filter((name) => !areIds(seen.get(name)!));
  const names = (list: Field[]): string[] => list.map(({ name }) => name);
  return {
    fields: [...stored, ...computed, ...CALENDAR].map(({ distinct: _, ...field }) => field),
    cards: [...names(kinds), ...names(numbers), ...indexed, ...names(values)],
    rates: ratesOf(seen),
  };
}
