import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { dateTime, lower, minorUnits, uuid } from "../shapes";

const PolicyFields = graphql(`
  fragment Policy on CommercialPolicy {
    version isPlatformDefault serviceFeePercent serviceFeeFixed { amount } currency timezone effectiveFrom
    refundTerms { coolingOffDays rescheduleDays tiers { hoursAhead percent } }
    payoutTerms { frequency cutoffWeekday cutoffTime settlementDays minimum { amount } }
  }`);

const policyReply = z
  .object({
    tenant_id: uuid,
    version: z.string(),
    is_platform_default: z.boolean(),
    service_fee_percent: z.number(),
    service_fee_fixed_cents: z.int(),
    currency_code: z.string(),
    timezone: z.string(),
    effective_from: dateTime.nullable(),
    refund_windows: z.object({
      cooling_off_days: z.int(),
      reschedule_days: z.int(),
      tiers: z.array(z.object({ hours_ahead: z.int(), percent: z.int() })),
    }),
    payout: z.object({
      frequency: z.string(),
      cutoff_weekday: z.string(),
      cutoff_time: z.string(),
      settlement_days: z.int(),
      minimum_cents: z.int(),
    }),
  })
  .meta({ id: "CommercialPolicy" });

function presentPolicy(
  { refundTerms, payoutTerms, ...policy }: ResultOf<typeof PolicyFields>,
  tenantId: string,
): z.input<typeof policyReply> {
  return {
    tenant_id: lower(tenantId),
    version: policy.version,
    is_platform_default: policy.isPlatformDefault,
    service_fee_percent: policy.serviceFeePercent,
    service_fee_fixed_cents: policy.serviceFeeFixed.amount,
    currency_code: policy.currency,
    timezone: policy.timezone,
    effective_from: policy.effectiveFrom,
    refund_windows: {
      cooling_off_days: refundTerms.coolingOffDays,
      reschedule_days: refundTerms.rescheduleDays,
      tiers: refundTerms.tiers.map(({ hoursAhead, percent }) => ({ hours_ahead: hoursAhead, percent })),
    },
    payout: {
      frequency: payoutTerms.frequency,
      cutoff_weekday: payoutTerms.cutoffWeekday,
      cutoff_time: payoutTerms.cutoffTime,
      settlement_days: payoutTerms.settlementDays,
      minimum_cents: payoutTerms.minimum.amount,
    },
  };
}

export const policyRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/v1/tenants/{tenant_id}/commercial-policy",
    summary: "The commercial policy in force",
    operation: graphql(`query GetPolicy { commercialPolicy { ...Policy } }`, [PolicyFields]),
    reply: policyReply,
    present: ({ commercialPolicy }, { params }) => presentPolicy(commercialPolicy, params.tenant_id),
  }),
  route({
    method: "POST",
    path: "/v1/tenants/{tenant_id}/commercial-policy/versions",
    summary: "Add a version of the commercial policy",
    body: z.object({
      version: z.string(),
      service_fee_percent: z.number().describe("0 to 25."),
      service_fee_fixed_cents: minorUnits.describe("0 to 1,000."),
      currency_code: z.string().nullish(),
      timezone: z.string().nullish(),
      effective_from: dateTime.nullish(),
    }),
    example: { version: "summer", service_fee_percent: 8, service_fee_fixed_cents: 150 },
    operation: graphql(
      `mutation CreatePolicy($input: CreateCommercialPolicyInput!, $idempotencyKey: String) {
        createCommercialPolicy(input: $input, idempotencyKey: $idempotencyKey) { ...Policy }
      }`,
      [PolicyFields],
    ),
    variables: ({ body }) => ({
      input: {
        version: body.version,
        serviceFeePercent: body.service_fee_percent,
        serviceFeeFixed: body.service_fee_fixed_cents,
        currency: body.currency_code,
        timezone: body.timezone,
        effectiveFrom: body.effective_from,
      },
    }),
    statuses: [201],
    reply: policyReply,
    present: ({ createCommercialPolicy }, { params }) => presentPolicy(createCommercialPolicy, params.tenant_id),
  }),
];
