import type {
  Actor,
  Contact,
  Context,
  Role,
  RowRule,
  Scope,
  Source,
  TenantRow,
  Transaction,
  ViewName,
  WeeklyPeriod,
} from "#kernel";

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
  /** Whether those for whom staff or a token have booked get the e-mails about a booking's life. */
  readonly emailsStaffBookings: boolean;
  /** An address to tell of each paid order. */
  readonly salesEmail: string | null;
  readonly openingHours: readonly WeeklyPeriod[];
}

export interface Tenants {
  find(ctx: Context, id: string): Promise<TenantFacts | null>;
  /** The tenant that a public request is addressed to. */
  addressed(ctx: Context): Promise<TenantFacts | null>;
  /** For what is public across tenants: the id in the request's header, which may be no tenant's, or else its subdomain's. */
  namedId(ctx: Context): Promise<string | null>;
  /** For each of many earlier requests: the tenant that it named, else its host's, else the installation's only one. */
  addressees(ctx: Context, requests: readonly { tenantId: string | null; host: string }[]): Promise<(string | null)[]>;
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

export interface Renaming {
  readonly bookingIds: readonly string[];
  readonly formerNames: readonly string[];
  readonly name: string;
}

/** Details must already be validated, with the building blocks of `kernel/inputs/inputs.ts`. */
export interface Customers {
  find(ctx: Context, id: string): Promise<CustomerFacts | null>;
  /**
   * One of the caller's own tenant's customers, to book for. They cannot be erased until the transaction ends. Fails with
   * CUSTOMER_ERASED if they already are.
   */
  keep(tx: Transaction, id: string): Promise<CustomerFacts | null>;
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
  retireMistyped(tx: Transaction, id: string, mistyped: Contact, correctedTo?: string | null): Promise<void>;
  /**
   * Call it once these bookings, which had a deleted account's name, have another. A record that has that name and no
   * other booking follows them, until its next booking names it.
   */
  followUnnamed(tx: Transaction, id: string, renaming: Renaming): Promise<void>;
  /** Fails with EMAIL_TAKEN if the tenant already has the address. */
  create(tx: Transaction, tenantId: string, details: CustomerDetails): Promise<CustomerFacts>;
  /** Changes one of the caller's own tenant's customers. */
  update(tx: Transaction, id: string, changes: CustomerDetails): Promise<CustomerFacts>;
  /**
   * The view `identity.customer_directory`, for a list that must filter or sort by customer and by a module's own rows
   * in one statement. Its `searchText` is indexed for `andMatchesPerson`.
   */
  readonly directory: Source<CustomerFacts & { readonly searchText: string }>;
  /** The user who has proved to own a customer's address. */
  readonly theCustomer: RowRule<CustomerFacts>;
  /** The staff who may read a customer's record. */
  readonly readers: RowRule<TenantRow>;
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
  /** The name of an access token or an OAuth client. */
  tokenName(ctx: Context, id: string): Promise<string | null>;
  /** The tenant that sells the events of hosts who are nobody's staff. */
  communityTenantId(ctx: Context): Promise<string | null>;
}

/** A personal access token, an OAuth client or a staff member's calendar link. Each has a part of its maker's rights. */
export interface DelegatedRights {
  readonly tenantId: string;
  /** The person whose rights these are, however many tokens they passed through. */
  readonly userId: string;
  /** The token or client that handed them on. Null if the person did, or if it was not recorded. */
  readonly parentId: string | null;
  readonly role: Role;
  /** False when the person's role came from an outside issuer or platform rights, so there is no row to follow. */
  readonly followsMembership: boolean;
  readonly scopes: Scope[];
  /** Null if they need never end. */
  readonly expiresAt: Date | null;
}

export interface Delegation {
  /** All the caller's rights in the tenant, to be stored with a link and checked whenever it is used. */
  delegateAll(tx: Transaction, tenantId: string): Promise<DelegatedRights>;
  /** What stored rights amount to now, since they sink with their maker's. */
  actorOf(ctx: Context, rights: Omit<DelegatedRights, "parentId" | "expiresAt">): Promise<Actor>;
}

declare module "#kernel" {
  interface Ports {
    readonly tenants: Tenants;
    readonly customers: Customers;
    readonly people: People;
    readonly delegation: Delegation;
  }

  interface Hooks {
    /**
     * An updatable view of what a module has issued with `DelegatedRights`: their columns, `id`, `created_at` and
     * `revoked_at`. Its rows are narrowed and revoked with their makers' rights.
     */
    readonly delegates: ViewName;
    /** Whether anything belongs to a customer, whose record must then be kept. The bookings in `apartFrom` do not count. */
    customerIsInUse(ctx: Context, customer: CustomerFacts, apartFrom?: readonly string[]): Promise<boolean>;
    /** Staff are about to give a customer another address, whose owner will see the bookings. Throw to refuse. */
    customerReaddressing(tx: Transaction, customer: Pick<CustomerFacts, "id" | "tenantId">): Promise<void>;
    /**
     * A customer's name, address or phone number has changed. A booking that staff made for them by id was given no
     * contact, and has the record's. `formerName` tells whether a booking that staff typed is the same person's.
     */
    customerChanged(tx: Transaction, customer: CustomerFacts, formerName: string): Promise<void>;
    /** The tenant's zone is changing to this one. For what is scheduled by its wall clock. */
    tenantZoneChanged(tx: Transaction, tenantId: string, zone: string): Promise<void>;
    /** The tenant's opening hours, or their zone, have changed. Returns the ids of the bookings that they now rule out. */
    tenantHoursChanged(tx: Transaction, tenantId: string): Promise<readonly string[]>;
    /** A user is deleting their account. Remove what is theirs, and take their id off what stays. */
    userForgotten(tx: Transaction, userId: string, user: UserFacts): Promise<void>;
  }
}
