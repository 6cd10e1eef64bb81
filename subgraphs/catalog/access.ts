import {
  type Audience,
  either,
  type OperationRule,
  type RowRule,
  rowRule,
  staff,
  type TenantRow,
  tenantStaff,
} from "#kernel";

export const readCatalogue: OperationRule = staff("staff", "catalog.read");
export const writeCatalogue: OperationRule = staff("manager", "catalog.write");
export const readOperations: OperationRule = staff("staff", "tours.read");
export const writeOperations: OperationRule = staff("manager", "tours.write");
export const manageSigningKeys: OperationRule = staff("admin", "tours.write");
export const sendEvents: OperationRule = staff("operator", "ingest.write");

export const followEvents: OperationRule = {
  guards: "operation",
  label: `${sendEvents.label}, or ${readOperations.label}`,
  refusal: (actor) => readOperations.refusal(actor) && sendEvents.refusal(actor),
};

/** Who sees drafts and inactive tours. */
export const editors: RowRule<TenantRow> = tenantStaff("staff", "catalog.read", "catalog.write");
export const dispatchers: RowRule<TenantRow> = tenantStaff("staff", "tours.read", "tours.write");
export const planners: RowRule<TenantRow> = tenantStaff(
  "staff",
  "catalog.read",
  "catalog.write",
  "tours.read",
  "tours.write",
);
export const eventReaders: RowRule<TenantRow> = either(tenantStaff("operator", "ingest.write"), dispatchers);

export const tourVisibility: RowRule<TenantRow & { isActive: boolean }> = either(
  rowRule<{ isActive: boolean }>("everyone while it is active", (_actor, tour) => tour.isActive),
  editors,
);

export const OPERATIONS_AUDIENCE: Audience = { role: "staff", scope: "tours.read" };
