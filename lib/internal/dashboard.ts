/** What the dashboard and `rh contrast` need beyond `mod.ts`. */
export { contrast, type Difference } from "../collection/query/api/contrast.ts";
export { patternOf } from "../collection/query/language/functions/pattern.ts";
export { routeOf } from "../collection/query/language/functions/route.ts";
export { severityOf } from "../collection/query/language/functions/severity.ts";
