import { type ReactElement, type ReactNode, useState } from "react";
import { Empty } from "./states";

interface TableProps<Row> {
  readonly rows: readonly Row[];
  /** Each column's cell, by its heading. */
  readonly columns: Readonly<Record<string, (row: Row) => ReactNode>>;
  readonly actions?: (row: Row) => ReactNode;
  readonly empty: string;
}

/** On a phone each row becomes a block, with the headings beside the values. */
export function Table<Row extends { readonly id: string }>({
  rows,
  columns,
  actions,
  empty,
}: TableProps<Row>): ReactElement {
  if (rows.length === 0) return <Empty>{empty}</Empty>;
  return (
    <table className="rows">
      <thead>
        <tr>
          {Object.keys(columns).map((heading) => (
            <th key={heading} scope="col">
              {heading}
            </th>
          ))}
          {actions && (
            <th scope="col">
              <span className="unseen">Actions</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {rows.map((row) => (
          <tr key={row.id}>
            {Object.entries(columns).map(([heading, cell]) => (
              <td key={heading} data-heading={heading}>
                <div>{cell(row) ?? "–"}</div>
              </td>
            ))}
            {actions && (
              <td>
                <div className="actions">{actions(row)}</div>
              </td>
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

export interface Pages {
  readonly after: string | undefined;
  readonly trail: readonly string[];
  go(trail: readonly string[]): void;
}

/** The cursors that lead to the page in view. It returns to the first page when the filter changes. */
export function usePages(filter = ""): Pages {
  const [place, setPlace] = useState<{ filter: string; trail: readonly string[] }>({ filter, trail: [] });
  const trail = place.filter === filter ? place.trail : [];
  return { after: trail.at(-1), trail, go: (next) => setPlace({ filter, trail: next }) };
}

export function Pager({
  pages: { trail, go },
  info,
}: {
  pages: Pages;
  info: { hasNextPage: boolean; endCursor: string | null };
}): ReactElement | null {
  if (trail.length === 0 && !info.hasNextPage) return null;
  return (
    <div className="actions pager">
      <span className="muted">Page {trail.length + 1}</span>
      <button type="button" disabled={trail.length === 0} onClick={() => go(trail.slice(0, -1))}>
        Previous
      </button>
      <button type="button" disabled={!info.hasNextPage} onClick={() => go([...trail, info.endCursor ?? ""])}>
        Next
      </button>
    </div>
  );
}
