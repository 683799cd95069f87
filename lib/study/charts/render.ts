import { buffer } from "node:stream/consumers";
import { Resvg } from "@resvg/resvg-js";
import { type Font, openSync } from "fontkit";
import * as vega from "vega";
import { compile } from "vega-lite";
import { requireLazily } from "../../files/package.js";
import { type Chart, FONT, INVISIBLE, themed } from "./theme.js";

/** This module loads vega, so it is only ever imported on demand. The font ships with us: output is the same anywhere. */

const FONT_FILES = {
  regular: requireLazily.resolve("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"),
  bold: requireLazily.resolve("dejavu-fonts-ttf/ttf/DejaVuSans-Bold.ttf"),
};
const fonts = { regular: openSync(FONT_FILES.regular) as Font, bold: openSync(FONT_FILES.bold) as Font };

/** For screens of high density. */
const PNG_ZOOM = 2;

// Without a canvas vega guesses the width of text, and then cuts labels that would have fitted.
const { textMetrics, resetSVGDefIds } = vega as unknown as {
  textMetrics: { width(item: { fontSize?: number; fontWeight?: string }, text: string): number };
  resetSVGDefIds(): void;
};
textMetrics.width = ({ fontSize = 11, fontWeight }, text) => {
  const font = fontWeight === "bold" ? fonts.bold : fonts.regular;
  return (font.layout(String(text ?? "")).advanceWidth * fontSize) / font.unitsPerEm;
};

export async function toSvg(chart: Chart): Promise<string> {
  resetSVGDefIds();
  const view = new vega.View(vega.parse(compile(themed(structuredClone(chart))).spec), { renderer: "none" });
  const svg = await view.toSVG().finally(() => view.finalize());
  return svg.replaceAll(INVISIBLE, "").replace(/(?![\t\n\r])\p{Cc}/gu, ""); // XML cannot hold control characters, which a label may
}

export function toPng(svg: string): { png: Buffer; width: number; height: number } {
  const font = { fontFiles: Object.values(FONT_FILES), loadSystemFonts: false, defaultFontFamily: FONT };
  const image = new Resvg(svg, { font, fitTo: { mode: "zoom", value: PNG_ZOOM } }).render();
  return { png: image.asPng(), width: image.width / PNG_ZOOM, height: image.height / PNG_ZOOM };
}

/** One page the size of the chart, with vector graphics and the font embedded. */
export async function toPdf(svg: string): Promise<Buffer> {
  const [{ default: PDFDocument }, { default: drawSvg }] = await Promise.all([
    import("pdfkit"),
    import("svg-to-pdfkit"),
  ]);
  const { width, height } = new Resvg(svg, { font: { loadSystemFonts: false } });
  const pdf = new PDFDocument({ size: [width, height], margin: 0, font: FONT_FILES.regular });
  for (const [name, file] of Object.entries(FONT_FILES)) pdf.registerFont(name, file);
  drawSvg(pdf, svg, 0, 0, { assumePt: true, fontCallback: (_family, bold) => (bold ? "bold" : "regular") });
  pdf.end();
  return buffer(pdf);
}
