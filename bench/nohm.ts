/** nohm, an object mapper with indexes on plain Redis, on the client that it ships with. */
import { once } from "node:events";
import { createRequire } from "node:module";
import { NohmClass } from "nohm";
import type { Request } from "./data.ts";

export interface Mapper {
  add(request: Request): Promise<string>;
  get(id: string): Promise<Record<string, unknown>>;
  update(id: string, changes: Partial<Request>): Promise<void>;
  delete(id: string): Promise<void>;
  close(): void;
}

export async function openNohm(url: string): Promise<Mapper> {
  const { createClient } = createRequire(import.meta.resolve("nohm"))("redis");
  const client = createClient({ url });
  await once(client, "ready");
  const nohm = new NohmClass({ client });
  // A status indexed as a number would also get a sorted set, which is more work than the others do.
  const indexed = { type: "string", index: true } as const;
  const others = { method: { type: "string" }, ms: { type: "float" }, headers: { type: "json" } } as const;
  const properties = { status: indexed, host: indexed, uri: indexed, ...others };
  nohm.model("Request", { idGenerator: "increment", properties });
  const asText = (fields: Partial<Request>): object => ({ ...fields, status: String(fields.status) });

  return {
    async add(request: Request): Promise<string> {
      const model = await nohm.factory("Request");
      model.property(asText(request));
      await model.save();
      return model.id!;
    },
    get: async (id) => (await nohm.factory("Request", id)).allProperties(),
    async update(id: string, changes: Partial<Request>): Promise<void> {
      const model = await nohm.factory("Request", id);
      model.property(asText(changes));
      await model.save();
    },
    async delete(id: string): Promise<void> {
      const model = await nohm.factory("Request");
      model.id = id;
      await model.remove();
    },
    close: () => client.end(true),
  };
}
