import {
  type Actor,
  actsFor,
  type Context,
  either,
  isAtLeast,
  notFound,
  type OperationRule,
  type RowRule,
  rowRule,
  staff,
  type TenantRow,
  tenantStaff,
} from "#kernel";
import type { TenantFacts } from "../identity/port";

/** Customers too. What they reach is then narrowed to their own. */
export const readAsMember: OperationRule = staff("customer", "appointments.read");
export const writeAsMember: OperationRule = staff("customer", "appointments.write");
export const readAsStaff: OperationRule = staff("staff", "appointments.read");
export const writeAsStaff: OperationRule = staff("staff", "appointments.write");
export const manageOffer: OperationRule = staff("manager", "appointments.write");

export const frontDesk: RowRule<TenantRow> = tenantStaff("staff", "appointments.read", "appointments.write");

export function isStaffOf(actor: Actor, tenantId: string): boolean {
  return isAtLeast(actor.role, "staff") && actsFor(actor, tenantId);
}

interface OfferRow extends TenantRow {
  readonly active: boolean;
  /** Set when it is reached through an appointment, which still shows what has since been retired. */
  readonly booked?: boolean;
}

export const offerVisibility: RowRule<OfferRow> = either(
  rowRule<OfferRow>("everyone while it is active", (_actor, row) => row.active || row.booked === true),
  frontDesk,
);

export async function tenantOf(ctx: Context, tenantId: string): Promise<TenantFacts> {
  const tenant = await ctx.ports.tenants.find(ctx, tenantId);
  if (!tenant) throw notFound("Tenant");
  return tenant;
}

export async function addressedTenant(ctx: Context): Promise<TenantFacts> {
  const tenant = await ctx.ports.tenants.addressed(ctx);
  if (!tenant) throw notFound("Tenant");
  return tenant;
}
