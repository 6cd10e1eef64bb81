import {
  Access,
  Args,
  anyone,
  type Context,
  Ctx,
  connectionOf,
  Entity,
  everyone,
  Field,
  ID,
  Id,
  Input,
  Int,
  type Money,
  MoneyField,
  Mutation,
  notFound,
  type Page,
  PageArgs,
  Query,
  Resolver,
  readPage,
  sql,
  type Transaction,
  Write,
} from "foyer-graph";
import { manageModels, modelManagers } from "../access.js";
import { createModel, ModelChanges, NewModel, updateModel } from "./manage-models.js";
import { loadModel, type Model, Models } from "./model.entity.js";

@Entity("BicycleModel", { description: "A kind of bicycle that can be hired.", access: everyone, load: loadModel })
export class ModelType {
  @Field(() => ID, { description: "The model's id." })
  id!: string;

  @Field(() => String, { description: "Its name." })
  name!: string;

  @MoneyField("For one bicycle and one day.")
  dayPrice!: Money;

  @Access(modelManagers)
  @Field(() => Int, { nullable: true, description: "How many can be out on one day." })
  fleetSize!: number;
}

const ModelConnection = connectionOf("BicycleModel", ModelType);

@Resolver()
export class ModelsResolver {
  @Access(anyone)
  @Query(() => ModelConnection, { description: "The models of the tenant that the request is for, by name." })
  async bicycleModels(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Model>> {
    const tenant = await ctx.ports.tenants.addressed(ctx);
    if (!tenant) throw notFound("Tenant");
    return readPage(ctx, { source: Models, where: sql`tenant_id = ${tenant.id}`, sort: { name: "text" } }, page);
  }

  @Access(manageModels)
  @Write()
  @Mutation(() => ModelType, { description: "Puts a model on sale." })
  createBicycleModel(@Ctx() tx: Transaction, @Input(NewModel) input: NewModel): Promise<Model> {
    return createModel(tx, input);
  }

  @Access(manageModels)
  @Write()
  @Mutation(() => ModelType, { description: "Changes a model's price or fleet." })
  updateBicycleModel(
    @Ctx() tx: Transaction,
    @Id("The model's id.") id: string,
    @Input(ModelChanges) input: ModelChanges,
  ): Promise<Model> {
    return updateModel(tx, id, input);
  }
}
