/** The six conventions for writing an XML tree as plain objects. */
import { exactNumber } from "./convert.ts";

/** The name of a convention for turning XML into objects. */
export type XmlConvention = "Abdera" | "BadgerFish" | "Cobra" | "GData" | "Parker" | "Yahoo";

/** An element, with its text trimmed and blank text left out. */
export interface Element {
  name: string;
  attributes: [name: string, value: string][];
  content: (Element | string)[];
}

type Entry = [key: string, value: unknown];

function typed(text: string): unknown {
  return /^(?:true|false)$/i.test(text) ? text.toLowerCase() === "true" : exactNumber(text) ?? text;
}

function children({ content }: Element): Element[] {
  return content.filter((node) => typeof node !== "string");
}

function ownText({ content }: Element): string {
  return content.filter((node) => typeof node === "string").join(" ");
}

function isLeaf(element: Element): boolean {
  return element.attributes.length === 0 && children(element).length === 0;
}

/** An object in which a repeated key holds a list. */
function grouped(entries: Entry[]): object {
  const groups = [...Map.groupBy(entries, ([key]) => key)];
  return Object.fromEntries(
    groups.map(([key, all]) => [key, all.length > 1 ? all.map(([, each]) => each) : all[0][1]]),
  );
}

/** Attributes, text and children side by side as keys. */
function keyed(element: Element, prefix: string, textKey: string, convert: typeof typed, child: Shape): object {
  const text = ownText(element);
  return grouped([
    ...element.attributes.map(([name, value]): Entry => [prefix + name, convert(value)]),
    ...text ? [[textKey, convert(text)] as Entry] : [],
    ...children(element).map((each): Entry => [each.name, child(each)]),
  ]);
}

/** Attributes in one object, and text and children in one list, in the document's order. */
function listed(element: Element, convert: typeof typed, child: Shape): { attributes: object; children?: unknown[] } {
  const attributes = Object.fromEntries(element.attributes.map(([name, value]) => [name, convert(value)]));
  const list = element.content.map((node) => typeof node === "string" ? convert(node) : { [node.name]: child(node) });
  return list.length ? { attributes, children: list } : { attributes };
}

/** Gives the value of an element, without its name. */
export type Shape = (element: Element) => unknown;

/** How each convention shapes an element. */
export const SHAPES: Record<XmlConvention, Shape> = {
  Abdera(element): unknown {
    const { attributes, ...rest } = listed(element, typed, SHAPES.Abdera);
    if (element.attributes.length) return { attributes, ...rest };
    return rest.children?.length === 1 ? rest.children[0] : rest;
  },
  BadgerFish: (element) => keyed(element, "@", "$", typed, SHAPES.BadgerFish),
  Cobra: (element) => isLeaf(element) && ownText(element) || listed(element, String, SHAPES.Cobra),
  GData: (element) => keyed(element, "", "$t", typed, SHAPES.GData),
  Parker(element): unknown {
    const entries = children(element).map((each): Entry => [each.name, SHAPES.Parker(each)]);
    return entries.length ? grouped(entries) : element.content.length ? typed(ownText(element)) : null;
  },
  Yahoo: (element) => isLeaf(element) ? ownText(element) : keyed(element, "", "content", String, SHAPES.Yahoo),
};
