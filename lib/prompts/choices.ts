import stringWidth from "string-width";
import { ValidationError } from "../errors.ts";
import { screenWidth } from "../runtime/stdio.ts";
import { isRecord, wrongArgument } from "./arguments.ts";
import { askUntilValid, spaced } from "./ask.ts";
import { display } from "./display.ts";

/** The entries of a menu: an array (keys `"0"`, `"1"`, …), an object, or a `Map`, whose keys keep their type. */
export type Choices = readonly unknown[] | ReadonlyMap<unknown, unknown> | object;

/** The keys of some `Choices`. */
export type ChoiceKey<C> = C extends readonly unknown[] ? string
  : C extends ReadonlyMap<infer Key, unknown> ? Key
  : `${Exclude<keyof C, symbol>}`;

/** The values of some `Choices`. */
export type ChoiceValue<C> = C extends readonly (infer Value)[] ? Value
  : C extends ReadonlyMap<unknown, infer Value> ? Value
  : C[keyof C];

/** One line of a menu. */
export interface Entry {
  key: unknown;
  value: unknown;
}

/** The entries of a menu, by the text that is shown and typed for each. */
export type Menu = Map<string, Entry>;

const GAP = "    ";
const KEYS_IN_A_REFUSAL = 20;

/** The keys and values of `choices`, in order. */
export function entriesOf(caller: string, choices: Choices): Entry[] {
  if (Array.isArray(choices)) return Array.from(choices, (value, i) => ({ key: String(i), value }));
  if (choices instanceof Map) return Array.from(choices, ([key, value]) => ({ key, value }));
  if (isRecord(choices)) return Object.entries(choices).map(([key, value]) => ({ key, value }));
  throw wrongArgument(caller, "the choices to be an array, an object or a Map", choices);
}

/** A menu of `entries`. Keys that would look the same, such as `1` and `"1"`, are refused. */
export function menuOf(caller: string, entries: Entry[]): Menu {
  const menu: Menu = new Map();
  for (const entry of entries) {
    const shown = display(entry.key).trim().normalize();
    if (menu.has(shown)) throw new ValidationError(`${caller}: two choices are typed as "${shown}". Give each its own`);
    menu.set(shown, entry);
  }
  return menu;
}

/** Adds a way out under `letter`, or under `xd`, `xd2`, … when a choice has that key. */
export function addExit(menu: Menu, letter: string, label: string): Entry {
  let key = letter;
  for (let n = 1; menu.has(key); n++) key = `x${letter}${n > 1 ? n : ""}`;
  const exit = { key, value: label };
  menu.set(key, exit);
  return exit;
}

/** The menu on one line if it fits, else in as many aligned columns as do. */
export function renderMenu(menu: Menu): string {
  const cells = Array.from(menu, ([shown, { value }]) => `${shown}: ${display(value)}`);
  const room = screenWidth();
  if (stringWidth(cells.join(GAP)) <= room) return cells.join(GAP);
  const widest = cells.reduce((width, cell) => Math.max(width, stringWidth(cell)), 0);
  const columns = Math.max(1, Math.floor((room + GAP.length) / (widest + GAP.length)));
  return cells.map((cell, i) => {
    if (i === cells.length - 1) return cell;
    return (i + 1) % columns === 0 ? `${cell}\n` : cell + " ".repeat(widest - stringWidth(cell)) + GAP;
  }).join("");
}

/** Options of `pick`. */
interface PickOptions {
  /** What to show above the question, instead of the menu. */
  above?: string;
  /** Also accept an entry's label, where the answer is no key. */
  byLabel?: boolean;
}

/** The entry that is shown as `label`, if there is one. Several are refused, as the answer could mean any of them. */
function entryLabelled(menu: Menu, label: string): Entry | undefined {
  const found = [...menu].filter(([, { value }]) => label !== "" && display(value).trim().normalize() === label);
  if (found.length <= 1) return found[0]?.[1];
  throw new ValidationError(`Several choices have that name. Type one of: ${listKeys(found.map(([key]) => key))}`);
}

function listKeys(keys: string[]): string {
  const more = keys.length > KEYS_IN_A_REFUSAL ? `, or one of the other ${keys.length - KEYS_IN_A_REFUSAL}` : "";
  return keys.slice(0, KEYS_IN_A_REFUSAL).join(", ") + more;
}

/** Shows the menu, and asks until one of its keys is typed. */
export function pick(caller: string, message: string, menu: Menu, options: PickOptions = {}): Promise<Entry> {
  if (menu.size === 0) throw new ValidationError(`${caller}: there is nothing to choose from. Give one choice or more`);
  return askUntilValid({ prompt: spaced(message), above: options.above ?? renderMenu(menu) }, (answer) => {
    const typed = answer.trim().normalize();
    const entry = menu.get(typed) ?? (options.byLabel ? entryLabelled(menu, typed) : undefined);
    if (entry) return entry;
    throw new ValidationError(`Must be one of: ${listKeys([...menu.keys()])}`);
  });
}
