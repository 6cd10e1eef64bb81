// What a tenant offers beyond paying in full at once: a deposit, and time to pay by bank transfer.
import type { z } from "zod";
import {
  actingTenant,
  applyChanges,
  basisPoints,
  basisPointsOf,
  type Context,
  column,
  DAY,
  defineInput,
  defineLoader,
  defineTable,
  exponentOf,
  forbidden,
  HOUR,
  integer,
  isStaffOf,
  type Loader,
  later,
  type Managed,
  optional,
  percentage,
  prose,
  type RowOf,
  refused,
  type Transaction,
} from "#kernel";
import type { Line } from "../lines/line.entity";
import type { Order } from "../orders/order.entity";

export const PaymentSettingsTable = defineTable("commerce.payment_settings", {
  tenantId: column.uuid().primary(),
  /** Null if it takes no deposits. */
  depositBasisPoints: column.integer().nullable(),
  balanceDueDays: column.integer(),
  /** These two are null if it takes no transfers. */
  transferHours: column.integer().nullable(),
  transferInstructions: column.text().nullable(),
});
export type PaymentSettings = RowOf<typeof PaymentSettingsTable>;

export const loadPaymentSettings: Loader<PaymentSettings | null> = defineLoader<PaymentSettings | null>(
  async (ctx, ids) =>
    new Map((await ctx.find(PaymentSettingsTable, { tenantId: { $in: [...ids] } })).map((row) => [row.tenantId, row])),
  null,
);

const DepositInput = defineInput("DepositSettingsInput", "A part of the total that confirms an order.", {
  percent: percentage(99)
    .refine((percent) => percent > 0, "must be more than 0")
    .describe("Of the order's total."),
  balanceDueDays: optional(integer(0, 365)).describe(
    "How many days before the order's first start the rest is due. 0 if left out.",
  ),
});

const TransferInput = defineInput("TransferSettingsInput", "Time for a buyer to pay by bank transfer.", {
  hours: integer(1, 168).describe("How long the order holds its stock."),
  instructions: prose(2000).min(1, "must say where to send the money").describe("Where to send the money."),
});

export const PaymentSettingsInput = defineInput("PaymentSettingsInput", "Whatever is left out is not offered.", {
  deposit: optional(DepositInput).describe("Lets buyers pay a deposit."),
  transfer: optional(TransferInput).describe("Lets buyers pay by bank transfer."),
});
export type PaymentSettingsInput = z.output<typeof PaymentSettingsInput>;

export async function setPaymentSettings(
  tx: Transaction,
  { deposit, transfer }: PaymentSettingsInput,
): Promise<PaymentSettings> {
  const tenantId = actingTenant(tx.actor);
  const values = {
    depositBasisPoints: deposit ? basisPoints(deposit.percent) : null,
    balanceDueDays: deposit?.balanceDueDays ?? 0,
    transferHours: transfer?.hours ?? null,
    transferInstructions: transfer?.instructions ?? null,
  };
  return applyChanges(await tx.lockOrInsert(PaymentSettingsTable, { tenantId }, { tenantId, ...values }), values);
}

export interface DepositOffer {
  readonly amount: number;
  readonly balanceDueAt: Date;
}

/** Null if the tenant takes no deposits, or the rest would be due already. One that an attempt has taken up stands. */
export async function depositOffer(ctx: Context, order: Order, lines: readonly Line[]): Promise<DepositOffer | null> {
  if (order.deposit !== null && order.balanceDueAt) return { amount: order.deposit, balanceDueAt: order.balanceDueAt };
  const settings = await loadPaymentSettings(ctx, order.tenantId);
  if (!settings?.depositBasisPoints) return null;
  const firstStart = new Date(Math.min(...lines.map(({ startsAt }) => startsAt?.getTime() ?? 0)));
  const balanceDueAt = later(firstStart, -settings.balanceDueDays * DAY);
  const share = basisPointsOf(order.total, settings.depositBasisPoints);
  // In a currency with three decimals, Stripe takes only amounts that end in 0.
  const amount = exponentOf(order.currency) === 3 ? share - (share % 10) : share;
  return amount > 0 && amount < order.total && balanceDueAt > ctx.clock.now() ? { amount, balanceDueAt } : null;
}

/** From now on the deposit is enough to confirm the locked order. Null if none is on offer. */
export async function takeUpDeposit(
  tx: Transaction,
  order: Managed<Order>,
  lines: readonly Line[],
): Promise<number | null> {
  const offer = await depositOffer(tx, order, lines);
  if (offer) applyChanges(order, { deposit: offer.amount, balanceDueAt: offer.balanceDueAt });
  return offer?.amount ?? null;
}

/** Such an order keeps stock off sale for days and for nothing, so its buyer must be someone who can be reached. */
export async function transferTerms(
  ctx: Context,
  tenantId: string,
  buyerEmail: string,
): Promise<{ timeToPay: number; instructions: string }> {
  const { transferHours: hours, transferInstructions: instructions } = (await loadPaymentSettings(ctx, tenantId)) ?? {};
  if (!hours || !instructions)
    throw refused("TRANSFER_NOT_OFFERED", "The seller does not take payment by bank transfer");
  if (ctx.actor.email !== buyerEmail && !isStaffOf(ctx, tenantId))
    throw forbidden("To pay by transfer, first sign in with the buyer's e-mail address");
  return { timeToPay: hours * HOUR, instructions };
}
