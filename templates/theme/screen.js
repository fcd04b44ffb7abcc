// Without this script the page still reads: each number links to its derivation at the foot of the page.
document.documentElement.classList.add("scripted");

const dialog = document.querySelector("dialog");
const trail = dialog.querySelector("div");
document.addEventListener("click", (event) => {
  if (event.target === dialog) return dialog.close();
  const link = event.target.closest("a[href^='#']");
  const entry = link && document.getElementById(decodeURIComponent(link.hash.slice(1)));
  if (!entry || !entry.classList.contains("derivation")) return;
  event.preventDefault();
  // Following an input adds its derivation below the one that it was followed from.
  const from = link.closest("dialog .derivation");
  while (trail.lastChild && trail.lastChild !== from) trail.lastChild.remove();
  const copy = trail.appendChild(entry.cloneNode(true));
  copy.removeAttribute("id");
  if (dialog.open) copy.scrollIntoView({ block: "nearest" });
  else dialog.showModal();
});

const contents = document.querySelector("nav details");
if (contents && matchMedia("(max-width: 68rem)").matches) contents.open = false;
const entries = [...(contents ? contents.querySelectorAll("a") : [])];
const headings = entries.map((entry) => document.getElementById(decodeURIComponent(entry.hash.slice(1))));
addEventListener("scroll", () => {
  const current = headings.findLastIndex((heading) => heading.getBoundingClientRect().top < innerHeight / 4);
  entries.forEach((entry, at) => (at === current ? entry.setAttribute("aria-current", "true") : entry.removeAttribute("aria-current")));
}, { passive: true });
