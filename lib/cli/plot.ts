import type { Command } from "commander";
import { type Row, rowsOf, sweptColumns } from "../charts/rows.js";
import { typeOfColumn } from "../sweep/schema.js";
import { collect, columnNamed } from "./flags.js";
import { withExamples } from "./terminal.js";

interface PlotFlags {
  x?: string;
  y: string;
  series?: string;
  where?: string[];
  title?: string;
  logX?: boolean;
  logY?: boolean;
  out: string;
}

export function addPlot(program: Command): void {
  const command = program
    .command("plot")
    .description("chart a saved sweep")
    .argument("<table>", "a .csv or .parquet file from sweep")
    .option("--x <column>", "across (default: the parameter with the most values, or a scenario's label)")
    .option("--y <column>", "up", "capacity")
    .option("--series <column>", "one line for each value (default: the other swept parameter)")
    .option("--where <column=value>", "keep only these rows; may be repeated", collect)
    .option("--title <text>", "a heading")
    .option("--log-x", "a logarithmic x axis")
    .option("--log-y", "a logarithmic y axis")
    .requiredOption("--out <file>", ".svg, .png or .pdf")
    .action(plot);
  withExamples(command, [
    "plot study.csv --x p --y block-rate --series mu --out figure.pdf",
    "plot study.parquet --y throughput --where mu=2 --out figure.svg",
  ]);
}

async function plot(file: string, flags: PlotFlags): Promise<void> {
  const { lineChart, loadTable, saveChart } = await import("../index.js");
  const { checkChartSize } = await import("../charts/line-chart.js");
  const { polars } = await import("../sweep/polars.js");
  let table = await loadTable(file);
  const { columns } = table;
  for (const condition of flags.where ?? []) {
    const [, name, value] = /^(.+?)=(.*)$/s.exec(condition) ?? [];
    if (name === undefined) throw new TypeError(`--where takes COLUMN=VALUE; got "${condition}".`);
    const column = columnNamed(name, columns);
    const isNumeric = /real|integer/.test(typeOfColumn(column) ?? "");
    const pl = polars();
    table = table.filter(
      isNumeric ? pl.col(column).eq(Number(value)) : pl.col(column).cast(pl.String).eq(pl.lit(value)),
    );
    if (table.height === 0) throw new RangeError(`No row has ${condition}.`);
  }
  checkChartSize(table); // before its rows become objects

  const rows = rowsOf(table);
  const x = flags.x ? columnNamed(flags.x, columns) : defaultX(rows);
  const inferredSeries = typeOfColumn(x) ? sweptColumns(rows).find((name) => name !== x) : undefined;
  const repeats = new Set(rows.map((row) => row[x])).size < rows.length;
  const chart = lineChart(rows, {
    x,
    y: columnNamed(flags.y, columns),
    series: flags.series ? columnNamed(flags.series, columns) : repeats ? inferredSeries : undefined,
    title: flags.title,
    xScale: flags.logX ? "log" : "linear",
    yScale: flags.logY ? "log" : "linear",
  });
  await saveChart(chart, flags.out);
  console.error(`Saved ${flags.out}.`);
}

function defaultX(rows: readonly Row[]): string {
  const x = Object.keys(rows[0]).find((name) => !typeOfColumn(name)) ?? sweptColumns(rows)[0];
  if (x === undefined) throw new RangeError("No parameter varies in this table. Choose a column with --x.");
  return x;
}
