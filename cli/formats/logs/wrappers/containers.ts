/** What Docker and Kubernetes put around a container's lines, in their files and in what their commands print. */
import { isLevel } from "../text/levels.ts";
import type { Wrapper } from "./wrapper.ts";

const ISO_TIME = String.raw`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?(?:Z|[-+]\d\d:\d\d)`;

const DOCKER_NAMES = ["log", "stream", "time", "attrs"];

/** Docker's `json-file`: `{"log":"started\n","stream":"stdout","time":"…"}`. */
export const dockerFile: Wrapper = {
  unwrap(line) {
    if (!line.startsWith("{") || !line.includes('"log"')) return undefined;
    try {
      const object = JSON.parse(line);
      const { log, stream, time, attrs } = object;
      if (typeof log !== "string" || typeof stream !== "string" || typeof time !== "string") return undefined;
      if (Object.keys(object).length > (attrs === undefined ? 3 : 4)) return undefined;
      const isPartial = !log.endsWith("\n");
      const text = isPartial ? log : log.slice(0, log.endsWith("\r\n") ? -2 : -1);
      return { names: DOCKER_NAMES, values: [log, stream, time, attrs], time, text, source: stream, isPartial };
    } catch {
      return undefined;
    }
  },
  // Where no line has its end, another program wrote the file, and the lines are whole.
  confirms: (lines) => lines.some(({ isPartial, text }) => !isPartial || text.length >= 4096),
  keeps: DOCKER_NAMES,
  textField: "log",
};

const CRI_LINE = new RegExp(String.raw`^(${ISO_TIME}) (stdout|stderr) ([PF])(?::\S*)?(?: |$)`);
const CRI_NAMES = ["time", "stream"];

/** Kubernetes' files: `2024-03-14T09:30:01.123456789Z stdout F started`, with `P` for a part of a line. */
export const cri: Wrapper = {
  unwrap(line) {
    const match = CRI_LINE.exec(line);
    if (!match) return undefined;
    const { 0: prefix, 1: time, 2: stream, 3: tag } = match;
    const text = line.slice(prefix.length);
    return { names: CRI_NAMES, values: [time, stream], time, text, source: stream, isPartial: tag === "P" };
  },
};

const COMPOSE_PREFIX = /^([A-Za-z][\w.@-]{0,200}) {1,200}\|(?: |$)/;
const COMPOSE_NAMES = ["container"];

/** `docker compose logs`: `api-1  | started`. */
export const compose: Wrapper = {
  unwrap(line) {
    const match = COMPOSE_PREFIX.exec(line);
    if (!match || isLevel(match[1])) return undefined;
    return { names: COMPOSE_NAMES, values: [match[1]], text: line.slice(match[0].length), source: match[1] };
  },
  // A table with bars looks the same, but its first line is a header, whose first cell is in no row.
  confirms: ([first, ...rest], lines) =>
    [first, ...rest].every(({ source }) => /[-_.]\d+(?:\.|$)/.test(source)) ||
    rest.some(({ source, text }) => source === first.source && text !== first.text) ||
    /^\{"|\d\d:\d\d:\d\d/.test(first.text) ||
    // Compose leaves two spaces after even the longest name, and a header is seldom a phrase.
    (/^[^|]+ [^|]+$/.test(first.text.slice(0, 200)) && lines.every((line) => /^\S+  +\|/.test(line))),
};

const KUBECTL_PREFIX = /^\[pod\/([^\s/\]]{1,253})\/([^\s\]]{1,253})\](?: |$)/;
const KUBECTL_NAMES = ["pod", "container"];

/** `kubectl logs --prefix`: `[pod/api-7d9f/api] started`. */
export const kubectl: Wrapper = {
  unwrap(line) {
    const match = KUBECTL_PREFIX.exec(line);
    if (!match) return undefined;
    const [prefix, pod, container] = match;
    return { names: KUBECTL_NAMES, values: [pod, container], text: line.slice(prefix.length), source: prefix.trim() };
  },
};

const TIME_PREFIX = new RegExp(`^(${ISO_TIME})(?: |$)`);
const TIME_NAMES = ["time"];

/** `docker logs -t` and `kubectl logs --timestamps`: `2024-03-14T09:30:01.123456789Z started`. */
export const timestamps: Wrapper = {
  unwrap(line) {
    const match = TIME_PREFIX.exec(line);
    if (!match) return undefined;
    return { names: TIME_NAMES, values: [match[1]], time: match[1], text: line.slice(match[0].length), source: "" };
  },
};
