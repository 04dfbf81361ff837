import { checkOptions } from "../options.ts";
import { checkText, wrongArgument } from "./arguments.ts";
import {
  addExit,
  type ChoiceKey,
  type Choices,
  type ChoiceValue,
  entriesOf,
  type Entry,
  menuOf,
  pick,
  renderMenu,
} from "./choices.ts";

/** Options of the menus that take one pick. */
export interface MenuOptions {
  /** Offer `q: quit`; it is `xq` when a choice has the key `q`. */
  quit?: boolean;
}

/** Options of `validateUserOptionEnumerated`. */
export interface EnumeratedMenuOptions extends MenuOptions {
  /** The number of the first entry. Default 1. */
  start?: number;
  /** The question under the menu, for a call that has no message as its first argument. */
  msg?: string;
}

/** Options of the menus that take several picks. */
export interface MultiMenuOptions {
  /** Offer `d: done`; it is `xd`, `xd2`, … when that key is taken. With `false`, every entry must be picked. */
  done?: boolean;
}

/** The arguments of a menu, whose message may be left out. */
type MenuArguments<Options> = [first: string | undefined | Choices, second?: Choices | Options, third?: Options];

function readArguments<Options>(
  [first, second, third]: MenuArguments<Options>,
): { message?: string; choices: Choices; options?: Options } {
  if (typeof first === "object" && first !== null) return { choices: first, options: second as Options | undefined };
  return { message: first, choices: second as Choices, options: third };
}

async function pickOne(
  caller: string,
  message = "Option:",
  entries: Entry[],
  quit: boolean,
): Promise<[Entry, boolean]> {
  checkText(caller, "the message", message);
  const menu = menuOf(caller, entries);
  const exit = quit ? addExit(menu, "q", "quit") : undefined;
  const entry = await pick(caller, message, menu);
  return [entry, entry === exit];
}

async function pickMany(caller: string, args: MenuArguments<MultiMenuOptions>): Promise<Entry[]> {
  const { message = "Option:", choices, options } = readArguments(args);
  checkText(caller, "the message", message);
  checkOptions(caller, options, ["done"]);
  let menu = menuOf(caller, entriesOf(caller, choices));
  const total = menu.size;
  const exit = options?.done ?? true ? addExit(menu, "d", "done") : undefined;
  const picked: Entry[] = [];
  while (picked.length < total) {
    const entry = await pick(caller, message, menu);
    if (entry === exit) break;
    picked.push(entry);
    menu = new Map([...menu].filter(([, other]) => other !== entry));
  }
  return picked;
}

/**
 * Prints a menu to stdout and asks nothing. Several groups of choices make one menu, and strings are numbered from 0.
 *
 * ```ts
 * import { prettyMenu } from "@redis-helper/core/prompts";
 * prettyMenu("List", "Add", { d: "Delete", q: "Quit" }); // 0: List    1: Add    d: Delete    q: Quit
 * ```
 */
export function prettyMenu(...choices: (string | Choices)[]): void {
  let number = 0;
  const entries = choices.flatMap((given) =>
    typeof given === "string" ? [{ key: String(number++), value: given }] : entriesOf("prettyMenu", given)
  );
  console.log(renderMenu(menuOf("prettyMenu", entries)));
}

/**
 * Shows a menu with `q: quit` and returns the key picked.
 *
 * ```ts
 * import { validateUserOption } from "@redis-helper/core/prompts";
 * const pickColour = () => validateUserOption("Colour:", { r: "Red", g: "Green" }); // "r", "g" or "q"
 * ```
 */
export function validateUserOption<C extends Choices>(
  message: string | undefined,
  choices: C,
  options: { quit: false },
): Promise<ChoiceKey<C>>;
/** With `quit`, the result may be the key that quits. */
export function validateUserOption<C extends Choices>(
  message: string | undefined,
  choices: C,
  options?: MenuOptions,
): Promise<ChoiceKey<C> | "q" | `xq${string}`>;
/** Without a message, it asks `Option:`. */
export function validateUserOption<C extends Choices>(choices: C, options: { quit: false }): Promise<ChoiceKey<C>>;
/** Without a message, and with `quit`. */
export function validateUserOption<C extends Choices>(
  choices: C,
  options?: MenuOptions,
): Promise<ChoiceKey<C> | "q" | `xq${string}`>;
export async function validateUserOption(...args: MenuArguments<MenuOptions>): Promise<unknown> {
  const { message, choices, options } = readArguments(args);
  const caller = "validateUserOption";
  checkOptions(caller, options, ["quit"]);
  const [{ key }] = await pickOne(caller, message, entriesOf(caller, choices), options?.quit ?? true);
  return key;
}

/**
 * Shows a menu and returns the value picked. There is no `q: quit` unless you ask for it.
 *
 * ```ts
 * import { validateUserOptionValue } from "@redis-helper/core/prompts";
 * const pickGenre = () => validateUserOptionValue("Genre:", { a: "Action", c: "Comedy" }); // c gives "Comedy"
 * ```
 */
