// The script of a chart that is saved as a page. The build bundles it with vega-embed.

import embed from "vega-embed";

const holder = document.getElementById("chart") as HTMLElement;
const chart = JSON.parse(document.getElementById("specification")?.textContent ?? "");

// The menu's other entries open the specification as markup, or send it to a web site.
const actions = { export: true, source: false, compiled: false, editor: false };
const options = {
  mode: "vega-lite",
  renderer: "svg",
  actions,
  scaleFactor: { png: 3 },
  downloadFileName: "chart",
} as const;

embed(holder, chart, options).catch((error) => {
  holder.textContent = `The chart cannot be drawn: ${error.message}`;
});
