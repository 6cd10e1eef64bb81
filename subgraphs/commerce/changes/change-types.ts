import { Field, Float, ID } from "type-graphql";
import type { Money } from "#kernel";
import { Computed, connectionOf, DateTimeScalar, MoneyField, StockKindField, Value } from "#kernel/graphql";
import { DealFields, decorating } from "../lines/deal-fields";
import { visibleOrder } from "../orders/find-orders";
import { OrderType } from "../orders/order-type";
import { RefundReason } from "../refunds/refund.entity";
import type { Change, LineDeal, Plan, Step } from "./change.entity";
import { ChangeMaker, ChangeStatus, changeStatusAt, dealColumns, StepAction } from "./change.entity";

@Value("LineDeal", "A line before or after a change.")
@DealFields()
class LineDealType {
  @Field(() => String, { description: "What it is, in words for a receipt." })
  description!: string;

  @MoneyField("Its price after any discount, with its extras and taxes.")
  amount!: Money;
}

type ShownStep = Step & { readonly currency: string };

function shownDeal(deal: LineDeal | null, currency: string): object | null {
  return deal && { ...dealColumns(deal), currency };
}

@Value("LineChange", "What a change does to one line.")
class LineChangeType {
  @Field(() => StepAction.type, { description: "Whether it is swapped, added or dropped." })
  action!: Step["action"];

  @Computed(
    () => ID,
    { nullable: true, description: "The line's own id. Null in a preview, for one that is added." },
    ({ lineId, bookingId, action }: Step) => (action === "add" && !bookingId ? null : lineId),
  )
  lineId!: string | null;

  @StockKindField("What kind of thing it is.")
  kind!: string;

  @Computed(
    () => LineDealType,
    { nullable: true, description: "As it was. Null if it is added." },
    ({ before, currency }: ShownStep) => shownDeal(before, currency),
  )
  before!: LineDealType | null;

  @Computed(
    () => LineDealType,
    { nullable: true, description: "As it becomes. Null if it is dropped." },
    ({ after, currency }: ShownStep) => shownDeal(after, currency),
  )
  after!: LineDealType | null;

  @MoneyField("What it costs more, or less if that is negative. What its terms keep is not taken off.")
  difference!: Money;
}

/** What a preview and a change show alike. */
function PlanFields(): ClassDecorator {
  return decorating({
    lines: Computed(
      () => [LineChangeType],
      { description: "Each line that it changes." },
      ({ steps, currency }: Plan) => steps.map((step) => ({ ...step, currency })),
    ),
    difference: MoneyField("What the order costs more, or less if that is negative."),
    due: MoneyField("What its buyer must pay with `payOrder` before it is made. It is zero for staff and for a cart."),
    refund: MoneyField("What goes back when it is made."),
    credit: MoneyField("The order's credit afterwards."),
    balance: MoneyField("The order's balance afterwards, once what is due has been paid."),
  });
}

@Value("OrderChangePreview", "What a change would do now. It keeps nothing.")
@PlanFields()
export class ChangePreviewType {}

@Value("OrderChange", "One change to an order, or to a booking that has none.")
@PlanFields()
export class ChangeType {
  @Field(() => ID, { description: "The change's id." })
  id!: string;

  @Computed(
    () => ChangeStatus.type,
    { description: "Where it stands." },
    (change: Change, ctx) => changeStatusAt(change, ctx.clock.now()),
  )
  status!: ChangeStatus;

  @Field(() => ChangeMaker.type, { description: "Who made it." })
  madeBy!: ChangeMaker;

  @Computed(
    () => OrderType,
    { nullable: true, description: "Its order as it is now, if it has one that the caller may see." },
    ({ orderId }: Change, ctx) => orderId && visibleOrder(ctx, orderId),
  )
  order!: OrderType | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "The deadline for paying what is due." })
  expiresAt!: Date | null;

  @Field(() => DateTimeScalar, { nullable: true, description: "When it was made." })
  appliedAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When it was asked for." })
  createdAt!: Date;
}

export const ChangeConnection: object = connectionOf("OrderChange", ChangeType);

@Value("CancellationPreview", "What a line's buyer would get for cancelling it now.")
export class CancellationPreviewType {
  @Field(() => RefundReason.type, { description: "The ground that gives the most, for `returnTickets`." })
  reason!: RefundReason;

  @MoneyField("What would go back.")
  refund!: Money;

  @Field(() => Float, { description: "The share of its price that is not kept." })
  percent!: number;

  @Field(() => DateTimeScalar, {
    nullable: true,
    description: "The next deadline, after which the share falls. Null if it never does.",
  })
  until!: Date | null;
}
