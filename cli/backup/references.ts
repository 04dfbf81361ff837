/** What references mean for a collection that is exported, backed up, or restored under another name. */
import { ConnectionError } from "../../lib/errors.ts";
import { type Declaration, type Piece, splitReference } from "../../lib/internal.ts";
import { Collection } from "../../mod.ts";
import { note } from "../output/terminal.ts";

type Referring = Pick<Declaration, "referenceFields">;

/** The collections that a definition refers to. */
export function referredBy({ referenceFields = [] }: Referring): string[] {
  return referenceFields.map((reference) => splitReference(reference)![1]);
}

/** Warns that references to the collection would not survive an export and an import. */
export async function warnOfReferrers(key: string): Promise<void> {
  // A user who may not list the collections may still export one.
  const listing = await Collection.initStats({ limit: null }).catch((error) => {
    if (!(error instanceof ConnectionError)) throw error;
  });
  const referrers = Object.entries(listing?.initArgs ?? {}).filter(([, args]) => referredBy(args[2]).includes(key));
  if (referrers.length === 0) return;
  note(
    `warning: ${referrers.map(([name]) => name).sort().join(", ")} ${referrers.length === 1 ? "refers" : "refer"} to ` +
      `${key}. An import gives new ids, so references by id would point at other items. \`rh backup\` keeps the ids.`,
  );
}

/** Rewrites a collection's references to its own items when it gets a new name. Other references stay as they are. */
export class Renaming {
  readonly #fields: Set<string>;

  constructor(readonly from: string, readonly to: string, readonly declared: Declaration) {
    const references = from === to ? [] : (declared.referenceFields ?? []).map((text) => splitReference(text)!);
    this.#fields = new Set(references.filter(([, name]) => name === from).map(([field]) => field));
  }

  definition(): Declaration {
    const referenceFields = this.declared.referenceFields?.map((reference) => {
      const [field, name] = splitReference(reference)!;
      return name === this.from ? `${field}--${this.to}` : reference;
    });
    return { ...this.declared, referenceFields };
  }

  /** Changes the ids in the piece's reference fields. A reference by unique value needs no change. */
  apply({ parts = [], history }: Piece): void {
    if (this.#fields.size === 0) return;
    for (let at = 0; at < parts.length; at += 2) parts[at + 1] = this.#moved(parts[at], parts[at + 1]);
    for (const entry of history) entry.encoded = this.#moved(entry.field, entry.encoded);
  }

  #moved(field: string, encoded: string): string {
    const number = this.#fields.has(field) && /:([1-9]\d*)"$/.exec(encoded)?.[1];
    const isOwnId = number && encoded === JSON.stringify(`${this.from}:${number}`);
    return isOwnId ? JSON.stringify(`${this.to}:${number}`) : encoded;
  }
}
