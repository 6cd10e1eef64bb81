import {
  actingTenant,
  type Context,
  chooseLocale,
  type EmailItem,
  type EmailKind,
  type EmailVariable,
  type Money,
  notFound,
  type ZonedTime,
} from "#kernel";
import type { TenantFacts } from "../../../identity/port";
import type { Draft } from "../compose";
import { senderOf } from "../senders";

function sampleFor({ type, sample }: EmailVariable, { currency, timezone }: TenantFacts): EmailVariable["sample"] {
  if (type === "money") return { ...(sample as Money), currency };
  if (type === "time") return { ...(sample as ZonedTime), timezone };
  if (type !== "items") return sample;
  return (sample as EmailItem[]).map(({ price, period, ...item }) => ({
    ...item,
    price: price && { ...price, currency },
    period: period && { ...period, timezone },
  }));
}

/** The kind with its sample values, in the branding, currency and zone of the caller's tenant. */
export async function sampleDraft(ctx: Context, kind: EmailKind, locale: string | undefined): Promise<Draft> {
  const tenant = await ctx.ports.tenants.find(ctx, actingTenant(ctx.actor));
  if (!tenant) throw notFound("Tenant");
  const samples = Object.entries(kind.variables).map(([name, variable]) => [name, sampleFor(variable, tenant)]);
  return {
    kind,
    values: Object.fromEntries(samples),
    locale: chooseLocale(locale, tenant.locale),
    sender: senderOf(ctx, kind.fromInstallation ? null : tenant),
  };
}
