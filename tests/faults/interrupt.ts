/** Runs `fault` once the link has had its `count`th answer to a script, before the caller hears it. Gives the undo. */
export function afterCalls(link, count, fault, counts = (_script, _args) => true) {
  const run = link.run;
  link.run = async (script, key, args) => {
    const reply = await run.call(link, script, key, args);
    if (counts(script, args) && --count === 0) await fault();
    return reply;
  };
  return () => void (link.run = run);
}
