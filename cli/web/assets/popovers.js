/** Places each menu that pops over the page beside its button, or the element that its `data-opener` names. */

const GAP = 6;

function place(menu) {
  const opener = document.querySelector(`[popovertarget="${menu.id}"]`) ?? document.getElementById(menu.dataset.opener);
  const button = opener.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const opensDown = button.bottom < clientHeight / 2;
  Object.assign(menu.style, {
    top: opensDown ? `${button.bottom + GAP}px` : "auto",
    bottom: opensDown ? "auto" : `${clientHeight - button.top + GAP}px`,
    right: `${Math.max(GAP, Math.min(clientWidth - button.right, clientWidth - 300))}px`,
  });
}

for (const menu of document.querySelectorAll("[popover]")) menu.addEventListener("beforetoggle", () => place(menu));
