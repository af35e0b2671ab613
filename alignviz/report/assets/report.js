"use strict";

function showPairs() {
  const PAGE = 20;
  const PRINTED = 36;
  const pairs = JSON.parse(document.getElementById("pair-data").textContent);
  const [search, count, back, forward, table] = ["search", "count", "back", "forward", "pair-table"]
    .map((id) => document.getElementById(id));
  const headings = [...table.tHead.rows[0].cells];
  const decimals = [null, null, 3, 0, 3, 0, null];
  const alphabet = new Intl.Collator("en", { numeric: true });
  let found = pairs;
  let first = 0;

  function cellText(value, column) {
    if (value === null) return "–";
    if (decimals[column] === null) return value;
    return value && Math.abs(value) < 0.001 ? value.toExponential(1) : value.toFixed(decimals[column]);
  }

  function draw(rows = PAGE) {
    const shown = found.slice(first, first + rows);
    const body = table.tBodies[0];
    body.replaceChildren();
    for (const pair of shown) {
      const row = body.insertRow();
      pair.forEach((value, column) => {
        const cell = row.insertCell();
        cell.className = headings[column].className;
        cell.textContent = cellText(value, column);
      });
    }
    const [from, to, all] = [first + 1, first + shown.length, found.length].map((n) => n.toLocaleString("en"));
    const matching = search.value.trim() ? ` matching “${search.value.trim()}”` : "";
    count.textContent = (found.length ? `${from}–${to} of ${all} pairs` : "No pairs") + matching;
    back.disabled = first === 0;
    forward.disabled = first + PAGE >= found.length;
  }

  function filter() {
    const wanted = search.value.trim().toLowerCase();
    found = pairs.filter((pair) => pair.some((cell) => typeof cell === "string" && cell.toLowerCase().includes(wanted)));
    first = 0;
    draw();
  }

  function sortBy(column) {
    const sign = headings[column].ariaSort === "ascending" ? -1 : 1;
    const compare = decimals[column] === null ? alphabet.compare : (x, y) => x - y;
    pairs.sort(({ [column]: x }, { [column]: y }) => (x === null) - (y === null) || sign * compare(x, y));
    headings.forEach((heading) => heading.removeAttribute("aria-sort"));
    headings[column].setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    filter();
  }

  search.addEventListener("input", filter);
  back.addEventListener("click", () => { first -= PAGE; draw(); });
  forward.addEventListener("click", () => { first += PAGE; draw(); });
  headings.forEach((heading, column) => heading.addEventListener("click", () => sortBy(column)));
  addEventListener("beforeprint", () => draw(PRINTED));
  addEventListener("afterprint", () => draw());
  filter();
}

showPairs();
