import { createPrompt, isEnterKey, isTabKey, makeTheme, useKeypress, useState } from "@inquirer/core";
import type { Streams } from "./keyboard.ts";
import { printable } from "./printable.ts";

const PAGE = 7;
const NONE = -1;

interface Config {
  message: string;
  suggest: (text: string) => string[];
}

/** Free text with suggestions under it. Inquirer's own `search` takes nothing but a suggestion. */
export const autocomplete: (config: Config, streams: Streams) => Promise<string> = createPrompt<string, Config>(
  ({ message, suggest }, done) => {
    const { style } = makeTheme();
    const [text, setText] = useState("");
    const [active, setActive] = useState(NONE);
    const [answer, setAnswer] = useState<string>();
    const suggestions = suggest(text);

    useKeypress((key, editor) => {
      if (isEnterKey(key)) {
        const chosen = suggestions[active] ?? text;
        setAnswer(chosen);
        done(chosen);
      } else if (key.name === "down" || key.name === "up") {
        setActive(Math.max(NONE, Math.min(suggestions.length - 1, active + (key.name === "down" ? 1 : -1))));
      } else {
        if (isTabKey(key)) {
          const completed = suggestions[Math.max(active, 0)] ?? text;
          editor.clearLine(0);
          editor.write(completed);
        }
        setText(editor.line);
        setActive(NONE);
      }
    });

    if (answer !== undefined) return style.message(message, "done") + style.answer(printable(answer));
    const first = Math.max(0, active - PAGE + 1);
    const lines = suggestions.slice(first, first + PAGE).map((suggestion, i) =>
      first + i === active ? style.highlight(`> ${printable(suggestion)}`) : `  ${printable(suggestion)}`
    );
    if (lines.length > 0) {
      const more = suggestions.length - first - lines.length;
      lines.push(style.help(`${more > 0 ? `${more} more. ` : ""}Tab completes, ↑↓ choose`));
    }
    return [style.message(message, "idle") + text, lines.join("\n")];
  },
);
