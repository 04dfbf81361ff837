/** The requests of a web server or a load balancer. */
import type { LogFormat } from "../format.ts";
import { parseAws } from "./aws.ts";
import { COMBINED_NAMES, parseCombined } from "./combined.ts";
import { parseHaproxy } from "./haproxy.ts";

export const access: LogFormat = {
  name: "access",
  expected: "an access log's line",
  parser: () => (text) => parseCombined(text) ?? parseHaproxy(text) ?? parseAws(text),
  indexes: ["status", "method"],
  names: COMBINED_NAMES,
};
