/** `load_months.ts SIZE END LOADER LOADERS`: adds this loader's share of the requests. Loaders are counted from 0. */
import { Collection } from "../../mod.ts";
import { numbered } from "../data.ts";
import { DEFINITION, timeOf, type Traced, traced } from "../months.ts";

/** The loaders take stretches of this many requests in turn. It is a whole number of blocks. */
const STRETCH = 16 * 8192;

const [size, end, loader, loaders] = Deno.args.map(Number);
const requests = new Collection<Traced>("log", "request", DEFINITION);
for (let before = loader * STRETCH; before < size; before += loaders * STRETCH) {
  let dated = before;
  const stretch = numbered(Math.min(STRETCH, size - before), (n) => traced(before + n));
  await requests.addMany(stretch, { ts: () => new Date(timeOf({ size, end }, ++dated)) });
}
