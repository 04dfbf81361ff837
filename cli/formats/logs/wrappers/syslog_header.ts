/** Syslog as the carrier of another program's log. */
import { scratchFindings } from "../format.ts";
import { syslog } from "../syslog.ts";
import type { Wrapper } from "./wrapper.ts";

const parse = syslog.parser(scratchFindings());

/** `Mar 14 09:30:01 web1 nginx: …`, or any other header that the `syslog` format reads. */
export const syslogHeader: Wrapper = {
  unwrap(line) {
    const record = parse(line);
    if (!record) return record;
    const { names, values, time } = record;
    const [, host, app] = values;
    const message = values.at(-1) as string ?? "";
    return { names, values, time, text: message, source: `${host} ${app}`, program: `${app}` };
  },
  format: syslog,
  keeps: ["time", "host", "app", "pid"],
  textField: "message",
};
