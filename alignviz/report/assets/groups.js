"use strict";

function showGroups() {
  const PAGE = 20;
  const [data, search, count, back, forward, table] = ["group-data", "search", "count", "back", "forward", "group-table"]
    .map((id) => document.getElementById(id));
  const groups = JSON.parse(data.textContent);
  let first = 0;

  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const found = groups.filter(([name, members]) =>
      [name, ...members.map((member) => member[1])].some((text) => text.toLowerCase().includes(wanted)));
    table.tBodies[0].replaceChildren();
    for (const [name, members] of found.slice(first, first + PAGE)) {
      const row = table.tBodies[0].insertRow();
      const cells = [...table.tHead.rows[0].cells].map(() => row.insertCell());
      cells[0].textContent = name;
      for (const [network, text, chance] of members) {
        const line = cells[network + 1].appendChild(document.createElement(chance < 0.9 ? "mark" : "div"));
        line.textContent = chance < 0.9 ? `${text} ${chance.toFixed(2)}` : text;
      }
    }
    const last = Math.min(first + PAGE, found.length);
    count.textContent = found.length ? `${first + 1}–${last} of ${found.length.toLocaleString("en")} groups` : "No groups";
    [back.disabled, forward.disabled] = [first === 0, last === found.length];
  }

  search.addEventListener("input", () => { first = 0; draw(); });
  back.addEventListener("click", () => { first -= PAGE; draw(); });
  forward.addEventListener("click", () => { first += PAGE; draw(); });
  draw();
}

showGroups();
