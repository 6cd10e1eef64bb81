import type { Sql } from "sql-template-tag";
import type { Actor } from "../access/actor";
import type { Context } from "../context/context";
import type { Transaction } from "../context/transaction";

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

export interface SocialGraph {
  /** For reading only: a condition that holds if the two users follow each other. */
  areFriends(first: Sql, second: Sql): Sql;
  forgetUser(tx: Transaction, userId: string): Promise<void>;
}

export interface CommunityEvents {
  /** Whether there is such an event, of either kind, and the caller may see it. Look-ups are batched. */
  isVisible(ctx: Context, eventId: string): Promise<boolean>;
  /** None if there is no such event that the caller may see. */
  ticketTypeIdsOf(ctx: Context, eventId: string): Promise<string[]>;
  eventIdOf(ctx: Context, ticketTypeId: string): Promise<string | null>;
  forgetUser(tx: Transaction, userId: string): Promise<void>;
}

export interface CommunityPorts {
  readonly people: People;
  readonly socialGraph: SocialGraph;
  readonly communityEvents: CommunityEvents;
}
