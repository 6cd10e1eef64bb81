import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import {
  actingTenant,
  anyone,
  type Context,
  type Money,
  notFound,
  type Page,
  type StockInput,
  type Transaction,
} from "#kernel";
import {
  Access,
  connectionOf,
  MoneyField,
  PageArgs,
  StockArgument,
  stockSchema,
  Value,
  Work,
  Write,
} from "#kernel/graphql";
import { cartLine, checkoutWork, explaining } from "../checkout/cart";
import { goodsIn } from "../orders/bill";
import { listOldestFirst, ReplacedId } from "../pricing/listed";
import {
  AppliesToField,
  type ProductSelectionType,
  pricingStaff,
  readPricing,
  writePricing,
} from "../pricing/selection-type";
import { type Extra, Extras } from "./extra.entity";
import { extrasFor } from "./find-extras";
import { ExtraInput, saveExtra } from "./manage-extras";

@Value("Extra", "Something that is bought with a booking, such as breakfast or a pick-up.")
class ExtraType {
  @Field(() => ID, { description: "Its id." })
  id!: string;

  @Field(() => String, { description: "What `StockInput.extras` asks for it by." })
  code!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @MoneyField("The list price of one.")
  price!: Money;

  @Field(() => Boolean, { description: "Whether it is charged for every night of a stay, and not once." })
  perNight!: boolean;

  @Access(pricingStaff)
  @AppliesToField()
  appliesTo!: ProductSelectionType | null;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

const ExtraConnection = connectionOf("Extra", ExtraType);
const wantedLine = stockSchema<StockInput>(({ input }) => input.describe("As it would be given to `checkout`."));

@Resolver()
export class ExtrasResolver {
  @Access(readPricing)
  @Query(() => ExtraConnection, { description: "The tenant's extras, its hotels' add-ons too, oldest first." })
  extras(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Extra>> {
    return listOldestFirst(ctx, Extras, page);
  }

  @Work(({ line }: { line: StockInput }, ctx) => checkoutWork(ctx, [line]))
  @Access(anyone)
  @Query(() => [ExtraType], { description: "The extras that can be bought with something, oldest first." })
  async extrasFor(@Ctx() ctx: Context, @StockArgument("line", wantedLine) input: StockInput): Promise<Extra[]> {
    const line = cartLine(ctx, input, ["line"]);
    const offer = await explaining(line, () => line.stock.offer(ctx, line.wanted, undefined, []));
    if (!offer) throw notFound("Stock");
    return extrasFor(ctx, offer.tenantId, goodsIn(line.stock, offer));
  }

  @Access(writePricing)
  @Write()
  @Mutation(() => ExtraType, { description: "Adds, changes or retires an extra." })
  saveExtra(
    @Ctx() tx: Transaction,
    @StockArgument("input", ExtraInput) input: ExtraInput,
    @ReplacedId() id?: string,
  ): Promise<Extra> {
    return saveExtra(tx, { tenantId: actingTenant(tx.actor), id }, input);
  }
}
