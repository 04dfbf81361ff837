/** Edits the text of the filter when a value is clicked. The server alone decides what the text means. */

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

/** A name as a filter or a search takes it. A simple call such as `route(url)` needs no quotes either. */
export const fieldName = (field) => /^([\p{L}_][\p{L}\p{N}_.-]*|[a-z]+\([\w.]+\))$/u.test(field) ? field : quote(field);

/** Whether a term can ask for this value. */
export const isSayable = ({ type, text, cut }) => type !== "object" && !cut && text.length <= 10_000;

/** The term that finds a value, or with the operator `!` all others. */
export function termFor(field, value, operator = "") {
  return `${fieldName(field)}:${operator}${written(value)}`;
}

function split(terms) {
  return Array.from(
    (terms ?? "").matchAll(TERM),
    ({ 0: source, 1: field, 2: operator = "", 3: value = "" }) => ({
      source: source.trim(),
      field: field && unquote(field.trim()),
      operator,
      value: value.trim(),
    }),
  );
}

/** Each term of a filter, with the filter that is left without it. */
export function removals(terms) {
  const all = split(terms);
  return all.map((term) => [term.source, join(all.filter((other) => other !== term))]);
}

const isPattern = ({ operator, value }) => !/[<>]/.test(operator) && value[0] !== '"' && value.includes("*");

/** The filter that means what these terms do, in which `*` is only itself. */
export function termsAsFilter(terms) {
  if (!split(terms).some(isPattern)) return terms;
  const literal = ({ field, operator, value }) => ({ source: `${fieldName(field)}:${operator}${quote(value)}` });
  return join(split(terms).map((term) => isPattern(term) ? literal(term) : term));
}

const join = (terms) => terms.map(({ source }) => source).join(", ");

function chooses(term, field, value) {
  if (term.field !== field || term.operator || isPattern(term)) return false;
  const sameText = value.type === "string" && term.value !== "null" && unquote(term.value) === value.text;
  return sameText || term.value === written(value);
}

/** Whether the terms ask for this value. */
export function isChosen(terms, field, value) {
  return split(terms).some((term) => chooses(term, field, value));
}

/** The terms with this value added, or taken away if they have it. It replaces a pattern, which it would widen. */
export function toggled(terms, field, value) {
  const widens = (term) => term.field === field && !term.operator && isPattern(term);
  const others = split(terms).filter((term) => !chooses(term, field, value) && !widens(term));
  return join(isChosen(terms, field, value) ? others : [...others, { source: termFor(field, value) }]);
}

/** The terms with this value ruled out. */
export function excluding(terms, field, value) {
  const others = split(terms).filter((term) => !chooses(term, field, value));
  return join([...others, { source: termFor(field, value, "!") }]);
}

/** The terms without the values chosen for one field, so that its other values stay on offer. */
export function withoutChoices(terms, field) {
  return join(split(terms).filter((term) => term.field !== field || term.operator || isPattern(term)));
}

const bounds = (term, field) => term.field === field && /[<>]/.test(term.operator);

/** The lowest and the highest number that the terms allow in a field. */
export function rangeOf(terms, field) {
  const limits = (sign) =>
    split(terms).filter((term) => bounds(term, field) && term.operator[0] === sign).map(({ value }) => Number(value));
  return [Math.max(...limits(">")), Math.min(...limits("<"))];
}

/** The terms that keep a field within a range. */
export function rangeTerms(terms, field) {
  return join(split(terms).filter((term) => bounds(term, field)));
}

/** The terms with a field kept from `low` up to `high`, rather than as before. Either may be left out. */
export function withRange(terms, field, low, high) {
  const added = [[">=", low], ["<", high]].filter(([, limit]) => limit !== undefined)
    .map(([operator, limit]) => ({ source: `${fieldName(field)}:${operator}${limit}` }));
  return join([...split(terms).filter((term) => !bounds(term, field)), ...added]);
}
