/** Works out from a log's first lines which wrappers it has, and which format is inside them. */
import { ValidationError } from "../../../lib/errors.ts";
import { quoted } from "../../output/words.ts";
import { hasText } from "../lines.ts";
import { access } from "./access/access.ts";
import { withoutColours, withoutLeadingMarks } from "./cleaning.ts";
import { claimTest, type LogFormat, scratchFindings } from "./format.ts";
import { jsonLog } from "./json.ts";
import { logfmt } from "./logfmt.ts";
import { syslog } from "./syslog.ts";
import { hasPart, textFormat } from "./text/text.ts";
import { looksLikeTrace } from "./traces.ts";
import { FIELDS_DIRECTIVE, w3c } from "./w3c.ts";
import { compose, cri, dockerFile, kubectl, timestamps } from "./wrappers/containers.ts";
import { syslogHeader } from "./wrappers/syslog_header.ts";
import { nested } from "./wrappers/unwrapping.ts";
import type { Unwrapped, Wrapper } from "./wrappers/wrapper.ts";

/** How the lines of one log are read. */
export interface LogLayout {
  wrapper?: Wrapper;
  /** The format of most lines. Inside a wrapper there may be none. */
  format?: LogFormat;
  /** Inside a wrapper, the format of each container, stream or program that has one. */
  sources?: Map<string, LogFormat>;
  /** Whether colour codes are part of the text. */
  keepsColours?: boolean;
}

/** Gives the format that the flags ask for, suited to these lines. */
export type GivenFormat = (lines: string[]) => LogFormat;

const MOST_WRAPPERS = 3;
/** Any JSON object will do inside a wrapper, which shows that it is a log's record. */
const wrappedJson: LogFormat = { ...jsonLog, claims: undefined };

/** The lines of a sample as the formats see them. */
export const cleaned = (sample: string[]): string[] =>
  sample.map(withoutLeadingMarks).map(withoutColours).filter(hasText);

/** Whether, from the first line that fits, at least half of the lines do. Alone, a line must be near the top. */
export function mostly(lines: string[], fits: (text: string) => boolean): boolean {
  const first = lines.findIndex(fits);
  const count = lines.filter(fits).length;
  return first >= 0 && count * 2 >= lines.length - first && (first < 10 || count > 1);
}

function withoutTraces(lines: string[], fits: (text: string) => boolean): string[] {
  let isInTrace = false;
  return lines.filter((text) => !(isInTrace = !fits(text) && looksLikeTrace(text, isInTrace)));
}

/** As `mostly`, but the lines of a stack trace count neither way, since they can outnumber the records. */
function mostlyBesideTraces(lines: string[], fits: (text: string) => boolean): boolean {
  return mostly(withoutTraces(lines, fits), fits);
}

function isSyslog(lines: string[]): boolean {
  const [claims, parse] = [claimTest(syslog), syslog.parser(scratchFindings())];
  // Any line may continue a message, so a log that begins as syslog is judged by its lines with a time.
  return lines.slice(0, 2).some(claims)
    ? lines.filter(claims).length * 2 >= lines.filter((text) => parse(text)).length || !textWithLevels(lines)
    : mostlyBesideTraces(lines, claims);
}

/** Whether most of the lines that start a record of text have a level. */
function textWithLevels(lines: string[]): boolean {
  const records = lines.map(textFormat(lines).parser(scratchFindings())).filter((record) => record);
  return records.filter((record) => hasPart(record!, "level")).length * 2 > records.length;
}

function asText(lines: string[]): LogFormat | undefined {
  const format = textFormat(lines);
  const parse = format.parser(scratchFindings());
  const claims = claimTest(format);
  const isDated = (text: string): boolean => claims(text) && parse(text)!.time !== undefined;
  const isSure = (text: string): boolean => isDated(text) && hasPart(parse(text)!, "level");
  // Messages can have any number of lines, so it is enough that the log begins well, or has a few sure records.
  const beginsWell = lines.slice(0, 2).some(isSure) ||
    (lines.slice(0, 1).some(isDated) && lines.slice(1).some(isDated));
  const isText = beginsWell || lines.filter(isSure).length >= 3 || mostlyBesideTraces(lines, claims);
  return isText ? format : undefined;
}

/** The format of lines that have no wrapper left. */
function formatOf(lines: string[], json: LogFormat): LogFormat | undefined {
  if (lines.slice(0, 20).some((line) => FIELDS_DIRECTIVE.test(line))) return w3c;
  const strict = [json, access, logfmt].find((format) => mostlyBesideTraces(lines, claimTest(format)));
  return strict ?? (isSyslog(lines) ? syslog : asText(lines));
}

