/** Python's format specification, the part after the colon in `{ms:>8.1f}`. */
import { LimitError } from "../errors.ts";

/** A parsed specification. A part that was left out is `undefined`. */
export interface FormatSpec {
  fill?: string;
  align?: string;
  sign?: string;
  alternate: boolean;
  zero: boolean;
  width: number;
  grouping?: string;
  precision?: number;
  type?: string;
}

const SPEC = /^(?:(.)?([<>^=]))?([-+ ])?(#)?(0)?(\d+)?([,_])?(?:\.(\d+))?([bdeEfFgGnosxX%])?$/su;
const RADIX: Record<string, number> = { b: 2, o: 8, x: 16 };
const MAX_WIDTH = 10_000;
/** The most digits that `toFixed` and `toExponential` give. */
const MAX_DIGITS = 100;

/** The specification that `text` spells, if it is one. */
export function parseSpec(text: string): FormatSpec | undefined {
  const match = SPEC.exec(text);
  if (!match) return undefined;
  const [, fill, align, sign, alternate, zero, width = 0, grouping, digits, type] = match;
  const precision = digits === undefined ? undefined : Number(digits);
  return { fill, align, sign, alternate: !!alternate, zero: !!zero, width: Number(width), grouping, precision, type };
}

/** JavaScript rounds an exact half up, Python to the even digit. `exact` has more digits than `rounded`. */
function halfToEven(rounded: string, exact: string, digits: number): string {
  const [mantissa, exponent] = exact.split("e");
  const cut = mantissa.indexOf(".") + 1 + digits;
  const kept = mantissa.slice(0, digits ? cut : cut - 1);
  if (!/^50*$/.test(mantissa.slice(cut)) || Number(kept.at(-1)) % 2) return rounded;
  return exponent ? `${kept}e${exponent}` : kept;
}

function fixed(size: number | bigint, digits: number): string {
  if (typeof size === "bigint" || size >= 1e21) return `${BigInt(size)}${digits ? "." : ""}${"0".repeat(digits)}`;
  return halfToEven(size.toFixed(Math.min(digits, MAX_DIGITS)), size.toFixed(MAX_DIGITS), digits);
}

function scientific(size: number, digits: number): string {
  return halfToEven(size.toExponential(digits), size.toExponential(MAX_DIGITS), digits).replace(/(?<=e.)\d$/, "0$&");
}

function general(size: number, digits: number): string {
  const long = scientific(size, digits - 1);
  const exponent = Number(long.split("e")[1]);
  const text = exponent >= -4 && exponent < digits ? fixed(size, digits - 1 - exponent) : long;
  return text.includes(".") ? text.replace(/\.?0*(?=e|$)/, "") : text;
}

function magnitude(size: number | bigint, type: string | undefined, precision: number | undefined): string {
  if (typeof size === "number" && !Number.isFinite(size)) return String(size);
  if (type === "f") return fixed(size, precision ?? 6);
  if (type === "e") return scientific(Number(size), precision ?? 6);
  if (type === "%") {
    const percent = Number(size) * 100;
    return `${Number.isFinite(percent) ? fixed(percent, precision ?? 6) : percent}%`;
  }
  if (type === "d") return fixed(size, 0);
  if (type && type in RADIX) return size.toString(RADIX[type]);
  if (type === "g" || precision !== undefined) return general(Number(size), Math.max(precision ?? 6, 1));
  return String(size);
}

/** Separates the leading digits in groups, adding zeros in front until the whole is `width` long. */
function group(body: string, separator: string, radix: boolean, width: number): string {
  const size = radix ? 4 : 3;
  const digits = (radix ? /^[\da-f]*/i : /^\d*/).exec(body)![0];
  if (!digits) return body;
  const room = width - (body.length - digits.length);
  const padded = digits.padStart(room - Math.floor((room - 1) / (size + 1)), "0");
  const groups = [];
  for (let end = padded.length; end > 0; end -= size) groups.unshift(padded.slice(Math.max(end - size, 0), end));
  return groups.join(separator) + body.slice(digits.length);
}

function pad(prefix: string, body: string, width: number, fill: string, align: string): string {
  if (width > MAX_WIDTH) throw new LimitError(`A format's width can be ${MAX_WIDTH} at most, found ${width}`);
  const room = width && Math.max(width - prefix.length - [...body].length, 0);
  if (align === "=") return prefix + fill.repeat(room) + body;
  const before = align === ">" ? room : align === "^" ? Math.floor(room / 2) : 0;
  return fill.repeat(before) + prefix + body + fill.repeat(room - before);
}

/** Whether the specification only makes sense for a number. */
export function isNumeric({ type, grouping, sign }: FormatSpec): boolean {
  return type === undefined ? grouping !== undefined || sign !== undefined : type !== "s";
}

/** A number as the specification asks. */
export function formatNumber(value: number | bigint, spec: FormatSpec): string {
  if ((spec.precision ?? 0) > MAX_DIGITS) {
    throw new LimitError(`A number's precision can be ${MAX_DIGITS} at most, found ${spec.precision}`);
  }
  const type = spec.type?.toLowerCase();
  const radix = type !== undefined && type in RADIX;
  const cased = (text: string): string => type === spec.type ? text : text.toUpperCase();
  const sign = value < 0 ? "-" : spec.sign === "-" ? "" : spec.sign ?? "";
  const prefix = cased(sign + (spec.alternate && radix ? `0${type}` : ""));
  const fill = spec.fill ?? (spec.zero ? "0" : " ");
  const align = spec.align ?? (spec.zero ? "=" : ">");
  let body = cased(magnitude(value < 0 ? -value : value, type, spec.precision));
  if (spec.grouping) {
    const zeroWidth = fill === "0" && align === "=" ? Math.min(spec.width, MAX_WIDTH) - prefix.length : 0;
    body = group(body, spec.grouping, radix, zeroWidth);
  }
  return pad(prefix, body, spec.width, fill, align);
}

/** Text as the specification asks. Text where a number was expected is aligned like one, and never cut. */
export function formatText(text: string, spec: FormatSpec): string {
  if (isNumeric(spec)) return pad("", text, spec.width, spec.fill ?? " ", spec.align ?? ">");
  const cut = spec.precision === undefined ? text : [...text].slice(0, spec.precision).join("");
  return pad("", cut, spec.width, spec.fill ?? (spec.zero ? "0" : " "), spec.align ?? "<");
}
