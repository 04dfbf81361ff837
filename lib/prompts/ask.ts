import { PromptCancelledError, ValidationError } from "../errors.ts";
import { stdin } from "../runtime/stdio.ts";
import { discardTypedAhead, readKey, type Streams, withKeyboard } from "./keyboard.ts";
import { readPipedLine } from "./piped_input.ts";
import { printable, printableLines } from "./printable.ts";
import { isInteractive, show } from "./screen.ts";

/** One thing to ask. */
export interface Question {
  /** The text before the cursor, with its trailing space. */
  prompt: string;
  /** Lines that are already printable, to show first: a menu or a table. */
  above?: string;
  /** On a terminal, answer with one key and no Enter. */
  singleKey?: boolean;
  /** With `singleKey`: control keys that are answers here, though they would otherwise cancel. */
  answerKeys?: readonly string[];
  /** On a terminal, the suggestions for what has been typed so far. */
  suggest?: (text: string) => string[];
}

let lastTurn: Promise<unknown> = Promise.resolve();

/** Runs `read` after every earlier one, so that prompts started together take their answers in order. */
export function inTurn<T>(read: () => Promise<T>): Promise<T> {
  const turn = lastTurn.then(read);
  lastTurn = turn.catch(() => {});
  return turn;
}

function cancelled(prompt: string): PromptCancelledError {
  discardTypedAhead();
  return new PromptCancelledError(`Cancelled at the prompt "${printable(prompt.trim())}"`);
}

async function fromPipe(prompt: string): Promise<string> {
  show(prompt);
  const line = await readPipedLine();
  if (!stdin.isTerminal()) show("\n");
  if (line !== null) return line;
  throw new PromptCancelledError(
    `The input ended at the prompt "${printable(prompt.trim())}". Give one line for each prompt`,
  );
}

async function fromKey(prompt: string, answerKeys: readonly string[] = []): Promise<string> {
  const key = await readKey(() => show(prompt));
  show(`${key?.replace(/\p{Cc}/gu, "") ?? ""}\n`);
  if (key !== null && answerKeys.includes(key)) return key;
  if (key === null || key === "\x03" || key === "\x04") throw cancelled(prompt);
  return /^[\r\n]/.test(key) ? "" : key;
}

async function fromEditor(message: string, suggest: Question["suggest"]): Promise<string> {
  // Inquirer would put a mark before the prompt, and a tick once it is answered. Both are left out, because the answer
  // may still be refused.
  const statusLine = (parts: { message?: string; answer?: string }): string => `${parts.message}${parts.answer ?? ""}`;
  let edit: (streams: Streams & { keepKeypressBuffer: boolean }) => Promise<string>;
  if (suggest) {
    const { autocomplete } = await import("./autocomplete.ts");
    edit = (context) => autocomplete({ message, suggest }, context);
  } else {
    const { input } = await import("@inquirer/prompts");
    edit = (context) => input({ message, theme: { style: { statusLine } } }, context);
  }
  try {
    return await withKeyboard((streams) => edit({ ...streams, keepKeypressBuffer: true }));
  } catch (error) {
    throw error instanceof Error && error.name === "ExitPromptError" ? cancelled(message) : error;
  }
}

/** Asks once. Throws `PromptCancelledError` on Ctrl+C and at the end of the input. */
export function ask(question: Question): Promise<string> {
  const prompt = printableLines(question.prompt);
  return inTurn(() => {
    if (question.above) show(`${question.above}\n`);
    if (!isInteractive()) return fromPipe(prompt);
    return question.singleKey ? fromKey(prompt, question.answerKeys) : fromEditor(prompt, question.suggest);
  });
}

/** Asks until `accept` stops throwing `ValidationError`, and shows the reason for each refusal. */
export async function askUntilValid<T>(question: Question, accept: (answer: string) => T | Promise<T>): Promise<T> {
  for (let above = question.above;;) {
    const answer = await ask({ ...question, above });
    try {
      return await accept(answer);
    } catch (error) {
      if (!(error instanceof ValidationError)) throw error;
      above = `! ${printable(error.message)}`;
    }
  }
}

/** `message` with one space after it, ready to be a prompt. */
export function spaced(message: string): string {
  return `${message.trimEnd()} `;
}
