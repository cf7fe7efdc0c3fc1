const main = document.querySelector("main");
const details = document.getElementById("details");
const deliveries = new Map();
const tips = new Map();
for (const row of main.querySelectorAll(".event")) {
  if (row.dataset.id) deliveries.set(row.dataset.id, row);
  // The panel takes the place of the browser's own tooltip.
  const title = row.querySelector("title");
  tips.set(row, title.textContent);
  title.remove();
}

function show(row) {
  for (const old of main.querySelectorAll(".chain")) old.classList.remove("chain");
  details.hidden = !row;
  if (row) details.textContent = tips.get(row);
  for (; row && !row.classList.contains("chain"); row = deliveries.get(row.dataset.cause)) {
    row.classList.add("chain");
  }
}

main.addEventListener("mouseover", (event) => {
  if (!main.classList.contains("kept")) show(event.target.closest(".event"));
});
main.addEventListener("click", (event) => {
  const row = event.target.closest(".event");
  main.classList.toggle("kept", Boolean(row) && !main.classList.contains("kept"));
  show(row);
});
