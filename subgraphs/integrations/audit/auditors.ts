import { type OperationRule, platformAdmin, staff } from "#kernel";

const auditors = staff("admin", "audit.read");

/** A platform admin who names no tenant reads beyond any one, and so needs every scope. */
export const readLog: OperationRule = {
  ...auditors,
  refusal: (actor) => (actor.platformAdmin && actor.tenantId === null ? platformAdmin : auditors).refusal(actor),
};
