import sql, { type Sql } from "sql-template-tag";
import { SECOND } from "../values/clock";
import { writeRefusalIn } from "./unavailable";

/** A nearly full disk takes some writes and refuses others, so one success soon after proves little. */
const DOUBT = 5 * SECOND;
/** Takes about a megabyte of new space, and gives it back. */
const TRIAL_WRITE = sql`create temporary table foyer_trial on commit drop as select generate_series(1, 30000)`;

/** Remembers that the database refused a write, until a trial write shows that it takes them again. */
export class WriteHealth {
  private refusal: { readonly reason: string; readonly at: number } | null = null;
  private trial: Promise<unknown> | null = null;

  constructor(private readonly run: (query: Sql) => Promise<unknown>) {}

  note(error: unknown): void {
    const reason = writeRefusalIn(error);
    if (reason) this.refusal = { reason, at: performance.now() };
  }

  /** Why the process is not ready, or null. It never waits: a trial that it starts counts for the next caller. */
  trouble(): string | null {
    const { refusal } = this;
    if (refusal && performance.now() - refusal.at >= DOUBT) {
      this.trial ??= this.run(TRIAL_WRITE)
        // Another refusal has been noted by now. Any other failure says nothing against writing.
        .catch(() => {})
        .then(() => {
          if (this.refusal === refusal) this.refusal = null;
          this.trial = null;
        });
    }
    return refusal?.reason ?? null;
  }
}
