import type { Actor } from "./actor";
import type { Context } from "./context";
import type { Transaction } from "./database/transaction";

// How one subgraph asks another to act. A method that takes a Transaction commits with its caller.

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

export interface TenantFacts {
  readonly id: string;
  readonly name: string;
  readonly sandbox: boolean;
}

export interface Tenants {
  find(ctx: Context, id: string): Promise<TenantFacts | null>;
  /** The tenant that a public request is addressed to. */
  addressed(ctx: Context): Promise<TenantFacts | null>;
}

export interface Person {
  readonly name: string;
  readonly email: string;
}

export interface Customers {
  /** The id of the tenant's record for this address. An existing record is never overwritten. */
  findOrCreate(tx: Transaction, tenantId: string, person: Person): Promise<string>;
}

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

export interface Orders {
  /** The order that a link's token opens, or null if the token is not a good order token. */
  openLink(ctx: Context, token: string, email?: string): Promise<string | null>;
  /** Cancels an unpaid order and releases what it holds. */
  cancel(tx: Transaction, orderId: string): Promise<void>;
}

export interface SalesTerms {
  defaults(ctx: Context, tenantId: string): Promise<{ currency: string; timezone: string }>;
}

export interface HoldFacts {
  readonly tenantId: string;
  /** Whether confirming it now would succeed. */
  readonly live: boolean;
}

export interface SeatDetail {
  readonly seatId: string;
  readonly sessionId: string;
  readonly sector: string;
  readonly row: string;
  readonly number: number;
}

export interface PricedLine {
  /** Chosen by the inventory. It names the line in the order, and what is issued for it. */
  readonly id: string;
  readonly description: string;
  readonly amount: number;
  readonly seat: SeatDetail | null;
}

export interface PricedHold {
  readonly currency: string;
  readonly expiresAt: Date;
  readonly lines: readonly PricedLine[];
}

/** What a refund rule needs to know about a sold line. */
export interface SoldLine {
  readonly id: string;
  readonly used: boolean;
  readonly startsAt: Date;
  readonly calledOff: boolean;
  /** When the start was last moved, if it differs from the one that was sold. */
  readonly rescheduledAt: Date | null;
}

/** Stock that commerce can sell. Callers lock the order first; the inventory then locks its own rows. */
export interface Inventory {
  findHold(ctx: Context, holdId: string): Promise<HoldFacts | null>;
  /** Binds the hold to its one order and prices it. Throws if it has lapsed or is already bound. */
  price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold>;
  /** Turns held stock into sold stock. Returns false, having sold nothing, if any of it is gone. */
  confirm(tx: Transaction, holdId: string, buyer: Person): Promise<boolean>;
  release(tx: Transaction, holdId: string): Promise<void>;
  /** Locks the lines against use until the transaction ends. */
  inspect(tx: Transaction, lineIds: readonly string[]): Promise<SoldLine[]>;
  /** Voids sold lines and puts their stock back on sale. */
  takeBack(tx: Transaction, lineIds: readonly string[]): Promise<void>;
}

export type InventoryKind = "seat";

export interface Ports {
  readonly authenticator: Authenticator;
  readonly tenants: Tenants;
  readonly customers: Customers;
  readonly mail: Mail;
  readonly orders: Orders;
  readonly salesTerms: SalesTerms;
  readonly inventories: Readonly<Record<InventoryKind, Inventory>>;
}
