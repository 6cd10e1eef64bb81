import type { ReactElement, ReactNode } from "react";
import { words } from "../format";

interface Titled {
  readonly title: string;
  readonly note?: ReactNode;
  readonly actions?: ReactNode;
  readonly children: ReactNode;
}

export function Screen({ title, note, actions, children }: Titled): ReactElement {
  return (
    <>
      <header className="heading">
        <div>
          <h1>{title}</h1>
          {note && <p className="muted">{note}</p>}
        </div>
        {actions && <div className="actions">{actions}</div>}
      </header>
      {children}
    </>
  );
}

export function Card({ title, note, actions, children }: Titled): ReactElement {
  return (
    <section className="card" aria-label={title}>
      <header className="heading">
        <div>
          <h2>{title}</h2>
          {note && <p className="muted">{note}</p>}
        </div>
        {actions && <div className="actions">{actions}</div>}
      </header>
      {children}
    </section>
  );
}

const TONES: Readonly<Record<string, readonly string[]>> = {
  good: ["ACTIVE", "CLEAN", "COMPLETED", "CONFIRMED", "DELIVERED", "DONE", "INSPECTED", "READY", "SUCCEEDED"],
  warn: ["ATTENTION", "DIRTY", "PAUSED", "PENDING", "SANDBOX"],
  bad: ["DEAD", "FAILED", "NO_SHOW", "OUT_OF_ORDER", "OVERBOOKED"],
};

export function Badge({ status }: { status: string }): ReactElement {
  const tone = Object.keys(TONES).find((name) => TONES[name]?.includes(status)) ?? "";
  return <span className={`badge ${tone}`}>{words(status)}</span>;
}

export function Figures({ figures }: { figures: Readonly<Record<string, string | number>> }): ReactElement {
  return (
    <dl className="figures">
      {Object.entries(figures).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}
