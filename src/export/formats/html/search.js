const search = document.getElementById("search");
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const entries = ".rule, .sort, .property";

// An entry is found by its name, its text as written, its symbols as typeset, and its table.
function wordsOf(entry) {
  const parts = all("summary, pre", entry).map((part) => part.textContent);
  const own = entry.dataset.words === undefined ? parts : [entry.dataset.words, entry.textContent];
  return [...own, entry.closest("section").dataset.words].join(" ").toLowerCase();
}
const index = all(entries).map((entry) => [entry, wordsOf(entry)]);

function filter() {
  const wanted = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const has = (words) => wanted.every((word) => words.includes(word));
  for (const [entry, words] of index) entry.hidden = !has(words);
  for (const section of all("section")) {
    section.hidden = all(entries, section).every((entry) => entry.hidden) && !has(section.dataset.words.toLowerCase());
  }
  for (const group of all(".group")) group.hidden = all("section", group).every((section) => section.hidden);
  for (const link of all("nav a")) link.hidden = document.getElementById(link.hash.slice(1)).hidden;
  for (const list of all("nav div")) list.hidden = all("a", list).every((link) => link.hidden);
  const shown = all(".rule:not([hidden])").length;
  document.getElementById("found").value = wanted.length ? `${shown} of ${all(".rule").length} rules` : "";
}

// A link opens its target, even one that the search hides.
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  if (target.closest("[hidden]")) {
    search.value = "";
    filter();
  }
  if (target.tagName === "DETAILS") target.open = true;
  target.scrollIntoView();
}

search.addEventListener("input", filter);
addEventListener("click", (event) => event.target.closest("a") && reveal(event.target.closest("a").hash));
addEventListener("hashchange", () => reveal(location.hash));
addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== search) {
    event.preventDefault();
    search.select();
    search.focus();
  }
});
filter();
reveal(location.hash);
