/** Edits the text of the terms when a value is clicked. The server alone decides what the text means. */

const QUOTED = String.raw`"(?:\\.|[^"\\])*"`;
const TERM = new RegExp(
  String.raw`(?=[^\s,;|])(?:(${QUOTED}|[^:,;|]*)\s*:\s*(!=?|[<>]=?)?\s*(${QUOTED}(?=\s*(?:[,;|]|$))|[^,;|]*)|[^,;|]+)`,
  "gs",
);

const quote = (text) => `"${text.replace(/["\\]/g, "\\$&")}"`;
const unquote = (text) => /^".*"$/s.test(text) ? text.slice(1, -1).replace(/\\(["\\])/g, "$1") : text;

/** Text goes without quotes only where it could not be read as anything else. */
function written({ type, text }) {
  const plain = /^[\p{L}\p{N}_/.@-]+$/u.test(text) && isNaN(text) && !/^(true|false|null|NaN)$/.test(text);
  return type !== "string" || plain ? text : quote(text);
}

/** The term that finds a value, or with the operator `!` all others. */
export function termFor(field, value, operator = "") {
  return `${/^[\p{L}\p{N}_.-]+$/u.test(field) ? field : quote(field)}:${operator}${written(value)}`;
}

function split(terms) {
  return Array.from((terms ?? "").matchAll(TERM), ([source, field, operator = "", value = ""]) => {
    return { source: source.trim(), field: field && unquote(field.trim()), operator, value: value.trim() };
  });
}

const join = (terms) => terms.map(({ source }) => source).join(", ");

function chooses(term, field, value) {
  if (term.field !== field || term.operator) return false;
  const sameText = value.type === "string" && term.value !== "null" && unquote(term.value) === value.text;
  return sameText || term.value === written(value);
}

/** Whether the terms ask for this value. */
export function isChosen(terms, field, value) {
  return split(terms).some((term) => chooses(term, field, value));
}

/** The terms with this value added, or taken away if they have it. */
export function toggled(terms, field, value) {
  const others = split(terms).filter((term) => !chooses(term, field, value));
  return join(isChosen(terms, field, value) ? others : [...others, { source: termFor(field, value) }]);
}

/** The terms with this value ruled out. */
export function excluding(terms, field, value) {
  const others = split(terms).filter((term) => !chooses(term, field, value));
  return join([...others, { source: termFor(field, value, "!") }]);
}

/** The terms without the values chosen for one field, so that its other values stay on offer. */
export function withoutChoices(terms, field) {
  return join(split(terms).filter((term) => term.field !== field || term.operator));
}
