// `rh notes` as a script to make your own: this one asks for the topic, and ends with the most used tags.
import { Collection } from "@redis-helper/core";
import { userInput, userInputFancy } from "@redis-helper/core/prompts";

const notes = new Collection("input", "note", { indexFields: "topic, tag, mention", insertTs: true });
const topic = await userInput("topic") || "note";

while (true) {
  const parsed = await userInputFancy(topic);
  if (parsed.line_orig.trim() === "") break;
  await notes.add({ ...parsed, topic, tag: parsed.tag_list?.[0], mention: parsed.mention_list?.[0] });
}

console.log("Tags:", await notes.countBy("tag", { topic, tag: { not: null } }, { limit: 5 }));
