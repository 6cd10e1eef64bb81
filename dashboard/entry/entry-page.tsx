import type { ReactElement, ReactNode } from "react";

/** The frame of everything that comes before a tenant is open. */
export function EntryPage({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <main className="entry">
      <p className="brand">Foyer</p>
      <div className="card stack">
        <h1>{title}</h1>
        {children}
      </div>
    </main>
  );
}
