/** One word of a command. Text is sent as UTF-8. Bytes are not copied, so leave them alone until the call has ended. */
export type Argument = string | Uint8Array;

/** A reply in RESP2's shapes, with its bulk strings decoded as UTF-8. */
export type Reply = string | number | null | Reply[];

/**
 * A reply whose bulk strings are left as bytes. Only a status such as `OK` is text. The bytes are a view of what the
 * socket read, so they can start at any offset of a larger `ArrayBuffer`.
 */
export type BytesReply = Uint8Array | string | number | null | BytesReply[];

/** The value of one line of an `INFO` reply. */
export function infoField(info: Reply, name: string): string | undefined {
  return new RegExp(`^${name}:(.*)$`, "m").exec(String(info))?.[1];
}
