/** The form for typing a measure or a computed field that the menus do not offer. */
import { ask } from "./api.js";
import { byId, h, render } from "./dom.js";
import { prose } from "./format.js";

const KINDS = {
  measure: ["A measure", "share(ms:>800)", "p99.9(ms)", "sum(price * qty)"],
  field: ["A field, a path or a formula", "route(url)", "bin(ms, 100)", "price * qty", "user.country"],
};

const form = byId("other");
const [examples, problem] = form.querySelectorAll("p");
let asking;

/** Opens the form beside a menu, for a `measure` or a `field`. `use` is given the text once it has been checked. */
export function askForOther(menu, kind, use) {
  asking = { kind, use };
  const [label, ...texts] = KINDS[kind];
  render(form.querySelector("span"), label);
  render(examples, "As in", texts.map((text) => [" ", h("code", {}, text)]));
  render(problem);
  form.reset();
  form.dataset.opener = menu.id;
  form.showPopover();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  const text = form.elements.text.value.trim();
  try {
    await ask("check", { [asking.kind]: text });
  } catch (error) {
    return render(problem, prose(error.message));
  }
  form.hidePopover();
  asking.use(text);
});
