/** Finds the condition that is being typed in the search box. The server alone decides what a search means. */

const QUOTED = String.raw`"(?:\\.|[^"\\])*"?`;
const CONDITION = new RegExp(
  String.raw`(${QUOTED}|[a-z]+\([^()]*\)|[^\s,():"]+):(=|[<>]=?)?(${QUOTED}|[^\s,()]*)|${QUOTED}|[^\s,()]+`,
  "gs",
);

const unquote = (text) => text.replace(/^"|"$/g, "").replace(/\\(["\\])/g, "$1");

/**
 * The condition around a place in the text, without the minus that negates it. It is empty between two, and has no
 * `field` before its colon is typed. `others` is the search that must hold beside it.
 */
export function conditionAt(text, at) {
  const match = [...text.matchAll(CONDITION)].find(({ 0: all, index }) => index <= at && at <= index + all.length);
  const { 0: all = "", 1: field, 2: operator = "", 3: value = "", index = at } = match ?? {};
  const [start, end] = [index + (all[0] === "-" ? 1 : 0), index + all.length];
  const rest = `${text.slice(0, index).replace(/\bNOT\s*$/, "")} ${text.slice(end)}`.trim();
  return {
    source: text.slice(start, end),
    field: field && unquote(field.replace(/^-/, "")),
    operator,
    value: unquote(value),
    start,
    end,
    // Beside an OR, the rest need not hold.
    others: /\bOR\b/.test(rest) ? "" : rest,
  };
}
