import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { EmailKind, EmailValues, EmailVariables } from "../inputs/email-kinds";
import type { TimedBooking } from "./itinerary";

/** The person who hosts a community event. */
export interface EventHost {
  readonly id: string;
  /** Null if they have given none, or have deleted their account. */
  readonly name: string | null;
}

export interface OutgoingEmail<Variables extends EmailVariables = EmailVariables> {
  /** The tenant whose name, branding and wording it has. Left out for the installation's own. */
  readonly tenantId?: string;
  /** For a hosted event: the sender, in place of the tenant that sells it. */
  readonly host?: EventHost | null;
  readonly to: string;
  /** The reader's BCP 47 tag. If it is missing, or Foyer does not write its language, the tenant's applies. */
  readonly locale?: string | null;
  /** Set if it is about something that was paid for. E-mails that cost nothing are capped for each mailbox. */
  readonly paid?: boolean;
  /** Set if the address is known to be its reader's, which also lifts the cap. The caller's own always is. */
  readonly proved?: boolean;
  /** Set if staff asked for this very e-mail. It then goes even if the tenant has switched its kind off. */
  readonly requested?: boolean;
  readonly values: EmailValues<Variables>;
  /** Bookings to attach as a calendar file. A later e-mail with the same id updates or cancels the event. */
  readonly calendar?: readonly TimedBooking[];
}

export interface Mail {
  /** The e-mail leaves after the transaction commits, and never if it rolls back. Declare a kind with `defineEmail`. */
  send<Variables extends EmailVariables>(
    tx: Transaction,
    kind: EmailKind<Variables>,
    email: OutgoingEmail<NoInfer<Variables>>,
  ): Promise<void>;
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
  /** Writes or completes an entry. The caller and the request come from the context, and a transaction commits it. */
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
