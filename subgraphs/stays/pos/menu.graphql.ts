import { Args, Ctx, Field, Int, Mutation, Query, Resolver } from "type-graphql";
import { type Context, loaderByParent, type Money, type Page, sql, type Transaction } from "#kernel";
import { Access, connectionOf, Input, MoneyField, PageArgs, Value, Write } from "#kernel/graphql";
import { readPos, writeSetup } from "../access";
import { inChosenProperty } from "../properties/find-properties";
import { Keys, Link, PropertyKey, ReplacedKey } from "../shared/fields";
import { listRows } from "../shared/lists";
import { MenuItemInput, OutletInput, saveMenuItem, saveOutlet, saveTable, TableInput } from "./manage-menu";
import { type MenuItem, MenuItems, type Outlet, Outlets, type OutletTable, OutletTables } from "./pos.entity";

@Value("PosTable", "A table of an outlet.")
@Keys()
export class TableType {
  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

@Value("PosModifier", "A choice that goes with a menu item.")
class ModifierType {
  @Field(() => String, { description: "What orders ask for it by." })
  name!: string;

  @MoneyField("What it adds to the price.")
  price!: Money;
}

@Value("PosMenuItem", "Something that an outlet sells.")
@Keys()
class MenuItemType {
  @Field(() => String, { description: "Its name." })
  name!: string;

  @MoneyField("Before service and tax.")
  price!: Money;

  @Field(() => [ModifierType], { description: "Its choices." })
  modifiers!: ModifierType[];

  @Field(() => Int, { nullable: true, description: "How many are left, if they are counted." })
  stock!: number | null;

  @Field(() => Int, { description: "Falling to this many raises `inventory.low_stock`." })
  lowStockAt!: number;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;
}

@Value("PosOutlet", "A restaurant, bar or shop of a hotel.")
@Keys()
export class OutletType {
  @Field(() => String, { description: "Its name." })
  name!: string;

  @Field(() => Boolean, { description: "False once it is retired." })
  active!: boolean;

  @Link(() => [TableType], loaderByParent(OutletTables, "outletId", sql`number`), "id", "Its tables.")
  tables!: TableType[];

  @Link(() => [MenuItemType], loaderByParent(MenuItems, "outletId", sql`number`), "id", "What it sells.")
  menu!: MenuItemType[];
}

const OutletConnection = connectionOf("PosOutlet", OutletType);

@Resolver()
export class MenuResolver {
  @Access(readPos)
  @Query(() => OutletConnection, { description: "A property's outlets, with their tables and menus." })
  async posOutlets(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @PropertyKey() propertyId?: string,
  ): Promise<Page<Outlet>> {
    return listRows(ctx, Outlets, await inChosenProperty(ctx, Outlets, propertyId), page);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => OutletType, { description: "Adds, changes or retires an outlet." })
  savePosOutlet(
    @Ctx() tx: Transaction,
    @Input(OutletInput) input: OutletInput,
    @ReplacedKey() id?: string,
    @PropertyKey() propertyId?: string,
  ): Promise<Outlet> {
    return saveOutlet(tx, { id, propertyId }, input);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => TableType, { description: "Adds, changes or retires a table." })
  savePosTable(
    @Ctx() tx: Transaction,
    @Input(TableInput) input: TableInput,
    @ReplacedKey() id?: string,
  ): Promise<OutletTable> {
    return saveTable(tx, id, input);
  }

  @Access(writeSetup)
  @Write()
  @Mutation(() => MenuItemType, { description: "Adds, changes, restocks or retires a menu item." })
  savePosMenuItem(
    @Ctx() tx: Transaction,
    @Input(MenuItemInput) input: MenuItemInput,
    @ReplacedKey() id?: string,
  ): Promise<MenuItem> {
    return saveMenuItem(tx, id, input);
  }
}
