// `rh shell` as a script to make your own: every collection is loaded, beside helpers that you add.
import * as rh from "@redis-helper/core";
import { startRepl } from "@redis-helper/core/prompts";

const helpers = {
  today: (collection: rh.Collection) => collection.count("", { since: "1:day" }),
};

const { sizes } = await rh.Collection.initStats({ limit: null });
const collections = await Promise.all(Object.keys(sizes).map((key) => rh.Collection.getModel(key)));

await startRepl({ ...Object.fromEntries(collections.map((each) => [each.varName, each])), ...helpers, rh });
