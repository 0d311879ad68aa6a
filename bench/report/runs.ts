/** Joins the findings of several runs of one mode: each figure becomes its median, with the range beside it. */
import { median } from '../measure/statistics.js';
import type { Cell, Figure, Findings, Table } from './findings.js';

function joinFigures(values: number[], unit = ''): Figure {
  return { value: median(values), unit, range: [Math.min(...values), Math.max(...values)] };
}

function joinCells(cells: Cell[]): Cell {
  const [first] = cells;
  if (typeof first === 'string') return first;
  const values = (cells as (number | Figure)[]).map((cell) => (typeof cell === 'number' ? cell : cell.value));
  return joinFigures(values, typeof first === 'number' ? '' : first.unit);
}

/** Rows are the same if their texts are, so one that only some runs have is kept. The note is the first run's. */
function joinTables(tables: Table[]): Table {
  const same = new Map<string, Cell[][]>();
  for (const { rows } of tables) {
    const seen: string[] = [];
    for (const row of rows) {
      const texts = JSON.stringify(row.map((cell) => (typeof cell === 'string' ? cell : 0)));
      const key = texts + seen.filter((other) => other === texts).length;
      seen.push(texts);
      same.set(key, [...(same.get(key) ?? []), row]);
    }
  }
  const rows = [...same.values()].map((all) => all[0].map((_, column) => joinCells(all.map((row) => row[column]))));
  return { ...tables[0], rows };
}

/** Its `data` is a list, with each run's. */
export function joinRuns(runs: Findings[]): Findings {
  const [{ tables, targets = [], charts = [] }] = runs;
  const across = (pick: (run: Findings) => number | undefined): number[] => runs.map((run) => Number(pick(run)));
  return {
    data: runs.map(({ data }) => data),
    tables: tables.map((_, i) => joinTables(runs.map((run) => run.tables[i]))),
    targets: targets.map((target, i) => {
      const { value, range } = joinFigures(across((run) => run.targets?.[i].measured));
      return { ...target, measured: value, range };
    }),
    charts: charts.map((chart, i) => ({
      ...chart,
      series: chart.series.map(({ name, values }, j) => ({
        name,
        values: values.map((_, k) => median(across((run) => run.charts?.[i].series[j].values[k]))),
      })),
    })),
  };
}
