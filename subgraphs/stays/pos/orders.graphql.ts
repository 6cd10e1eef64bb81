import { Args, Ctx, Field, Int, Mutation, Query, Resolver } from "type-graphql";
import { type Context, type Money, type Page, sql, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  connectionOf,
  DateTimeScalar,
  Input,
  MoneyField,
  PageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { readPos, writePos } from "../access";
import { loadFolio } from "../folios/find-folios";
import { FolioType } from "../folios/folio-type";
import { inChosenProperty } from "../properties/find-properties";
import { Key, Keys, Link, PropertyKey } from "../shared/fields";
import { andAnyOf, anyOf, listRows, NEWEST_FIRST } from "../shared/lists";
import { OutletType, TableType } from "./menu.graphql";
import { loadOutlet, loadOutletTable, PosMethod, type PosOrder, PosOrderStatus, PosOrders } from "./pos.entity";
import { SettleInput, settlePosOrder } from "./settle-order";
import { openPosOrder, PosOrderInput, UpdatePosOrderInput, updatePosOrder } from "./take-order";

@Value("PosOrderItem", "One line of a POS order, as it was priced.")
class OrderedItemType {
  @Field(() => Int, { description: "The menu item's number." })
  menuNumber!: number;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => Int, { description: "How many." })
  qty!: number;

  @Field(() => [String], { description: "The chosen modifiers." })
  modifiers!: string[];

  @MoneyField("The price of one, with its modifiers.")
  unitPrice!: Money;

  @MoneyField("The line, before service and tax.")
  total!: Money;
}

@Value("PosPayment", "How all or part of a POS order was paid.")
class PosPaymentType {
  @Field(() => PosMethod.type, { description: "How." })
  method!: PosMethod;

  @MoneyField("How much.")
  amount!: Money;

  @Link(() => FolioType, loadFolio, "folioId", "The folio that it was charged to.", { nullable: true })
  folio!: FolioType | null;
}

@Value("PosOrder", "A ticket at one of a hotel's outlets.")
@Keys()
class PosOrderType {
  @Link(() => OutletType, loadOutlet, "outletId", "The outlet.")
  outlet!: OutletType;

  @Link(() => TableType, loadOutletTable, "tableId", "The table.", { nullable: true })
  table!: TableType | null;

  @Field(() => PosOrderStatus.type, { description: "How far it has got." })
  status!: PosOrderStatus;

  @Field(() => [OrderedItemType], { description: "What was ordered." })
  items!: OrderedItemType[];

  @MoneyField("The items together.")
  subtotal!: Money;

  @MoneyField("The service charge.")
  service!: Money;

  @MoneyField("The PB1 tax.")
  tax!: Money;

  @MoneyField("What there is to pay.")
  total!: Money;

  @Field(() => [PosPaymentType], { description: "How it was paid." })
  payments!: PosPaymentType[];

  @MoneyField("Cash handed back.")
  change!: Money;

  @Field(() => String, { nullable: true, description: "For the kitchen." })
  notes!: string | null;

  @Field(() => DateTimeScalar, { description: "When it was opened." })
  createdAt!: Date;
}

const PosOrderConnection = connectionOf("PosOrder", PosOrderType);

@Resolver()
export class PosOrdersResolver {
  @Access(readPos)
  @Query(() => PosOrderConnection, { description: "A property's POS orders, newest first." })
  async posOrders(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
    @Argument("status", anyOf(PosOrderStatus.input, "statuses")) status?: PosOrderStatus[],
  ): Promise<Page<PosOrder>> {
    return listRows(
      ctx,
      PosOrders,
      sql`${await inChosenProperty(ctx, PosOrders, propertyId)} ${andAnyOf(sql`status`, status)}`,
      page,
      NEWEST_FIRST,
    );
  }

  @Access(writePos)
  @Write()
  @Mutation(() => PosOrderType, {
    description: "Opens an order and takes its items from stock. Fails with OUT_OF_STOCK.",
  })
  createPosOrder(@Ctx() tx: Transaction, @Input(PosOrderInput) input: PosOrderInput): Promise<PosOrder> {
    return openPosOrder(tx, input);
  }

  @Access(writePos)
  @Write()
  @Mutation(() => PosOrderType, { description: "Changes or voids an open order." })
  updatePosOrder(
    @Ctx() tx: Transaction,
    @Key("the order") id: string,
    @Input(UpdatePosOrderInput) input: UpdatePosOrderInput,
  ): Promise<PosOrder> {
    return updatePosOrder(tx, id, input);
  }

  @Access(writePos)
  @Write()
  @Mutation(() => PosOrderType, {
    description: "Takes payment for an order, or charges it to a room, and posts it to the books.",
  })
  settlePosOrder(
    @Ctx() tx: Transaction,
    @Key("the order") id: string,
    @Input(SettleInput) input: SettleInput,
  ): Promise<PosOrder> {
    return settlePosOrder(tx, id, input);
  }
}
