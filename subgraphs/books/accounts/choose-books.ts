import type { z } from "zod";
import {
  actingTenant,
  type Context,
  defineInput,
  flag,
  id,
  invalidField,
  notFound,
  optional,
  type Sql,
  sql,
} from "#kernel";
import type { BooksId } from "../port";
import { Accounts, isInBooks } from "./account.entity";

export const booksChoice = {
  propertyId: optional(id).describe("Only this property's books."),
  ownBooks: optional(flag).describe("True for only the tenant's own books, without its properties'."),
};
export type BooksChoice = z.output<z.ZodObject<typeof booksChoice>>;
export const BooksFilter = defineInput("BooksFilter", "Some of a tenant's books.", booksChoice);

/** The caller's tenant's own books, unless a property of its is named. */
export async function chosenBooks(ctx: Context, propertyId: string | undefined): Promise<BooksId> {
  const tenantId = actingTenant(ctx.actor);
  if (propertyId !== undefined && !(await ctx.findOne(Accounts, { tenantId, propertyId }))) throw notFound("Property");
  return { tenantId, propertyId: propertyId ?? null };
}

/** A tenant's books: all of them, or with `propertyId` one set. */
export type SomeBooks = Pick<BooksId, "tenantId"> & Partial<BooksId>;

export async function booksOfChoice(
  ctx: Context,
  { propertyId, ownBooks }: BooksChoice,
  path: string,
): Promise<SomeBooks> {
  if (ownBooks && propertyId !== undefined) throw invalidField(`${path}.ownBooks`, "cannot be true with a property");
  const books = await chosenBooks(ctx, propertyId);
  return ownBooks || propertyId !== undefined ? books : { tenantId: books.tenantId };
}

/** For any of the ledger's tables. */
export function isInSomeBooks({ tenantId, propertyId }: SomeBooks): Sql {
  return propertyId === undefined ? sql`tenant_id = ${tenantId}` : isInBooks({ tenantId, propertyId });
}

/** All of the tenant's books, unless the caller chose some. */
export async function inChosenBooks(ctx: Context, choice: BooksChoice, path: string): Promise<Sql> {
  return isInSomeBooks(await booksOfChoice(ctx, choice, path));
}
