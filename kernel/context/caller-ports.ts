// The two ports that the kernel calls itself.
import type { Actor } from "../access/actor";
import type { Context } from "./context";
import type { Transaction } from "./transaction";

export interface Credentials {
  readonly token: string | null;
  readonly tenantId: string | null;
  /** The address that came with an order link, where the transport requires one. */
  readonly linkEmail?: string;
}

export interface Authenticator {
  /** Throws if a token is given and is not good. */
  authenticate(ctx: Context, credentials: Credentials): Promise<Actor>;
}

export interface AuditedMutation {
  /** The root field's name. */
  readonly operation: string;
  /** The label of its access rule. */
  readonly access: string;
}

export interface AuditRecord extends AuditedMutation {
  readonly id: string;
  /** Null for a platform admin who acts for no one tenant. */
  readonly tenantId: string | null;
  /** Set if the entry is to be kept only when the mutation has changed one of the tenant's rows. */
  readonly onlyWithChanges: boolean;
  /** Null if it succeeded. */
  readonly errorCode: string | null;
  readonly responseStatus: number | null;
}

/** The graph calls this for every mutation. A subgraph never needs to. */
export interface AuditLog {
  /** From here on, the rows that the transaction changes are logged under this entry, or under none. */
  noteChanges(tx: Transaction, entry: Pick<AuditRecord, "id" | "tenantId"> | null): void;
  /** Logs none of the rows that the work writes. For a mass of copies, where a row that is logged says what was copied. */
  leavingOut(tx: Transaction, work: () => Promise<void>): Promise<void>;
  /** Writes or completes an entry. The caller and the request come from the context, and a transaction commits it. */
  record(ctx: Context, record: AuditRecord): Promise<void>;
  setResponseStatus(ctx: Context, ids: readonly string[], status: number): Promise<void>;
}

declare module "./ports" {
  interface Ports {
    readonly authenticator: Authenticator;
    readonly auditLog: AuditLog;
  }
}
