import type { Actor } from "../access/actor";
import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";
import type { Contact } from "../database/contact";
import type { Source } from "../database/table";
import type { WeeklyPeriod } from "../inputs/opening-hours";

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

export type TenantStatus = "active" | "inactive" | "suspended";

export interface TenantFacts {
  readonly id: string;
  readonly name: string;
  readonly timezone: string;
  /** A BCP 47 tag, for readers who have given none. */
  readonly locale: string;
  readonly logoUrl: string | null;
  readonly primaryColor: string;
  /** Its contact address, to which replies go. */
  readonly email: string | null;
  /** Whether e-mails that its staff cause are spared the cap on those that cost nothing. */
  readonly trustedSender: boolean;
  readonly sandbox: boolean;
  /** Until how many hours before its start a buyer can cancel a tour or an appointment for a full refund. */
  readonly freeCancellationHours: number;
  readonly status: TenantStatus;
  /** Of new services that name none. */
  readonly currency: string;
  readonly noShowFeeBasisPoints: number;
  readonly openingHours: readonly WeeklyPeriod[];
}

export interface Tenants {
  find(ctx: Context, id: string): Promise<TenantFacts | null>;
  /** The tenant that a public request is addressed to. */
  addressed(ctx: Context): Promise<TenantFacts | null>;
  /** For what is public across tenants: the id in the request's header, which may be no tenant's, or else its subdomain's. */
  namedId(ctx: Context): Promise<string | null>;
}

/** What is scheduled by the tenant's wall clock. */
export interface TourDepartures {
  /** The tenant's zone is changing to this one. */
  followZone(tx: Transaction, tenantId: string, zone: string): Promise<void>;
}

export interface Person {
  readonly name: string;
  readonly email: string;
}

/** Give either `name`, or `firstName` with any `lastName`. */
export interface CustomerDetails {
  readonly name?: string;
  readonly firstName?: string;
  readonly lastName?: string | null;
  readonly email?: string | null;
  readonly phone?: string | null;
  readonly dateOfBirth?: string | null;
}

export interface CustomerFacts {
  readonly id: string;
  readonly number: number;
  readonly tenantId: string;
  readonly name: string;
  readonly firstName: string;
  readonly lastName: string | null;
  readonly email: string | null;
  /** What to compare an address with. It differs from `email` only if 0.1.0 stored that in another spelling. */
  readonly mailbox: string | null;
  readonly phone: string | null;
  readonly dateOfBirth: string | null;
  /** False once retired. Lists leave them out. */
  readonly active: boolean;
  readonly createdAt: Date;
  readonly updatedAt: Date;
}

/** Details must already be validated, with the building blocks of `kernel/inputs/inputs.ts`. */
export interface Customers {
  find(ctx: Context, id: string): Promise<CustomerFacts | null>;
  /**
   * The id of the tenant's oldest record for this address, or of a new one. A retired one is brought back. `provisional`
   * is for details that cost their sender nothing to give: the first other booking replaces them. No others are overwritten.
   */
  findOrCreate(
    tx: Transaction,
    tenantId: string,
    details: CustomerDetails,
    options?: { provisional: boolean },
  ): Promise<string>;
  /**
   * Call it once a booking with a mistyped address has moved to another customer. A record that holds nothing but that
   * contact is retired and loses the address, so that the address's owner cannot read it.
   */
  retireMistyped(tx: Transaction, id: string, mistyped: Contact): Promise<void>;
  /** Fails with EMAIL_TAKEN if the tenant already has the address. */
  create(tx: Transaction, tenantId: string, details: CustomerDetails): Promise<CustomerFacts>;
  /** Changes one of the caller's own tenant's customers. */
  update(tx: Transaction, id: string, changes: CustomerDetails): Promise<CustomerFacts>;
  /**
   * For reading only, where a list must filter or sort by customer and by a domain's own rows in one statement.
   * Its `searchText` column is indexed for `andMatchesPerson`.
   */
  readonly source: Source<CustomerFacts & { readonly searchText: string }>;
}

/** A domain whose staff can book for a customer by id. Such a booking was given no contact, and has the record's. */
export interface BookingsByCustomer {
  /**
   * The customer's name, address or phone number has changed. `formerName` tells whether a booking that staff typed is
   * the same person's.
   */
  followCustomer(tx: Transaction, customer: CustomerFacts, formerName: string): Promise<void>;
}
