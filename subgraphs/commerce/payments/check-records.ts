// The daily comparison with each provider's records, for whatever no notification told of.
import {
  type Context,
  DAY,
  forEachDue,
  HOUR,
  type Job,
  later,
  MINUTE,
  type PaymentReport,
  type Schedule,
  sql,
  transact,
} from "#kernel";
import { callProvider } from "../providers/connect-provider";
import { ProviderAccounts } from "../providers/provider-account.entity";
import { providerView } from "./advance-payment";
import { applyReport } from "./apply-report";
import { type Payment, Payments } from "./payment.entity";

const RECENT = 30 * DAY;
const PAGE = 50;

interface Stretch {
  readonly tenantId: string;
  readonly provider: string;
  /** The last payment that was compared, or where to begin. */
  readonly after: { readonly createdAt: string; readonly id: string };
}

/** Foyer counts it as paid, and the provider neither agrees nor says what became of it. */
function withDisagreement(report: PaymentReport, { status }: Payment): PaymentReport {
  const { outcome } = report;
  if (status !== "approved" || outcome === undefined || outcome?.status === "approved") return report;
  const explanation = `It is approved here, but ${outcome?.status ?? "unknown"} there`;
  return { ...report, unmatched: { reference: "records", explanation } };
}

async function compare(ctx: Context, payment: Payment, provider: string): Promise<void> {
  const view = await providerView(ctx, payment);
  const report = await callProvider(ctx, payment.tenantId, provider, async (connection) => connection.audit?.(view));
  if (report) await transact(ctx, (tx) => applyReport(tx, payment, withDisagreement(report, payment)));
}

/** One page of an account's payments. Those that are still open are the reconciler's. */
export const comparePayments: Job<Stretch> = {
  name: "compare-payments",
  retryDelays: [MINUTE, HOUR],
  concurrency: 1,
  async run(ctx, { tenantId, provider, after }) {
    const page = await ctx.rows<Payment>(sql`
      select ${Payments.columns} from commerce.payments
      where tenant_id = ${tenantId} and provider = ${provider} and provider <> 'mock_gateway'
        and (created_at, id) > (${after.createdAt}::timestamptz, ${after.id}::uuid) and check_at is null and amount > 0
        and (status in ('approved', 'authorised') or kind = 'sale' and coalesce(reference, transaction_id) is not null)
      order by created_at, id limit ${PAGE}`);
    await forEachDue(ctx, page, (own, payment) => compare(own, payment, provider));
    const last = page[PAGE - 1];
    if (!last) return;
    const next = { tenantId, provider, after: { createdAt: last.createdAt.toISOString(), id: last.id } };
    await transact(ctx, async (tx) => tx.enqueue(comparePayments, next));
  },
};

export const checkProviderRecords: Schedule = {
  name: "check-provider-records",
  everyMilliseconds: DAY,
  async run(ctx) {
    const real = ctx.ports.paymentProviders.all.filter(({ isSimulated }) => !isSimulated).map(({ name }) => name);
    const accounts = await ctx.rows<{ tenantId: string; provider: string }>(sql`
      select tenant_id as "tenantId", provider from ${ProviderAccounts.from} where provider = any(${real}::text[])`);
    if (accounts.length === 0) return;
    const after = {
      createdAt: later(ctx.clock.now(), -RECENT).toISOString(),
      id: "00000000-0000-0000-0000-000000000000",
    };
    await transact(ctx, async (tx) => {
      for (const account of accounts) tx.enqueue(comparePayments, { ...account, after });
    });
  },
};
