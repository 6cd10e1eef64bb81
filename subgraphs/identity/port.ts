import type { Actor, Contact, Context, Source, Sql, Transaction, WeeklyPeriod } from "#kernel";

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

export interface UserFacts {
  readonly id: string;
  readonly name: string | null;
  /** Proved or not. */
  readonly email: string | null;
  readonly emailProved: boolean;
}

export interface People {
  find(ctx: Context, id: string): Promise<UserFacts | null>;
  /** Throws if there is no such user. Their account cannot be deleted until the transaction ends. */
  keep(tx: Transaction, id: string): Promise<UserFacts>;
  /** For reading only: a condition that holds if the user exists and has proved no address. */
  isUnproved(userId: Sql): Sql;
  /** A query for one row that says who the caller is to a tenant: `user_email`, `token_kind` and `token_name`. */
  describeCaller(actor: Actor, tenantId: string | null): Sql;
  /** The tenant that sells the events of hosts who are nobody's staff. */
  communityTenantId(ctx: Context): Promise<string | null>;
}

declare module "#kernel" {
  interface Ports {
    readonly tenants: Tenants;
    readonly customers: Customers;
    readonly people: People;
  }

  interface Hooks {
    /**
     * A customer's name, address or phone number has changed. A booking that staff made for them by id was given no
     * contact, and has the record's. `formerName` tells whether a booking that staff typed is the same person's.
     */
    customerChanged(tx: Transaction, customer: CustomerFacts, formerName: string): Promise<void>;
    /** The tenant's zone is changing to this one. For what is scheduled by its wall clock. */
    tenantZoneChanged(tx: Transaction, tenantId: string, zone: string): Promise<void>;
    /** A user is deleting their account. Remove what is theirs, and take their id off what stays. */
    userForgotten(tx: Transaction, userId: string): Promise<void>;
  }
}
