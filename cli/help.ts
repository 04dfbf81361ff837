import { wrapText } from "../lib/prompts/wrap.ts";
import { type Command, COMMON_FLAGS, type Flag } from "./command.ts";
import { COMMAND_GROUPS, COMMANDS } from "./command_table.ts";
import { paint } from "./output/terminal.ts";

const WIDTH = 80;

const OVERVIEW_EXAMPLES = [
  "rh import log:request requests.csv --index status,host --ts-field time",
  "rh find log:request status:500 --since 1h",
  "rh aggregate log:request 'count, p95(ms)' --by host",
];

function wrap(text: string, indent: number): string {
  return wrapText(text, WIDTH - indent).join(`\n${" ".repeat(indent)}`);
}

function section(title: string, lines: readonly string[]): string {
  return [paint("bold", `${title}:`), ...lines.map((line) => `  ${line}`)].join("\n");
}

function twoColumns(rows: [string, string][], width = Math.max(...rows.map(([left]) => left.length))): string[] {
  return rows.map(([left, right]) => `${paint("cyan", left.padEnd(width))}  ${wrap(right, width + 4)}`);
}

function flagRow([name, { short, value, help, choices }]: [string, Flag]): [string, string] {
  return [
    `${short ? `-${short}, ` : ""}--${name}${value ? ` ${value}` : ""}`,
    choices ? `${help}: ${choices.join(", ")}` : help,
  ];
}

/** The text of `rh --help`. */
export function overview(): string {
  const width = Math.max(...[...COMMANDS.keys()].map((name) => name.length));
  return [
    "Store, query and explore collections of items in Redis.",
    `${paint("bold", "Usage:")} rh COMMAND [ARGUMENTS] [OPTIONS]`,
    ...Object.entries(COMMAND_GROUPS).map(([title, group]) =>
      section(title, twoColumns(Object.entries(group).map(([name, [summary]]) => [name, summary]), width))
    ),
    section("Options of every command", twoColumns(Object.entries(COMMON_FLAGS).map(flagRow), width)),
    section("Examples", OVERVIEW_EXAMPLES),
    "A collection is named namespace:name. `rh COMMAND --help` says more.",
  ].join("\n\n");
}

/** The text of `rh NAME --help`. */
export function commandHelp(name: string, summary: string, command: Command): string {
  return [
    `${summary}.`,
    `${paint("bold", "Usage:")} ${["rh", name, command.usage, "[OPTIONS]"].filter(Boolean).join(" ")}`,
    ...command.details ? [wrap(command.details, 0)] : [],
    section("Options", twoColumns(Object.entries({ ...command.flags, ...COMMON_FLAGS }).map(flagRow))),
    section("Examples", command.examples),
  ].join("\n\n");
}
