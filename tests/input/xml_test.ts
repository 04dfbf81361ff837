import { Buffer } from "node:buffer";
import { getObjFromXml, LimitError } from "../../lib/input/mod.ts";
import { assert } from "../support/assert.ts";
import { savedForms } from "./saved_forms.ts";

Deno.test("declarations, comments, CDATA, entities and prefixes are understood", () => {
  const xml = `\n  <?xml version="1.0"?><!-- c --><x:a xmlns:x="u" zip="007">&lt;&#233;<![CDATA[<b>]]></x:a>`;
  assert.deepEqual(getObjFromXml(xml), { "x:a": { "@xmlns:x": "u", "@zip": "007", $: "<é<b>" } });
});

Deno.test("text after a child, and an attribute named like a child, are kept", () => {
  const xml = '<p b="1">one <b>2</b> three</p>';
  assert.deepEqual(getObjFromXml(xml, { convention: "Yahoo" }), { p: { b: ["1", "2"], content: "one three" } });
  assert.deepEqual(getObjFromXml(xml, { convention: "Abdera" }).p.children, ["one", { b: 2 }, "three"]);
});

Deno.test("an empty element has each convention's empty value", () => {
  const empty = { Abdera: {}, BadgerFish: {}, Cobra: { attributes: {} }, GData: {}, Parker: null, Yahoo: "" };
  for (const [convention, a] of Object.entries(empty)) {
    assert.deepEqual(getObjFromXml("<a/>", { convention, preserveRoot: true }), { a });
  }
  assert.throws(() => getObjFromXml("<a/>", { convention: "parker" }), /Did you mean "Parker"/);
});

Deno.test("malformed XML is reported with its line and column", () => {
  assert.throws(() => getObjFromXml("\n<a>\r\n😀<b></a>"), /Malformed XML at line 3, column 5: Missing end tag/);
  for (const xml of ["", "<a>", "<a/><b/>", "<a b=1/>", "<a b='1' b='2'/>", "<a>&</a>", "<a>&constructor;</a>"]) {
    assert.throws(() => getObjFromXml(xml), /Malformed XML at line 1, column \d+/, xml);
  }
});

Deno.test("an entity that the document declares is neither loaded nor expanded", () => {
  const external = `<!DOCTYPE a [<!ENTITY e SYSTEM "${import.meta.url}">]><a>&e;</a>`;
  const levels = Array.from({ length: 30 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`);
  const bomb = `<!DOCTYPE a [<!ENTITY e0 "ha">${levels.join("")}]><a>&e30;</a>`;
  for (const xml of [external, bomb]) assert.throws(() => getObjFromXml(xml), /not expanded/);
  assert.deepEqual(getObjFromXml('<!DOCTYPE a SYSTEM "missing.dtd"><a>1</a>'), { a: { $: 1 } });
});

Deno.test("256 levels of elements are read and more are a LimitError", () => {
  const nested = (levels) => "<a>".repeat(levels) + "</a>".repeat(levels);
  assert.ok(getObjFromXml(nested(256)).a.a);
  for (const levels of [257, 100_000]) assert.throws(() => getObjFromXml(nested(levels)), LimitError);
});

Deno.test("__proto__ is an ordinary name in XML", () => {
  const object = getObjFromXml('<__proto__ __proto__="1"><constructor/></__proto__>', { convention: "GData" });
  assert.equal(JSON.stringify(object), '{"__proto__":{"__proto__":1,"constructor":{}}}');
});

Deno.test("bytes are read in their own encoding, or in the declared code page", () => {
  for (const [form, bytes] of savedForms('<?xml version="1.0" encoding="UTF-16"?><a>é</a>')) {
    assert.equal(getObjFromXml(bytes).a.$, "é", form);
  }
  assert.equal(getObjFromXml(Buffer.from('<?xml version="1.0" encoding="windows-1251"?><a>ÿ</a>', "latin1")).a.$, "я");
});
