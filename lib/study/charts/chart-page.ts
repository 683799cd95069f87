import { readFile } from "node:fs/promises";
import { escapeHtml } from "../../files/html.js";
import { type Chart, headingText, themedForScreen } from "./theme.js";

/** One HTML page that draws the chart, and needs no network. */
export async function pageOf(chart: Chart): Promise<string> {
  const script = await readFile(new URL("./browser/page.js", import.meta.url), "utf8");
  // With no "<" in it, a user's text cannot end the element.
  const specification = JSON.stringify(themedForScreen(chart)).replaceAll("<", "\\u003c");
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(headingText(chart) ?? "Chart")}</title>
<link rel="icon" href="data:,">
<style>body { margin: 2rem; font-family: sans-serif } #chart summary { opacity: 1 }</style>
</head>
<body>
<div id="chart"></div>
<script type="application/json" id="specification">${specification}</script>
<script>${script}</script>
</body>
</html>
`;
}
