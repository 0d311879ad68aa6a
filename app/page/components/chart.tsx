import { BarController, BarElement, CategoryScale, Chart, LinearScale, Tooltip } from 'chart.js';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { go } from '../state/address.js';
import type { BarRow } from './bars.js';

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip);

/** The table beside it has the same figures and links, for those who cannot see or point at it. */
export function ColumnChart({ rows, title }: { rows: BarRow[]; title: string }): VNode {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const { color, accentColor, outlineColor } = getComputedStyle(element);
    const chart = new Chart(element, {
      type: 'bar',
      data: {
        labels: rows.map(({ label }) => label),
        datasets: [
          { label: title, data: rows.map(({ size }) => size), backgroundColor: accentColor, maxBarThickness: 64 },
        ],
      },
      options: {
        animation: false,
        maintainAspectRatio: false,
        locale: 'en-US',
        interaction: { mode: 'index', intersect: false },
        scales: {
          x: {
            grid: { display: false },
            ticks: { color, display: rows.length < 12 || rows.every(({ label }) => label.length < 12) },
          },
          y: { grid: { color: outlineColor }, ticks: { color }, title: { display: true, text: title, color } },
        },
        onClick(_, [column]) {
          const to = column && rows[column.index].to;
          // The chart is still at work on this event, and must not be destroyed under it.
          if (to) setTimeout(go, 0, to);
        },
      },
    });
    return () => chart.destroy();
  }, [JSON.stringify(rows), title]);
  return (
    <div class="chart">
      <canvas ref={canvas} role="img" aria-label={`A chart of the table below: ${title}`} />
    </div>
  );
}
