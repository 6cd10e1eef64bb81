import { basisPointsOf, column, defineTable, type Money, type RowOf } from "#kernel";

export const Policies = defineTable("commerce.policies", {
  id: column.uuid(),
  tenantId: column.uuid(),
  version: column.text(),
  feeBasisPoints: column.integer(),
  fixedFee: column.bigint(),
  currency: column.text(),
  timezone: column.text(),
  effectiveFrom: column.datetime(),
  createdAt: column.datetime(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});
export type PolicyRow = RowOf<typeof Policies>;

export type Policy = Pick<PolicyRow, "version" | "feeBasisPoints" | "fixedFee" | "currency" | "timezone"> & {
  readonly effectiveFrom: Date | null;
};

export const PLATFORM_POLICY: Policy = {
  version: "platform_default_v1",
  feeBasisPoints: 1000,
  fixedFee: 200,
  currency: "BRL",
  timezone: "America/Sao_Paulo",
  effectiveFrom: null,
};

/** Published with every policy for the back office. Foyer itself makes no payouts. */
export const PAYOUT_TERMS = {
  frequency: "weekly",
  cutoffWeekday: "monday",
  cutoffTime: "23:59",
  settlementDays: 7,
  minimum: 10_000,
} as const;

/** The fixed part is an amount of the policy's currency, so it applies to no other. */
export function serviceFee(policy: Policy, subtotal: Money): number {
  return (
    basisPointsOf(subtotal.amount, policy.feeBasisPoints) +
    (subtotal.currency === policy.currency ? policy.fixedFee : 0)
  );
}
