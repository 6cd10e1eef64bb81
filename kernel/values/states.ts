import { conflict } from "./errors";

/** The moves that a status may make, as a table. */
export class States<Status extends string> {
  constructor(
    private readonly subject: string,
    private readonly errorCode: string,
    private readonly moves: Readonly<Record<Status, readonly Status[]>>,
  ) {}

  allows(from: Status, to: Status): boolean {
    return this.moves[from].includes(to);
  }

  move(row: { status: Status }, to: Status): void {
    if (!this.allows(row.status, to)) {
      const message = `The ${this.subject} is ${row.status} and cannot become ${to}`;
      throw conflict(this.errorCode, message, { status: row.status });
    }
    row.status = to;
  }
}
