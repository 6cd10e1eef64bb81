import {
  type CustomValue,
  column,
  defineEnum,
  defineTable,
  type GraphEnum,
  type RowOf,
  type WeeklyPeriod,
} from "#kernel";
import type { TenantStatus } from "../port";

export const TenantStatusEnum: GraphEnum<TenantStatus> = defineEnum(
  "TenantStatus",
  "Whether a business takes appointments.",
  {
    active: "It does.",
    inactive: "Paused by its own admins.",
    suspended: "Stopped by a platform admin, who alone can lift this.",
  },
);

export const Tenants = defineTable("identity.tenants", {
  id: column.uuid(),
  slug: column.text(),
  name: column.text(),
  timezone: column.text(),
  locale: column.text(),
  trustedSender: column.boolean(),
  sandbox: column.boolean(),
  status: column.text().$type<TenantStatus>(),
  description: column.text().nullable(),
  category: column.text().nullable(),
  email: column.text().nullable(),
  phone: column.text().nullable(),
  logoUrl: column.text().nullable(),
  primaryColor: column.text(),
  currency: column.text(),
  freeCancellationHours: column.integer(),
  noShowFeeBasisPoints: column.integer(),
  emailsStaffBookings: column.boolean(),
  salesEmail: column.text().nullable(),
  openingHours: column.json<WeeklyPeriod[]>(),
  customSettings: column.json<CustomValue[]>(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
  ordinal: column.bigint().generated("always as identity").lazy(),
});
export type Tenant = RowOf<typeof Tenants>;

/** `founderId` is set on a tenant made in this request, whose owner's token does not list it yet. */
export type FoundedTenant = Tenant & { readonly founderId?: string };
