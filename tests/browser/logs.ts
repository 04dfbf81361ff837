import { Collection } from "../../mod.ts";

const START = Date.parse("2024-03-14T09:00:00Z");

/** 1,200 lines of a service, one a second. From the 600th to the 720th, every other line is a timeout on `api-3`. */
export async function serviceLog(connection, options = {}): Promise<Collection> {
  const log = new Collection("app", "line", { connection, ...options });
  const lines = Array.from({ length: 1200 }, (_, n) => {
    const line = { n, level: "INFO", host: `api-${n % 7 % 4}`, url: `/users/${n}`, took: `${10 + n % 41}ms` };
    if (n < 600 || n >= 720 || n % 2) return { ...line, message: `User ${n} signed in` };
    const message = `Payment ${n} of the order that was placed a moment ago has failed: SocketTimeoutException`;
    return { ...line, level: "ERROR", host: "api-3", url: `/orders/${n}/pay`, took: `${1 + n % 7}s`, message };
  });
  await log.addMany(lines, { ts: ({ n }) => new Date(START + n * 1000) });
  return log;
}
