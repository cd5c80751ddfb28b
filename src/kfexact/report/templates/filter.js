const value = id => document.getElementById(id).value.toLowerCase();
const words = value("search").split(/\s+/);
let shown = 0;
for (const claim of document.querySelectorAll(".claim")) {
  const {verdict, kind, text} = claim.dataset;
  const found = (text + " " + claim.querySelector("dl").textContent).toLowerCase();
  claim.hidden = !(
    ["", verdict].includes(value("verdict")) &&
    (["", kind].includes(value("kind")) || (value("kind") === "any" && kind !== "")) &&
    words.every(word => found.includes(word))
  );
  shown += !claim.hidden;
}
document.getElementById("shown").textContent = shown;
