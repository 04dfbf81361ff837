/** The one INI reader: the syntax of Python's `configparser`, without interpolation. */
import { SettingsError } from "../errors.ts";

/** Section → key in lower case → text. */
export type Ini = Map<string, Map<string, string>>;

/** The section that every other one inherits from. */
const DEFAULT_SECTION = "default";

/** Parses INI text. An error names `origin` and the line, but never quotes a value, which may be a password. */
export function parseIni(text: string, origin: string): Ini {
  const ini: Ini = new Map();
  let section: Map<string, string> | undefined;
  let open: { key: string; indent: number; blanks: number } | undefined;

  for (const [index, raw] of text.split(/\r\n|\r|\n/).entries()) {
    const refusal = (problem: string): SettingsError => new SettingsError(`${origin}, line ${index + 1}: ${problem}`);
    const line = raw.trim();
    const indent = raw.length - raw.trimStart().length;
    if (line.startsWith("#") || line.startsWith(";")) continue;
    if (line === "") {
      if (open) open.blanks++;
    } else if (section && open && indent > open.indent) {
      const above = section.get(open.key);
      section.set(open.key, above ? above + "\n".repeat(open.blanks + 1) + line : line);
      open.blanks = 0;
    } else if (line.startsWith("[")) {
      const header = /^\[(.*?)\]\s*(?:[#;].*)?$/s.exec(line)?.[1].trim();
      if (!header) throw refusal("expected a section header such as [dev], alone on its line");
      const name = header.toLowerCase() === DEFAULT_SECTION ? DEFAULT_SECTION : header;
      if (ini.has(name)) throw refusal(`the section [${name}] appears twice. Merge the two.`);
      ini.set(name, section = new Map());
      open = undefined;
    } else {
      if (!section) throw refusal("expected a section header first. Put one such as [default] above this line.");
      const delimiter = line.search(/[=:]/);
      if (delimiter < 1) throw refusal('expected "key = value". Indent a continued value; start a comment with #.');
      const key = line.slice(0, delimiter).trim().toLowerCase();
      if (section.has(key)) throw refusal(`the key ${JSON.stringify(key)} appears twice in its section. Remove one.`);
      section.set(key, line.slice(delimiter + 1).trim());
      open = { key, indent, blanks: 0 };
    }
  }
  return ini;
}

/** A section's own keys: those under this exact name, else under the name in another case. */
export function findSection(ini: Ini, name: string): Map<string, string> | undefined {
  return ini.get(name) ?? [...ini].find(([other]) => other.toLowerCase() === name.toLowerCase())?.[1];
}

/** A section's keys together with those it inherits. */
export function inherited(ini: Ini, name: string): Map<string, string> {
  return new Map([...ini.get(DEFAULT_SECTION) ?? [], ...findSection(ini, name) ?? []]);
}
