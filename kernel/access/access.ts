import { Failure, forbidden, notFound, unauthenticated } from "../values/errors";
import { type Actor, actsFor, hasScope, isAtLeast, tenantRequired } from "./actor";
import type { Role, Scope } from "./scopes";

/** Guards a query, mutation or subscription. */
export interface OperationRule {
  readonly guards: "operation";
  readonly label: string;
  /** Why the caller may not go on, or null if they may. */
  refusal(actor: Actor): Failure | null;
}

/** Guards the fields of one object. */
export interface RowRule<Row> {
  readonly guards: "row";
  readonly label: string;
  allows(actor: Actor, row: Row): boolean;
}

export interface TenantRow {
  readonly tenantId: string;
}

function operationRule(label: string, refusal: OperationRule["refusal"]): OperationRule {
  return { guards: "operation", label, refusal };
}

export function rowRule<Row>(label: string, allows: RowRule<Row>["allows"]): RowRule<Row> {
  return { guards: "row", label, allows };
}

function needsToken(): Failure {
  return unauthenticated("This needs a bearer token in the Authorization header");
}

function scopeRefusal(actor: Actor, scope: Scope): Failure | null {
  return hasScope(actor, scope) ? null : forbidden(`This needs a token with the scope ${scope}`);
}

export const anyone: OperationRule = operationRule("anyone", () => null);

/** Any user's token. Leave the scope out only where the answer is about the token itself. */
export function signedIn(scope?: Scope): OperationRule {
  return operationRule(scope ? `any user, with scope \`${scope}\`` : "any user", (actor) => {
    if (actor.userId === null) return needsToken();
    return scope ? scopeRefusal(actor, scope) : null;
  });
}

function roleRefusal(actor: Actor, role: Role): Failure | null {
  if (actor.credential === null) return needsToken();
  if (actor.role === null && actor.namedTenantId !== null) {
    return new Failure("forbidden", "TENANT_SCOPE_VIOLATION", "This token does not belong to that tenant");
  }
  if (actor.role === null && actor.memberships.size > 1) return tenantRequired();
  return isAtLeast(actor.role, role) ? null : forbidden(`This needs the role ${role} or above`);
}

export function staff(role: Role, scope: Scope = "*"): OperationRule {
  return operationRule(
    `${role} or above, with scope \`${scope}\``,
    (actor) => roleRefusal(actor, role) ?? scopeRefusal(actor, scope),
  );
}

/** As `staff`, where any one of several scopes will do. */
export function staffWithAny(role: Role, ...scopes: [Scope, ...Scope[]]): OperationRule {
  return {
    guards: "operation",
    label: `${role} or above, with scope ${scopes.map((scope) => `\`${scope}\``).join(" or ")}`,
    refusal: (actor) => staff(role, scopes.find((scope) => hasScope(actor, scope)) ?? scopes[0]).refusal(actor),
  };
}

/** For a list of mixed things, each of which is shown only to a caller with its own role and scope. */
export const anyStaff: OperationRule = operationRule("operator or above; each item needs its own scope", (actor) =>
  roleRefusal(actor, "operator"),
);

export const platformAdmin: OperationRule = operationRule("platform admins", (actor) => {
  if (actor.credential === null) return needsToken();
  return actor.platformAdmin ? scopeRefusal(actor, "*") : forbidden("This needs a platform admin");
});

/** Lets in whoever could be a buyer. The rule of each row then decides whose it is. */
export const buyers: OperationRule = operationRule("the buyer", (actor) => {
  if (actor.credential === null) return needsToken();
  return actor.orderId !== null || actor.email !== null
    ? null
    : forbidden("This needs the order's token, or a sign-in with its address");
});

export function buyerOr(staffRule: OperationRule): OperationRule {
  return operationRule(
    `the buyer, or ${staffRule.label}`,
    (actor) => buyers.refusal(actor) && staffRule.refusal(actor),
  );
}

/** Open to all, however the object is reached. */
export const everyone: RowRule<unknown> = rowRule("everyone", () => true);

/** For a value with no identity of its own: the field that returns it is its guard. */
export const withParent: RowRule<unknown> = rowRule("whoever may read the field that returns it", () => true);

/** Staff of the row's tenant who hold any one of the scopes. */
export function tenantStaff(role: Role, ...scopes: [Scope, ...Scope[]]): RowRule<TenantRow> {
  return rowRule(
    `its tenant's ${role} or above, with scope ${scopes.map((scope) => `\`${scope}\``).join(" or ")}`,
    (actor, row) =>
      isAtLeast(actor.role, role) && actsFor(actor, row.tenantId) && scopes.some((scope) => hasScope(actor, scope)),
  );
}

/** Whoever holds the order's link, or has proved to own the address it was bought under. */
export function theBuyer<Row>(
  orderOf: (row: Row) => string | null,
  emailOf: (row: Row) => string | null,
): RowRule<Row> {
  // A row with no order or no address must not match a caller who has none either.
  return rowRule(
    "the buyer",
    ({ orderId, email }, row) =>
      (orderId !== null && orderId === orderOf(row)) || (email !== null && email === emailOf(row)),
  );
}

export function either<A, B>(first: RowRule<A>, second: RowRule<B>): RowRule<A & B> {
  return rowRule(
    `${first.label}, or ${second.label}`,
    (actor, row) => first.allows(actor, row) || second.allows(actor, row),
  );
}

/** The row, or null if it is missing or not the caller's to see. */
export function ifVisible<Row>(actor: Actor, rule: RowRule<NoInfer<Row>>, row: Row | null): Row | null {
  return row !== null && rule.allows(actor, row) ? row : null;
}

/** Another tenant's row gets the same answer as a missing one, so ids cannot be probed. */
export function ownedOrNotFound<Row extends TenantRow>(actor: Actor, row: Row | null, what: string): Row {
  if (row === null || !actsFor(actor, row.tenantId)) throw notFound(what);
  return row;
}
