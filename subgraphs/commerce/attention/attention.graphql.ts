import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import {
  actingTenant,
  andEquals,
  type Context,
  flag,
  line,
  optional,
  type Page,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import { Access, Argument, Computed, connectionOf, DateTimeScalar, Id, PageArgs, Value, Write } from "#kernel/graphql";
import { loadDispute } from "../disputes/dispute.entity";
import { DisputeType } from "../disputes/disputes.graphql";
import { manageOrders, readOrders, visibleOrder } from "../orders/find-orders";
import { OrderType } from "../orders/order-type";
import type { AttentionKind } from "../port";
import { loadRefund } from "../refunds/refund.entity";
import { RefundType } from "../refunds/refunds.graphql";
import { type AttentionItem, AttentionItems, AttentionKindEnum } from "./attention-item.entity";
import { resolveAttentionItem } from "./raise-attention";

async function ownSubject<Row extends { tenantId: string }>(
  item: AttentionItem,
  loading: Promise<Row | null>,
): Promise<Row | null> {
  const row = await loading;
  return row?.tenantId === item.tenantId ? row : null;
}

@Value("AttentionItem", "Something that needs a person.")
class AttentionItemType {
  @Field(() => ID, { description: "The item's id." })
  id!: string;

  @Field(() => AttentionKindEnum.type, { description: "Why." })
  kind!: AttentionKind;

  @Field(() => String, { description: "What happened, in English." })
  summary!: string;

  @Field(() => ID, {
    nullable: true,
    description: "The payment, refund, dispute, order, booking, folio or e-mail that it is about.",
  })
  subjectId!: string | null;

  @Computed(
    () => OrderType,
    { nullable: true, description: "The order that it concerns." },
    ({ orderId }: AttentionItem, ctx) => orderId && visibleOrder(ctx, orderId),
  )
  order!: OrderType | null;

  @Computed(
    () => RefundType,
    { nullable: true, description: "The refund, if it is about one." },
    (item: AttentionItem, ctx) => ownSubject(item, loadRefund(ctx, item.subjectId ?? "")),
  )
  refund!: RefundType | null;

  @Computed(
    () => DisputeType,
    { nullable: true, description: "The dispute, if it is about one." },
    (item: AttentionItem, ctx) => ownSubject(item, loadDispute(ctx, item.subjectId ?? "")),
  )
  dispute!: DisputeType | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When staff resolved it, or its cause went away." })
  resolvedAt!: Date | null;

  @Field(() => String, { nullable: true, description: "What staff noted when they resolved it." })
  note!: string | null;

  @Field(() => DateTimeScalar, { description: "When it was last raised." })
  createdAt!: Date;
}

const AttentionItemConnection = connectionOf("AttentionItem", AttentionItemType);

@Resolver()
export class AttentionResolver {
  @Access(readOrders)
  @Query(() => AttentionItemConnection, { description: "Whatever needs a person at the tenant, newest first." })
  attentionItems(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument("kind", optional(AttentionKindEnum.input).describe("Only those of this kind.")) kind?: AttentionKind,
    @Argument("resolved", optional(flag).describe("True for those that are resolved, in place of the open ones."))
    resolved?: boolean,
  ): Promise<Page<AttentionItem>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)} ${andEquals(sql`kind`, kind)}
      and ${resolved ? sql`resolved_at is not null` : sql`resolved_at is null`}`;
    const sort = { createdAt: "timestamptz", id: "uuid" } as const;
    return readPage(ctx, { source: AttentionItems, where, sort, descending: true }, page);
  }

  @Access(manageOrders)
  @Write()
  @Mutation(() => AttentionItemType, {
    description: "Takes an item off the list. It moves no money: a refund stays owed until `recordRefund`.",
  })
  resolveAttentionItem(
    @Ctx() tx: Transaction,
    @Id("The item's id.") id: string,
    @Argument("note", line(2000).describe("What was done about it.")) note: string,
  ): Promise<AttentionItem> {
    return resolveAttentionItem(tx, id, note);
  }
}
