/** Never made. Its private field cannot be forged, and a copy made with `...` loses it. */
export declare class InUnitOfWork {
  /** Named for the compiler's message about a row that lacks it. */
  private readonly comesFromTxLockOrInsert: true;
}

/** A row that its transaction has inserted or locked. Assign to it, and the change is saved. Every other row is read-only. */
export type Managed<Row> = { -readonly [Property in keyof Row]: Row[Property] } & InUnitOfWork;
