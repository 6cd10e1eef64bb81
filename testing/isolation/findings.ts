export interface Finding {
  /** `leak`: an outsider learned or changed something. `untried`: the sweep could not tell, which also fails it. */
  readonly kind: "leak" | "untried";
  /** Such as `Query.bikes`, `Bike.notes` or the table `bikes.rentals`. */
  readonly place: string;
  readonly message: string;
}

export interface IsolationReport {
  readonly findings: readonly Finding[];
  /** The operations and entity fields that were tried. */
  readonly tried: readonly string[];
  /** Those that declare themselves open to anyone or any user, which the sweep takes at their word. */
  readonly open: readonly string[];
}

export class IsolationError extends Error {
  constructor(readonly findings: readonly Finding[]) {
    const lines = findings.map(({ kind, place, message }) => `  ${kind}: ${place}: ${message}`);
    super(["The isolation sweep failed:", ...lines].join("\n"));
    this.name = "IsolationError";
  }
}

/** Keeps the first finding of each kind in each place, as one fault shows on many rows. */
export class Findings {
  readonly tried = new Set<string>();
  readonly open = new Set<string>();
  private readonly found = new Map<string, Finding>();

  add(kind: Finding["kind"], place: string, message: string): void {
    if (!this.found.has(`${kind} ${place}`)) this.found.set(`${kind} ${place}`, { kind, place, message });
  }

  report(mayBeUntried: readonly string[]): IsolationReport {
    return {
      findings: [...this.found.values()]
        .filter(({ kind, place }) => kind === "leak" || !mayBeUntried.includes(place))
        .sort((first, second) => first.kind.localeCompare(second.kind)),
      tried: [...this.tried].sort(),
      open: [...this.open].sort(),
    };
  }
}
