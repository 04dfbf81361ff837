/** Matchers for the file names and the output of common Unix tools. */
import { expectText } from "../arguments.ts";
import { Matcher } from "./matcher.ts";

/** What the name of a file saved by feh tells. */
export interface FehSaveFile {
  /** The name, without its folder. */
  filename: string;
  /** What feh put in front. */
  feh_prefix: string;
  /** The name of the original. */
  other_filename: string;
}

/** What the name of a screenshot tells. */
export interface ScrotFile {
  /** The name, without its folder. */
  filename: string;
  /** When it was taken, read in the machine's time zone. */
  datestamp: Date;
  /** The machine, in the form of name that has one. */
  hostname: string;
  /** The size in pixels. */
  dimensions: { text: string; width: number; height: number; area: number };
}

/** A line of `ps -eo user,pid,ppid,tty,cmd`. */
export interface PsOutput {
  /** The owner of the process. */
  user: string;
  /** Its id. */
  pid: number;
  /** Its parent's id. */
  ppid: number;
  /** Its terminal, or `?`. */
  tty: string;
  /** The command line. */
  cmd: string;
}

/** A line of zsh's extended history. */
export interface ZshHistoryLine {
  /** When the command started. */
  timestamp: Date;
  /** The seconds that it ran. */
  duration: number;
  /** The command line. */
  cmd: string;
}

const FEH = /(?:^|\/)(feh_\d{6}_\d{6}_)([^/\n]{1,255})$/;
const SIZE = String.raw`(?<width>\d{1,6})x(?<height>\d{1,6})`;
const SCROT = new RegExp(
  String.raw`(?<=^|/)(?<day>\d{4}_\d{4})--(?<time>\d{4}_\d\d)--(?<hostname>[^/\s]{1,255})--${SIZE}\.\w+$`,
);
const SCROT_DEFAULT = new RegExp(String.raw`(?<=^|/)(?<day>\d{4}-\d\d-\d\d)-(?<time>\d{6})_${SIZE}_scrot\.\w+$`);
const PS = /^(\S+)\s+(\d{1,10})\s+(\d{1,10})\s+(\?\??|-|console|(?:pts|tty)\S*|[sp]\d+)\s+(\S.*)$/;
const ZSH = /^: (\d{1,12}):(\d{1,12});(.+)$/s;

function execute(matcher: object, pattern: RegExp, text: string): RegExpExecArray | null {
  expectText(matcher.constructor.name, text);
  return pattern.exec(text.trim());
}

function screenshot(found: RegExpExecArray | null): Partial<ScrotFile> {
  if (!found) return {};
  const { day, time, hostname, width, height } = found.groups!;
  const iso = (day + time).replace(/\D/g, "").replace(/(....)(..)(..)(..)(..)/, "$1-$2-$3T$4:$5:");
  // `Date` would roll 30 February over into March.
  if (!new Date(`${iso}Z`).toJSON()?.startsWith(iso)) return {};
  return {
    filename: found[0],
    datestamp: new Date(iso),
    ...hostname ? { hostname } : {},
    dimensions: { text: `${width}x${height}`, width: +width, height: +height, area: +width * +height },
  };
}

/**
 * Reads the name that the image viewer feh gives to a saved copy.
 *
 * ```ts
 * import { FehSaveFileMatcher } from "@redis-helper/core/input";
 * new FehSaveFileMatcher().match("feh_001234_000001_cat.jpg"); // { other_filename: "cat.jpg", … }
 * ```
 */
export class FehSaveFileMatcher extends Matcher<Partial<FehSaveFile>> {
  /** Gives all the keys, or none. */
  override match(text: string): Partial<FehSaveFile> {
    const found = execute(this, FEH, text);
    return found ? { filename: found[1] + found[2], feh_prefix: found[1], other_filename: found[2] } : {};
  }
}

/**
 * Reads a screenshot's name of the form `%Y_%m%d--%H%M_%S--host--WxH.png`.
 *
 * ```ts
 * import { ScrotFileMatcher } from "@redis-helper/core/input";
 * new ScrotFileMatcher().match("2021_0314--0926_53--box--800x600.png"); // { hostname: "box", … }
 * ```
 */
export class ScrotFileMatcher extends Matcher<Partial<ScrotFile>> {
  /** Gives all the keys, or none. */
  override match(text: string): Partial<ScrotFile> {
    return screenshot(execute(this, SCROT, text));
  }
}

/**
 * Reads the name that scrot gives to a screenshot by default.
 *
 * ```ts
 * import { ScrotFileMatcher2 } from "@redis-helper/core/input";
 * new ScrotFileMatcher2().match("2021-03-14-092653_1024x768_scrot.png"); // { datestamp, dimensions, … }
 * ```
 */
export class ScrotFileMatcher2 extends Matcher<Partial<Omit<ScrotFile, "hostname">>> {
  /** Gives all the keys, or none. */
  override match(text: string): Partial<Omit<ScrotFile, "hostname">> {
    return screenshot(execute(this, SCROT_DEFAULT, text));
  }
}

/**
 * Reads a line of `ps -eo user,pid,ppid,tty,cmd`.
 *
 * ```ts
 * import { PsOutputMatcher } from "@redis-helper/core/input";
 * new PsOutputMatcher().match("www 812 1 ? nginx"); // { user: "www", pid: 812, … }
 * ```
 */
export class PsOutputMatcher extends Matcher<Partial<PsOutput>> {
  /** Gives all the keys, or none. */
  override match(text: string): Partial<PsOutput> {
    const found = execute(this, PS, text);
    return found ? { user: found[1], pid: +found[2], ppid: +found[3], tty: found[4], cmd: found[5] } : {};
  }
}

/**
 * Reads a line of zsh's extended history.
 *
 * ```ts
 * import { ZshHistoryLineMatcher } from "@redis-helper/core/input";
 * new ZshHistoryLineMatcher().match(": 1600000000:3;make"); // { duration: 3, cmd: "make", … }
 * ```
 */
export class ZshHistoryLineMatcher extends Matcher<Partial<ZshHistoryLine>> {
  /** Gives all the keys, or none. */
  override match(text: string): Partial<ZshHistoryLine> {
    const found = execute(this, ZSH, text);
    return found ? { timestamp: new Date(+found[1] * 1000), duration: +found[2], cmd: found[3] } : {};
  }
}
