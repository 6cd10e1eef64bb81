import type { ResultOf, VariablesOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, dateTime, lower, uuid } from "../shapes";
import { TENANT } from "./dialect";
import { listReply, pageQuery, pageVariables, presentList } from "./lists";
import { queryFlag } from "./query-shapes";
import { affectedBookings } from "./resource-shapes";
import {
  fromCustomValues,
  hoursBody,
  hoursReply,
  PeriodFields,
  presentHours,
  SETUP_STEPS,
  toCustomValues,
} from "./value-shapes";

const STATUSES = ["active", "inactive", "suspended"] as const;

const TenantFields = graphql(
  `fragment BusinessFields on Tenant {
    id slug name description timezone logoUrl primaryColor status createdAt updatedAt
    currency noShowFeePercent freeCancellationHours openingHours { ...WeeklyPeriodFields } customSettings { key json }
  }`,
  [PeriodFields],
);

const tenantReply = z
  .object({
    id: uuid,
    slug: z.string(),
    name: z.string(),
    description: z.string().optional(),
    timezone: z.string(),
    logo_url: z.string().optional(),
    primary_color: z.string(),
    settings: z
      .object({
        currency: z.string(),
        no_show_fee_percent: z.number(),
        free_cancellation_hours: z.int(),
        business_hours: hoursReply,
      })
      .catchall(z.unknown()),
    status: z.enum(STATUSES),
    created_at: dateTime,
    updated_at: dateTime,
  })
  .meta({ id: "AppointmentsTenant" });

function presentTenant(tenant: ResultOf<typeof TenantFields>): z.input<typeof tenantReply> {
  return {
    id: tenant.id,
    slug: tenant.slug,
    name: tenant.name,
    description: tenant.description ?? undefined,
    timezone: tenant.timezone,
    logo_url: tenant.logoUrl ?? undefined,
    primary_color: tenant.primaryColor,
    settings: {
      ...fromCustomValues(tenant.customSettings),
      currency: tenant.currency,
      no_show_fee_percent: tenant.noShowFeePercent,
      free_cancellation_hours: tenant.freeCancellationHours,
      business_hours: presentHours(tenant.openingHours),
    },
    status: lower(tenant.status),
    created_at: tenant.createdAt,
    updated_at: tenant.updatedAt,
  };
}

const tenantBody = z.object({
  name: z.string().nullish(),
  description: z.string().nullish(),
  timezone: z.string().nullish(),
  primary_color: z.string().nullish(),
  logo_url: z.string().nullish(),
  settings: z
    .looseObject({
      currency: z.string().nullish(),
      no_show_fee_percent: z.number().nullish(),
      free_cancellation_hours: z.number().nullish(),
      business_hours: hoursBody.nullish(),
    })
    .nullish()
    .describe("Merged key by key. Other keys are kept for your own use; null removes one."),
});

/** Null leaves any other field as it is. */
const CLEARABLE = ["description", "logo_url"];

const fieldNames = {
  currency: "settings.currency",
  noShowFeePercent: "settings.no_show_fee_percent",
  freeCancellationHours: "settings.free_cancellation_hours",
  openingHours: "settings.business_hours",
  customSettings: "settings",
};

const UpdateTenant = graphql(
  `mutation UpdateTenant($input: UpdateTenantInput!, $idempotencyKey: String!) {
    updateTenant(input: $input, idempotencyKey: $idempotencyKey) { ...BusinessFields affectedBookingIds }
  }`,
  [TenantFields],
);

function tenantInput({
  name,
  description,
  timezone,
  primary_color,
  logo_url,
  settings,
}: z.output<typeof tenantBody>): VariablesOf<typeof UpdateTenant>["input"] {
  const { currency, no_show_fee_percent, free_cancellation_hours, business_hours, ...custom } = settings ?? {};
  return {
    name,
    description,
    timezone,
    primaryColor: primary_color,
    logoUrl: logo_url,
    currency,
    noShowFeePercent: no_show_fee_percent,
    freeCancellationHours: free_cancellation_hours,
    openingHours: business_hours,
    customSettings: toCustomValues(custom),
  };
}

export const tenantRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/tenants",
    summary: "The caller's tenants, oldest first",
    query: pageQuery.extend({ include_inactive: queryFlag.optional() }),
    operation: graphql(
      `query ListTenants($first: Int, $skip: Int, $includeInactive: Boolean) {
        myTenants(first: $first, skip: $skip, includeInactive: $includeInactive) { totalCount nodes { ...BusinessFields } }
      }`,
      [TenantFields],
    ),
    variables: ({ query }) => ({ ...pageVariables(query), includeInactive: query.include_inactive }),
    reply: listReply("tenants", tenantReply),
    present: ({ myTenants }, { query }) => presentList("tenants", myTenants, query, presentTenant),
  }),
  route({
    method: "POST",
    path: "/api/v1/tenants",
    summary: "Create a tenant that the caller owns",
    body: tenantBody.extend({ name: z.string(), timezone: z.string(), primary_color: z.string() }),
    example: { name: "Kopi & Kuku Bandung", timezone: "Asia/Jakarta", primary_color: "#0f766e" },
    fieldNames,
    operation: graphql(
      `mutation CreateTenant($input: RegisterBusinessInput!, $idempotencyKey: String!) {
        createOwnTenant(input: $input, idempotencyKey: $idempotencyKey) { ...BusinessFields }
      }`,
      [TenantFields],
    ),
    variables: ({ body }) => ({ input: { ...tenantInput(body), name: body.name, timezone: body.timezone } }),
    statuses: [201],
    reply: z.object({ tenant: tenantReply, onboarding_complete: z.boolean(), next_steps: z.array(z.string()) }),
    // A tenant that is this new has no service or resource yet.
    present: ({ createOwnTenant }) => ({
      tenant: presentTenant(createOwnTenant),
      onboarding_complete: false,
      next_steps: SETUP_STEPS,
    }),
  }),
  route({
    method: "PUT",
    path: TENANT,
    summary: "Change a tenant; what is left out stays",
    body: tenantBody.extend({ status: choice(STATUSES).nullish() }),
    example: { settings: { no_show_fee_percent: 25 } },
    fieldNames,
    operation: UpdateTenant,
    variables: ({ body }) => ({ input: { ...tenantInput(body), status: body.status } }),
    reply: z.object({
      tenant: tenantReply,
      updated_fields: z.array(z.string()),
      affected_bookings: affectedBookings.describe(
        "The bookings that new hours or a new zone rule out. None is cancelled.",
      ),
      affected_count: z.int(),
    }),
    present: ({ updateTenant }, { body }) => ({
      tenant: presentTenant(updateTenant),
      affected_bookings: (updateTenant.affectedBookingIds ?? []).map((id) => ({ id })),
      affected_count: updateTenant.affectedBookingIds?.length ?? 0,
      updated_fields: Object.entries(body).flatMap(([field, value]) =>
        value !== null || CLEARABLE.includes(field) ? field : [],
      ),
    }),
  }),
];
