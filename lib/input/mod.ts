/**
 * Turns messy text into data: conversion, splitting, object and list helpers, JSON and XML readers, and matchers.
 * No function changes its arguments.
 *
 * ```ts
 * import { stringToConvertedList } from "@redis-helper/core/input";
 * stringToConvertedList("dog, 01, 2, none"); // ["dog", "01", 2, null]
 * ```
 *
 * @module
 */
export { parseCommand } from "./command.ts";
export { type ConvertOptions, fromString, type Scalar, stringToConvertedList } from "./convert.ts";
export { decode } from "./decode.ts";
export { secondsToTimestamps, timestampToSeconds } from "./durations.ts";
export { findItems } from "./find_items.ts";
export { getKeysInString, getStringMaker, type StringMakerOptions } from "./format.ts";
export { getObjFromJson, type JsonStreamOptions, type ReadOptions, yieldObjsFromJson } from "./json.ts";
export type { KeyList } from "./key_lists.ts";
export { castKeys, type Condition, filterKeys, getValueAtKey, renameKeys, type ValueFunction } from "./keys.ts";
export { splitlines, splitlinesAndStrip } from "./lines.ts";
export { chunkList, sortByKeys, uniqueCountedItems } from "./lists.ts";
export * from "./matchers/combined.ts";
export * from "./matchers/enclosed.ts";
export * from "./matchers/lines.ts";
export * from "./matchers/links.ts";
export { Matcher, MultiMatcher, type MultiMatcherOptions } from "./matchers/matcher.ts";
export * from "./matchers/phrases.ts";
export * from "./matchers/tools.ts";
export * from "./matchers/words.ts";
export { makeVarName } from "./names.ts";
export { flattenAndIgnoreKeys, ignoreKeys, unflattenKeys } from "./nesting.ts";
export type { TextSource } from "./source.ts";
export { type ArgStrings, getListFromArgStrings, stringToList, stringToSet } from "./split.ts";
export { getAllUrls } from "./urls.ts";
export { stringToVersionTuple } from "./version.ts";
export { getObjFromXml, stringToObj, type XmlOptions } from "./xml.ts";
export type { XmlConvention } from "./xml_conventions.ts";
export { LimitError, QueryError, RedisHelperError, ValidationError } from "../errors.ts";
