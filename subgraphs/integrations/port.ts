import type {
  Context,
  EmailKind,
  EmailValues,
  EmailVariables,
  PersonalSeller,
  TimedBooking,
  Transaction,
} from "#kernel";

export interface OutgoingEmail<Variables extends EmailVariables = EmailVariables> {
  /** The tenant whose name, branding and wording it has. Left out for the installation's own. */
  readonly tenantId?: string;
  /** For a hosted event: the sender, in place of the tenant that sells it. */
  readonly host?: PersonalSeller | null;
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

declare module "#kernel" {
  interface Ports {
    readonly mail: Mail;
    readonly rateTiers: RateTiers;
  }
}
