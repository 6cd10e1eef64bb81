import type { DateRange } from "#kernel";
import {
  actingTenant,
  addDays,
  andEquals,
  andMatchesPerson,
  type BuyerContact,
  type Context,
  contactOf,
  type EventStream,
  either,
  empty,
  ifVisible,
  instantIn,
  invalidField,
  isStaffOf,
  type Listing,
  notFound,
  PARENT_ID,
  type Page,
  type PageRequest,
  personText,
  type RowRule,
  readChildPage,
  readPage,
  rowRule,
  type Sql,
  sql,
  staff,
  type TenantRow,
  tenantStaff,
  theBuyer,
} from "#kernel";
import {
  loadOrder,
  type Order,
  type OrderEvent,
  type OrderStatus,
  Orders,
  orderChanged,
  orderStatusAt,
} from "./order.entity";
import { hasReference } from "./order-reference";

/** An order as it stood at one moment, such as its placing or an event, which no later deadline changes. */
export type OrderView = Order & { readonly statusThen?: OrderStatus; readonly justPlaced?: boolean };

export const readOrders = staff("admin", "orders.read");
/** Whoever can end an order or redirect its link can take its tickets away, so this takes the right to refund. */
export const manageOrders = staff("admin", "refunds.write");
export const orderStaff: RowRule<TenantRow> = tenantStaff("admin", "orders.read", "refunds.write");
export const orderBuyer: RowRule<Order> = theBuyer<Order>(
  (order) => order.id,
  (order) => order.buyerEmail,
);

export const orderVisibility: RowRule<OrderView> = either(
  rowRule<OrderView>(orderBuyer.label, (actor, order) => order.justPlaced === true || orderBuyer.allows(actor, order)),
  orderStaff,
);

export function shownStatus(order: OrderView, ctx: Context): OrderStatus {
  return order.statusThen ?? orderStatusAt(order, ctx.clock.now());
}

export async function visibleOrder(ctx: Context, id: string): Promise<Order | null> {
  return ifVisible(ctx.actor, orderVisibility, await loadOrder(ctx, id));
}

/** As `visibleOrder`, but the tenant's own staff are told which right they lack. */
export async function findOrder(ctx: Context, id: string): Promise<Order | null> {
  const [order, visible] = await Promise.all([loadOrder(ctx, id), visibleOrder(ctx, id)]);
  const isOwnStaff = order && isStaffOf(ctx, order.tenantId);
  const refusal = !visible && isOwnStaff && readOrders.refusal(ctx.actor);
  if (refusal) throw refusal;
  return visible;
}

const NEWEST_FIRST = { source: Orders, sort: { createdAt: "timestamptz", id: "uuid" }, descending: true } as const;

/** Spelt out for each status, so that the planner can tell how rare it is and use the index of pending orders. */
function andStatus({ startedAt }: Context, status: OrderStatus | undefined): Sql {
  const overdue = sql`expires_at <= ${startedAt}`;
  if (status === "pending_payment") return sql`and status = 'pending_payment' and not ${overdue}`;
  if (status === "expired") return sql`and (status = 'expired' or (status = 'pending_payment' and ${overdue}))`;
  return andEquals(sql`status`, status);
}

/** Matches the index paid_orders_search. */
const SEARCH_TEXT = personText(sql`buyer_name`, sql`buyer_email`, sql`buyer_phone`);

/** Only paid orders are indexed for search, so the few that are waiting are read in a run of their own. */
function paidOrWaiting(ctx: Context): Listing<Order>["merge"] {
  return (runOf) =>
    sql`${runOf(sql`paid_at is not null`)} union all ${runOf(sql`true ${andStatus(ctx, "pending_payment")}`)}`;
}

export interface OrderFilter extends Partial<DateRange> {
  readonly status?: OrderStatus;
  readonly search?: string;
}

async function andPlacedIn(ctx: Context, tenantId: string, { from, to }: OrderFilter): Promise<Sql> {
  if (!from && !to) return empty;
  if (from && to && to < from) throw invalidField("to", "must not be before the first day");
  const zone = (await ctx.ports.tenants.find(ctx, tenantId))?.timezone ?? "UTC";
  const since = from ? sql`and created_at >= ${instantIn(from, "00:00", zone)}` : empty;
  return to ? sql`${since} and created_at < ${instantIn(addDays(to, 1), "00:00", zone)}` : since;
}

export async function listTenantOrders(ctx: Context, page: PageRequest, filter: OrderFilter): Promise<Page<Order>> {
  const { status, search } = filter;
  const tenantId = actingTenant(ctx.actor);
  const listed = sql`tenant_id = ${tenantId} ${andStatus(ctx, status)} ${await andPlacedIn(ctx, tenantId, filter)}`;
  // A name can look like a reference, so it counts as one only if an order has it.
  const reference = search && hasReference(search);
  if (reference && (await ctx.row(sql`select 1 from commerce.orders where tenant_id = ${tenantId} and ${reference}`)))
    return readPage(ctx, { ...NEWEST_FIRST, where: sql`${listed} and ${reference}` }, page);
  const merge = search && status !== "expired" && status !== "cancelled" ? paidOrWaiting(ctx) : undefined;
  return readPage(
    ctx,
    { ...NEWEST_FIRST, where: sql`${listed} ${andMatchesPerson(SEARCH_TEXT, search)}`, merge },
    page,
  );
}

export async function buyerOf(ctx: Context, orderId: string): Promise<BuyerContact | null> {
  const order = await loadOrder(ctx, orderId);
  return order && contactOf("buyer", order);
}

export function listOwnOrders(ctx: Context, page: PageRequest): Promise<Page<Order>> {
  return readPage(ctx, { ...NEWEST_FIRST, where: sql`buyer_email = ${ctx.actor.email}` }, page);
}

export function listCustomerOrders(ctx: Context, customerId: string, page: PageRequest): Promise<Page<Order>> {
  const { tenantId } = ctx.actor;
  const ownTenant = tenantId === null ? empty : sql`and tenant_id = ${tenantId}`;
  return readChildPage(ctx, customerId, { ...NEWEST_FIRST, where: sql`customer_id = ${PARENT_ID} ${ownTenant}` }, page);
}

export async function watchOrders(ctx: Context, orderId: string | null | undefined): Promise<EventStream<OrderEvent>> {
  const { feed } = ctx.services;
  const wanted = orderId ?? ctx.actor.orderId;
  if (wanted !== null) {
    const order = await visibleOrder(ctx, wanted);
    if (!order) throw notFound("Order");
    return feed.watch(orderChanged, (change) => (change.orderId === order.id ? [change] : []));
  }
  const refusal = readOrders.refusal(ctx.actor);
  if (refusal) throw refusal;
  const ownTenantId = actingTenant(ctx.actor);
  return feed.watch(orderChanged, (change, tenantId) => (tenantId === ownTenantId ? [change] : []));
}
