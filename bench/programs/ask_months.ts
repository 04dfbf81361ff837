/** `ask_months.ts SIZE END QUESTION`: prints what became of the question with that number. */
import { Collection } from "../../mod.ts";
import { askTwice, QUESTIONS, type Traced } from "../months.ts";

const [size, end, question] = Deno.args.map(Number);
const requests = await Collection.getModel<Traced>("log:request");
console.log(JSON.stringify(await askTwice(requests, { size, end }, QUESTIONS[question])));
