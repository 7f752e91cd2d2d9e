const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Without scripts there are no controls, and everything shows.
for (const controls of all(".controls")) controls.hidden = false;

for (const derivation of all(".derivation").filter((tree) => tree.querySelector(".controls"))) {
  const setAll = (open) => () => all("details", derivation).forEach((step) => (step.open = open));
  derivation.querySelector(".unfold").onclick = setAll(true);
  derivation.querySelector(".fold").onclick = setAll(false);
  for (const link of all("a", derivation)) {
    link.onclick = () => all(`${link.hash} > details`).forEach((root) => (root.open = true));
  }
}

// A trace shows one state with its redex marked, and below it the state that the step leads to.
for (const trace of all(".trace")) {
  const lines = all(".line", trace);
  const [back, next, slider, position, everything] = all("button, input, output", trace);
  const show = (wanted) => {
    slider.value = wanted;
    const at = Number(slider.value);
    lines.forEach((line, index) => {
      line.hidden = !everything.checked && index !== at && index !== at + 1;
      line.classList.toggle("after", !everything.checked && index === at + 1);
    });
    const rule = lines[at + 1]?.querySelector(".name").textContent;
    position.value = `after ${at} of ${lines.length - 1} steps${rule ? `; next: ${rule}` : ""}`;
    back.disabled = at === 0;
    next.disabled = at === lines.length - 1;
  };
  const move = (by) => () => show(Number(slider.value) + by);
  back.onclick = move(-1);
  next.onclick = move(1);
  slider.oninput = everything.onchange = move(0);
  addEventListener("keydown", (event) => {
    const isMeant = (event.target.closest?.(".trace") ?? document.querySelector(".trace")) === trace;
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (by && isMeant && event.target !== slider && !event.altKey) move(by)();
  });
  show(0);
}
