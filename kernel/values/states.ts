import { conflict } from "./errors";
import type { Managed } from "./managed";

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

  require(status: Status, to: Status): void {
    if (!this.allows(status, to))
      throw conflict(this.errorCode, `The ${this.subject} is ${status} and cannot become ${to}`, { status });
  }

  move(row: Managed<{ status: Status }>, to: Status): void {
    this.require(row.status, to);
    row.status = to;
  }
}
