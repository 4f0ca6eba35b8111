"use strict";
const all = selector => [...document.querySelectorAll(selector)];
const byId = id => document.getElementById(id);
const steps = all(".step");
const chosenSize = byId("chosen").dataset.nodes;
let current = -1;

function showTree(nodes) {
  all(".panel").forEach(panel => panel.hidden = panel.dataset.nodes !== nodes);
  all("circle").forEach(point => point.setAttribute("aria-pressed", point.dataset.nodes === nodes));
  if (byId("size")) byId("size").value = nodes;
}

// Scrolls one box, and leaves the page where it is, so that the buttons stay under the pointer.
function reveal(element, box) {
  const inner = element.getBoundingClientRect(), outer = box.getBoundingClientRect();
  if (inner.top < outer.top || inner.bottom > outer.bottom) box.scrollTop += inner.top - outer.top - outer.height / 2;
  if (inner.left < outer.left || inner.right > outer.right) box.scrollLeft += inner.left - outer.left - outer.width / 2;
}

function showStep(index) {
  current = Math.max(0, Math.min(steps.length - 1, index));
  const step = steps[current], leaf = byId("leaf-" + step.dataset.leaf);
  showTree(chosenSize);
  steps.forEach(other => other.removeAttribute("aria-current"));
  step.setAttribute("aria-current", "step");
  all(".lit").forEach(other => other.classList.remove("lit"));
  reveal(step, step.closest("ol"));
  byId("judge").textContent = !leaf ? "There is no other choice here."
    : leaf.classList.contains("take") ? "The lit leaf decides here."
    : leaf.classList.contains("good") ? "The lit leaf calls this choice good."
    : "The lit leaf calls this choice bad, but none is good here.";
  if (leaf) {
    leaf.classList.add("lit");
    reveal(leaf, leaf.closest(".scroll"));
  }
}

for (const point of all("circle")) {
  point.addEventListener("click", () => showTree(point.dataset.nodes));
  point.addEventListener("keydown", event => {
    if (event.key !== "Enter" && event.key !== " ") return;
    event.preventDefault();
    showTree(point.dataset.nodes);
  });
}

steps.forEach((step, index) => {
  step.addEventListener("click", () => showStep(index));
  step.addEventListener("keydown", event => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!move) return;
    event.preventDefault();
    showStep(index + move);
    steps[current].focus({ preventScroll: true });
  });
});
if (all(".tested").length) reveal(all(".tested")[0], all(".listing")[0]);
byId("size")?.addEventListener("change", event => showTree(event.target.value));
byId("previous")?.addEventListener("click", () => showStep(current - 1));
byId("next")?.addEventListener("click", () => showStep(current + 1));
showTree(chosenSize);
