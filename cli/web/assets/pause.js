/** While the page is paused, whatever it asks is answered as of the moment when its table was last read. */

let paused = false;
/** That moment, as the parameters that `items.ts` gives. */
let moment = null;

export const isPaused = () => paused;

export function togglePause() {
  paused = !paused;
}

/** Notes the moment of a table that has just been read, or `null` when another collection is shown. */
export function noteMoment(next) {
  if (!paused || !moment || !next) moment = next;
}

/** The parameters of a question, tied to the moment of the pause. A cursor is valid only with its own range. */
export function frozen(params) {
  return paused && moment && !params.after ? { ...params, ...moment, asof: params.asof ?? moment.asof } : params;
}

/** The time from which the table's pages are counted back, so that they stay where they are. */
export const anchor = () => moment?.asof;
