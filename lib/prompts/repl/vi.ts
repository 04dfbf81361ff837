const [HOME, END, LEFT, RIGHT, DELETE] = ["\x01", "\x05", "\x02", "\x06", "\x1b[3~"];
const [CUT_TO_END, CUT_WORD, CUT_WORD_BACK] = ["\x0b", "\x1bd", "\x17"];

// Each vi command as the keys that do the same in readline.
const COMMANDS = new Map(Object.entries({
  h: LEFT,
  l: RIGHT,
  j: "\x0e",
  k: "\x10",
  w: "\x1bf",
  b: "\x1bb",
  0: HOME,
  "^": HOME,
  $: END + LEFT,
  x: DELETE,
  D: CUT_TO_END,
  dd: HOME + CUT_TO_END,
  dw: CUT_WORD,
  db: CUT_WORD_BACK,
}));
const INSERTING_COMMANDS = new Map(Object.entries({
  i: "",
  a: RIGHT,
  I: HOME,
  A: END,
  s: DELETE,
  C: CUT_TO_END,
  cc: HOME + CUT_TO_END,
  cw: CUT_WORD,
}));

/** A translator of keys for one line, which starts in insert mode and takes vi commands after Escape. */
export function viKeys(): (keys: string) => string {
  let inserting = true;
  let operator = "";
  function translate(key: string): string {
    if (inserting) return key;
    const command = operator + key;
    operator = command === "d" || command === "c" ? command : "";
    inserting = INSERTING_COMMANDS.has(command);
    return COMMANDS.get(command) ?? INSERTING_COMMANDS.get(command) ?? "";
  }
  return (keys) => {
    if (keys !== "\x1b") return /^\p{Cc}/u.test(keys) ? keys : Array.from(keys, translate).join("");
    const step = inserting ? LEFT : "";
    [inserting, operator] = [false, ""];
    return step;
  };
}