const textsOf = (lines: Unwrapped[]): string[] => cleaned(lines.map(({ text }) => text));

function unwrapAll(wrapper: Wrapper, lines: string[]): Unwrapped[] {
  return lines.flatMap((line) => wrapper.unwrap(line) ?? []);
}

/** The outermost wrapper of these lines. */
function wrapperOf(lines: string[], given?: GivenFormat): Wrapper | undefined {
  const has = (wrapper: Wrapper): boolean =>
    mostly(lines, (line) => Boolean(wrapper.unwrap(line))) &&
    (wrapper.confirms?.(unwrapAll(wrapper, lines), lines) ?? true);
  const plain = [dockerFile, cri, kubectl, compose].find(has);
  if (plain) return plain;

  // A time or a syslog header can also be the start of a record. It is a wrapper if another log lies inside it.
  const inside = (wrapper: Wrapper): LogFormat | undefined => {
    const texts = textsOf(unwrapAll(wrapper, lines));
    const format = given ? given(texts) : formatOf(texts, wrappedJson);
    return format && mostlyBesideTraces(texts, claimTest(format)) ? format : undefined;
  };
  if (has(timestamps)) {
    const stamped = unwrapAll(timestamps, lines);
    const format = inside(timestamps);
    const hasOwnTimes = format?.name !== "text" ||
      textsOf(stamped).some((text) => format.parser(scratchFindings())(text)?.time);
    // Docker's times have nine decimals, and stand before the lines of a stack trace too.
    const isDocker = stamped.length === lines.length && stamped.some(({ time }) => /\.\d{9}/.test(time as string));
    if ((format && hasOwnTimes) || (isDocker && !isSyslog(lines) && !mostly(lines, claimTest(access)))) {
      return timestamps;
    }
  }
  const carried = isSyslog(lines) && inside(syslogHeader);
  if (!carried) return undefined;
  // A system's log stays syslog if only a few of its programs write in some format.
  const fits = claimTest(carried);
  const messages = withoutTraces(textsOf(unwrapAll(syslogHeader, lines)), fits);
  return messages.filter(fits).length * 2 > messages.length ? syslogHeader : undefined;
}

/** The wrappers of a log as one, and the lines inside them. */
function takeWrappers(lines: string[], given?: GivenFormat): { wrapper: Wrapper; inner: Unwrapped[] } | undefined {
  const wrappers: Wrapper[] = [];
  for (let texts = lines, next; wrappers.length < MOST_WRAPPERS && (next = wrapperOf(texts, given));) {
    wrappers.push(next);
    texts = textsOf(unwrapAll(next, texts));
    if (given && mostlyBesideTraces(texts, claimTest(given(texts)))) break;
  }
  return wrappers.length === 0 ? undefined : { wrapper: nested(wrappers), inner: unwrapAll(nested(wrappers), lines) };
}

/** The layout of a log that begins with these lines, or nothing if they are not a log's. */
export function recogniseLog(sample: string[]): LogLayout | undefined {
  const lines = cleaned(sample);
  const wrapped = takeWrappers(lines);
  if (!wrapped) {
    const format = formatOf(lines, jsonLog);
    return format && { format };
  }
  const sources = new Map<string, LogFormat>();
  let format: LogFormat | undefined;
  const groups = Map.groupBy(wrapped.inner, ({ source, program }) => program ?? source);
  // The busiest comes last, and so gives the log as a whole its format.
  for (const [source, own] of [...groups].sort(([, a], [, b]) => a.length - b.length)) {
    const found = formatOf(textsOf(own), wrappedJson);
    if (found) sources.set(source, format = found);
  }
  return { wrapper: wrapped.wrapper, format, sources };
}

/** The layout of a log whose format the flags give. Its wrappers come off only if the format does not fit with them on. */
export function layoutAs(given: GivenFormat, sample: string[]): LogLayout {
  const lines = cleaned(sample);
  const format = given(lines);
  const parse = format.parser(scratchFindings());
  // The text format would take a wrapper's time for the record's, so its fit shows nothing.
  const isText = format.name === "text";
  const wrapped = mostlyBesideTraces(lines, (text) => Boolean(parse(text))) && !isText
    ? undefined
    : takeWrappers(lines, given);
  if (wrapped) {
    const texts = textsOf(wrapped.inner);
    const inner = given(texts);
    if (isText || texts.some(inner.parser(scratchFindings()))) return { wrapper: wrapped.wrapper, format: inner };
  }
  const records = lines.map(format.parser(scratchFindings()));
  if (records.some(Boolean) || !records.includes(undefined)) return { format };
  throw new ValidationError(
    `${
      quoted(lines[records.indexOf(undefined)])
    } is not ${format.expected}, and neither is any line after it near the top`,
  );
}
