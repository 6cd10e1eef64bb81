import type { Transaction } from "../database/transaction";

export interface Letter {
  /** The tenant on whose behalf it is sent, if any. */
  readonly tenantId?: string;
  readonly to: string;
  readonly subject: string;
  readonly text: string;
}

export interface Mail {
  /** The letter leaves after the transaction commits, and never if it rolls back. */
  send(tx: Transaction, letter: Letter): Promise<void>;
}