export function validateUserOptionValue<C extends Choices>(
  message: string | undefined,
  choices: C,
  options?: { quit?: false },
): Promise<ChoiceValue<C>>;
/** With `quit`, quitting gives `null`. */
export function validateUserOptionValue<C extends Choices>(
  message: string | undefined,
  choices: C,
  options: MenuOptions,
): Promise<ChoiceValue<C> | null>;
/** Without a message, it asks `Option:`. */
export function validateUserOptionValue<C extends Choices>(
  choices: C,
  options?: { quit?: false },
): Promise<ChoiceValue<C>>;
/** Without a message, and with `quit`. */
export function validateUserOptionValue<C extends Choices>(
  choices: C,
  options: MenuOptions,
): Promise<ChoiceValue<C> | null>;
export async function validateUserOptionValue(...args: MenuArguments<MenuOptions>): Promise<unknown> {
  const { message, choices, options } = readArguments(args);
  const caller = "validateUserOptionValue";
  checkOptions(caller, options, ["quit"]);
  const [{ value }, quit] = await pickOne(caller, message, entriesOf(caller, choices), options?.quit ?? false);
  return quit ? null : value;
}

/**
 * Numbers the values of `choices` and returns `[key, value]` for the one picked, or `["q", null]`.
 *
 * ```ts
 * import { validateUserOptionEnumerated } from "@redis-helper/core/prompts";
 * const films = new Map([[101, "Inception"], [202, "Memento"]]);
 * const pickFilm = () => validateUserOptionEnumerated("Film:", films); // 2 gives [202, "Memento"]
 * ```
 */
export function validateUserOptionEnumerated<C extends Choices>(
  message: string | undefined,
  choices: C,
  options?: EnumeratedMenuOptions,
): Promise<[ChoiceKey<C>, ChoiceValue<C>] | ["q", null]>;
/** Without a message, it asks `options.msg` or `Option:`. */
export function validateUserOptionEnumerated<C extends Choices>(
  choices: C,
  options?: EnumeratedMenuOptions,
): Promise<[ChoiceKey<C>, ChoiceValue<C>] | ["q", null]>;
export async function validateUserOptionEnumerated(
  ...args: MenuArguments<EnumeratedMenuOptions>
): Promise<[unknown, unknown]> {
  const { message, choices, options = {} } = readArguments(args);
  const caller = "validateUserOptionEnumerated";
  checkOptions(caller, options, ["start", "quit", "msg"]);
  const { start = 1, quit = true } = options;
  if (!Number.isSafeInteger(start)) throw wrongArgument(caller, "start to be a whole number", start);
  const entries = entriesOf(caller, choices);
  const numbered: Entry[] = entries.map(({ value }, i) => ({ key: start + i, value }));
  const [entry, hasQuit] = await pickOne(caller, message ?? options.msg, numbered, quit);
  return hasQuit ? ["q", null] : [entries[numbered.indexOf(entry)].key, entry.value];
}

/**
 * Takes one pick after another, until `d: done` or until none is left, and returns their keys in that order.
 *
 * ```ts
 * import { validateUserOptionMulti } from "@redis-helper/core/prompts";
 * const statuses = new Map([[0, "new"], [1, "active"], [7, "rejected"]]);
 * const pickStatuses = () => validateUserOptionMulti("Statuses:", statuses); // 1, 7, d gives [1, 7]
 * ```
 */
export function validateUserOptionMulti<C extends Choices>(
  message: string | undefined,
  choices: C,
  options?: MultiMenuOptions,
): Promise<ChoiceKey<C>[]>;
/** Without a message, it asks `Option:`. */
export function validateUserOptionMulti<C extends Choices>(
  choices: C,
  options?: MultiMenuOptions,
): Promise<ChoiceKey<C>[]>;
export async function validateUserOptionMulti(...args: MenuArguments<MultiMenuOptions>): Promise<unknown[]> {
  return (await pickMany("validateUserOptionMulti", args)).map(({ key }) => key);
}

/**
 * As `validateUserOptionMulti`, but returns the values.
 *
 * ```ts
 * import { validateUserOptionValueMulti } from "@redis-helper/core/prompts";
 * const pickGenres = () => validateUserOptionValueMulti("Genres:", { a: "Action", c: "Comedy", d: "Drama" });
 * ```
 */
export function validateUserOptionValueMulti<C extends Choices>(
  message: string | undefined,
  choices: C,
  options?: MultiMenuOptions,
): Promise<ChoiceValue<C>[]>;
/** Without a message, it asks `Option:`. */
export function validateUserOptionValueMulti<C extends Choices>(
  choices: C,
  options?: MultiMenuOptions,
): Promise<ChoiceValue<C>[]>;
export async function validateUserOptionValueMulti(...args: MenuArguments<MultiMenuOptions>): Promise<unknown[]> {
  return (await pickMany("validateUserOptionValueMulti", args)).map(({ value }) => value);
}
