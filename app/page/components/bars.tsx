import type { VNode } from 'preact';
import { type Change, go } from '../state/address.js';
import { Link } from './parts.js';

export interface BarRow {
  label: string;
  /** Absent where no lines can be listed for the row. */
  to?: Change;
  size: number;
  figures: string[];
}

/** A table with a bar in each row, all of which opens the row's lines. */
export function Bars({ head, rows }: { head: string[]; rows: BarRow[] }): VNode {
  const largest = Math.max(...rows.map(({ size }) => size), Number.MIN_VALUE);
  return (
    <div class="wide">
      <table class="bars">
        <thead>
          <tr>
            {head.map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ label, to, size, figures }, row) => (
            <tr key={row} onClick={({ target }) => to && !(target as Element).closest('a') && go(to)}>
              <th scope="row">
                <span class="bar" style={{ width: `${Math.max(0, (100 * size) / largest)}%` }} />
                {to ? (
                  <Link to={to}>
                    <bdi>{label}</bdi>
                  </Link>
                ) : (
                  <bdi>{label}</bdi>
                )}
              </th>
              {figures.map((figure, i) => (
                <td key={head[i + 1]}>{figure}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
