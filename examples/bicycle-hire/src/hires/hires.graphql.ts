import {
  Access,
  Args,
  Argument,
  actingTenant,
  Computed,
  type Context,
  Ctx,
  calendarDate,
  connectionOf,
  DateScalar,
  Entity,
  everyone,
  Field,
  FieldResolver,
  foreignEntity,
  ID,
  Id,
  Int,
  loaderByParent,
  Mutation,
  type Page,
  PageArgs,
  Query,
  type Reference,
  Resolver,
  Root,
  readPage,
  sql,
  type Transaction,
  Write,
} from "foyer-graph";
import { hireReaders, workTheDesk } from "../access.js";
import { loadModel } from "../models/model.entity.js";
import { ModelType } from "../models/models.graphql.js";
import { collectHire } from "./desk.js";
import { type Hire, HireStatus, Hires, loadHire } from "./hire.entity.js";

const OrderReference = foreignEntity("Order");

@Entity("BicycleHire", { description: "Bicycles of one model for one day.", access: hireReaders, load: loadHire })
class HireType {
  @Field(() => ID, { description: "The hire's id." })
  id!: string;

  @Field(() => HireStatus.type, { description: "Where it stands." })
  status!: HireStatus;

  @Field(() => DateScalar, { description: "Its day, in the tenant's zone." })
  date!: string;

  @Field(() => Int, { description: "How many bicycles." })
  quantity!: number;

  @Field(() => String, { nullable: true, description: "Who will collect them. Null until it is paid for." })
  riderName!: string | null;

  @Computed(
    () => ModelType,
    { description: "Their model." },
    (hire: Hire, ctx) => loadModel(ctx, hire.modelId),
  )
  model!: ModelType;

  @Computed(
    () => OrderReference,
    { nullable: true, description: "Its order." },
    (hire: Hire) => ({ id: hire.orderId }),
  )
  order!: Reference;
}

const HireConnection = connectionOf("BicycleHire", HireType);

@Resolver()
export class HiresResolver {
  @Access(workTheDesk)
  @Query(() => HireConnection, {
    description: "The tenant's hires of one day that were paid for, by the rider's name.",
  })
  bicycleHires(
    @Ctx() ctx: Context,
    @Argument("date", calendarDate.describe("The day.")) date: string,
    @Args(() => PageArgs) page: PageArgs,
  ): Promise<Page<Hire>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)} and date = ${date} and status not in ('held', 'released')`;
    return readPage(ctx, { source: Hires, where, sort: { riderName: "text", id: "uuid" } }, page);
  }

  @Access(workTheDesk)
  @Write()
  @Mutation(() => HireType, { description: "Hands the bicycles over. Its buyer can then no longer cancel the hire." })
  collectBicycleHire(@Ctx() tx: Transaction, @Id("The hire's id.") id: string): Promise<Hire> {
    return collectHire(tx, id);
  }
}

const loadHiresOfOrder = loaderByParent(Hires, "orderId", sql`date, id`);

@Resolver(() => OrderReference)
export class OrderHiresResolver {
  // Only the order's id is known here, and anyone can name one, so the rows are filtered.
  @Access(everyone)
  @FieldResolver(() => [HireType], { description: "Those of its bicycle hires that the caller may read." })
  async bicycleHires(@Root() order: Reference, @Ctx() ctx: Context): Promise<Hire[]> {
    return (await loadHiresOfOrder(ctx, order.id)).filter((hire) => hireReaders.allows(ctx.actor, hire));
  }
}
