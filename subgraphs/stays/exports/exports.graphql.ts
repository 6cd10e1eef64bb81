import { Ctx, Query, Resolver } from "type-graphql";
import { type Context, type DocumentLink, documentLink } from "#kernel";
import { Access, Argument, DocumentLinkType } from "#kernel/graphql";
import { readBooks } from "../access";
import { chosenProperty, firstProperty } from "../properties/find-properties";
import { monthRange, periodInput } from "../shared/dates";
import { PropertyKey } from "../shared/fields";
import { accountsCsv, journalCsv } from "./book-exports";

async function propertyIdOf(ctx: Context, key: string | undefined): Promise<string | null> {
  return (key === undefined ? await firstProperty(ctx) : await chosenProperty(ctx, key))?.id ?? null;
}

@Resolver()
export class ExportsResolver {
  @Access(readBooks)
  @Query(() => DocumentLinkType, { description: "A link to a property's chart of accounts as CSV." })
  async hotelAccountsCsv(@Ctx() ctx: Context, @PropertyKey() key?: string): Promise<DocumentLink> {
    return documentLink(ctx, accountsCsv, "coa.csv", { propertyId: await propertyIdOf(ctx, key) });
  }

  @Access(readBooks)
  @Query(() => DocumentLinkType, {
    description: "A link to a month of a property's journal as CSV, a row for each line.",
  })
  async hotelJournalCsv(
    @Ctx() ctx: Context,
    @Argument("period", periodInput.describe("The month, as YYYY-MM.")) period: string,
    @PropertyKey() key?: string,
  ): Promise<DocumentLink> {
    const request = { propertyId: await propertyIdOf(ctx, key), ...monthRange(period) };
    return documentLink(ctx, journalCsv, `journal-${period}.csv`, request);
  }
}
