import { RedisHelperError, ValidationError } from "../errors.ts";
import { checkOptions } from "../options.ts";
import { checkText } from "./arguments.ts";
import { askUntilValid, spaced } from "./ask.ts";
import { display } from "./display.ts";
import { findValidator } from "./registry.ts";
import {
  BUILT_IN,
  checkValidatorOptions,
  type ValidationTypes,
  type Validator,
  VALIDATOR_OPTIONS,
  type ValidatorOptions,
} from "./validators.ts";

/** The name of a built-in or a registered validator. */
export type ValidationType = keyof ValidationTypes | (string & Record<never, never>);

/** What a validation type returns; `unknown` for one that you registered. */
export type Validated<Type extends ValidationType> = Type extends keyof ValidationTypes ? ValidationTypes[Type]
  : unknown;

/** Options of `validateInput`. */
export interface ValidateInputOptions<Default = unknown> extends ValidatorOptions {
  /** What a blank answer returns, as it is. `0`, `false` and `""` count; `null` is no default. */
  default?: Default;
}

/** Options of `yes`. */
export interface YesOptions {
  /** What a blank answer means. Without it, a blank is refused. */
  default?: "y" | "n" | boolean;
}

const TYPE_HINTS = new Map([["yes_no", "y/n"], ["none_if_blank", "optional"], ["time", "hh:mm:ss"]]);

function withHints(message: string, type: string, options: ValidateInputOptions): string {
  const values = Object.entries({ min: options.minimum, max: options.maximum, default: options.default });
  const hints = [TYPE_HINTS.get(type), ...values.map(([name, value]) => value != null && `${name}: ${display(value)}`)];
  const missing = hints.filter((hint) => hint && !message.includes(`(${hint})`));
  return spaced([message.trimEnd(), ...missing.map((hint) => `(${hint})`)].join(" "));
}

/**
 * Turns what a validator throws into a `ValidationError`, so that the prompt asks again. An error that no other answer
 * could avoid, such as a lost connection or an undefined variable, is thrown as it is.
 */
function refuse(error: unknown): never {
  if (error instanceof RedisHelperError || error instanceof ReferenceError) throw error;
  throw new ValidationError((error instanceof Error ? error.message : String(error)) || "Not valid", { cause: error });
}

function run(validator: Validator, text: string, options: ValidatorOptions): unknown {
  try {
    const value = validator(text, options);
    return value instanceof Promise ? value.catch(refuse) : value;
  } catch (error) {
    refuse(error);
  }
}

function prepare(caller: string, type: string, options: ValidateInputOptions): (text: string) => unknown {
  checkOptions(caller, options, [...VALIDATOR_OPTIONS, "default"]);
  const validator = findValidator(caller, type);
  checkValidatorOptions(caller, validator, options);
  return (text) => text.trim() === "" && options.default != null ? options.default : run(validator, text, options);
}

/**
 * What `validateInput` would return for the answer `text`, with no terminal. Throws `ValidationError` with the reason.
 *
 * ```ts
 * import { validate } from "@redis-helper/core/prompts";
 * validate("int", "42", { minimum: 0 }); // 42
 * validate("slug", "Hello,  World"); // "hello-world"
 * ```
 */
export function validate<Type extends ValidationType, Default = never>(
  type: Type,
  text: string,
  options: ValidateInputOptions<Default> = {},
): Validated<Type> | NoInfer<NonNullable<Default>> {
  const accept = prepare("validate", type, options);
  checkText("validate", "the text", text);
  return accept(text) as Validated<Type>;
}

/**
 * Asks until the answer is valid for `type`, saying why each time it is not.
 *
 * ```ts
 * import { validateInput } from "@redis-helper/core/prompts";
 * const howMany = (): Promise<number> => validateInput("How many?", "int", { minimum: 1, maximum: 100, default: 10 });
 * ```
 */
export async function validateInput<Type extends ValidationType, Default = never>(
  message: string,
  type: Type,
  options: ValidateInputOptions<Default> = {},
): Promise<Validated<Type> | NoInfer<NonNullable<Default>>> {
  checkText("validateInput", "the message", message);
  const accept = prepare("validateInput", type, options);
  return await askUntilValid({ prompt: withHints(message, type, options) }, accept) as Validated<Type>;
}

/**
 * Asks for `y` or `n`, and returns whether it was `y`.
 *
 * ```ts
 * import { yes } from "@redis-helper/core/prompts";
 * const confirm = (): Promise<boolean> => yes("Continue?", { default: "y" });
 * ```
 */
export async function yes(message: string, options: YesOptions = {}): Promise<boolean> {
  checkText("yes", "the message", message);
  checkOptions("yes", options, ["default"]);
  const given = options.default;
  const blank = typeof given === "boolean" ? given ? "y" : "n" : given == null ? given : String(given).toLowerCase();
  if (blank != null && blank !== "y" && blank !== "n") {
    throw new ValidationError(`yes: expected default to be "y", "n" or a boolean, found "${display(given)}"`);
  }
  const prompt = withHints(message, "yes_no", { default: blank });
  return await askUntilValid({ prompt }, (text) => BUILT_IN.yes_no(text.trim() || (blank ?? "")) === "y");
}
