import type { Context } from "../context";
import type { Transaction } from "../database/transaction";

export interface Letter {
  /** The tenant on whose behalf it is sent, if any. */
  readonly tenantId?: string;
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  /** For one that a person is waiting for, or that soon expires. It does not queue behind other mail. */
  readonly urgent?: boolean;
}

export interface Mail {
  /** The letter leaves after the transaction commits, and never if it rolls back. */
  send(tx: Transaction, letter: Letter): Promise<void>;
}

export interface AuditedMutation {
  /** The root field's name. */
  readonly operation: string;
  /** The label of its access rule. */
  readonly access: string;
}

export interface AuditRecord extends AuditedMutation {
  readonly id: string;
  /** Null if it succeeded. */
  readonly errorCode: string | null;
  readonly responseStatus: number | null;
}

/** The graph calls this for every mutation. A subgraph never needs to. */
export interface AuditLog {
  /** The caller and the request come from the context. In a transaction, the entry commits with it. */
  record(ctx: Context, record: AuditRecord): Promise<void>;
  setResponseStatus(ctx: Context, ids: readonly string[], status: number): Promise<void>;
}

export interface RateAllowance {
  /** Requests in 10 seconds. */
  readonly burst: number;
  /** Requests in a minute. */
  readonly sustained: number;
}

export interface RateTiers {
  /** The installation's default, for a caller who acts for no tenant. */
  allowanceOf(ctx: Context, tenantId: string | null): Promise<RateAllowance>;
}
