"use strict";

async function showPlots() {
  for (const [number, holder] of document.querySelectorAll(".plot").entries()) {
    holder.id = `plot-${number}`;
    await Bokeh.embed.embed_item(JSON.parse(holder.firstElementChild.textContent), holder.id);
  }
  document.body.dataset.ready = "true";
}

showPlots();
