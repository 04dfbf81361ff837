import stringWidth from "string-width";

/** `text` as lines of at most `width` cells, broken at spaces, or between characters where a word is too long. */
export function wrapText(text: string, width: number): string[] {
  if (stringWidth(text) <= width) return [text];
  const lines = [""];
  let used = 0;
  for (const word of text.split(/(?<= )(?! )/)) {
    const tooLong = stringWidth(word.trimEnd()) > width;
    for (const part of tooLong ? Array.from(new Intl.Segmenter().segment(word), ({ segment }) => segment) : [word]) {
      if (part.trim() !== "" && used + stringWidth(part.trimEnd()) > width) {
        lines.push("");
        used = 0;
      }
      lines[lines.length - 1] += part;
      used += stringWidth(part);
    }
  }
  return lines.map((line) => line.trimEnd());
}
