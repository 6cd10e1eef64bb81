import { Ctx, Mutation, Resolver } from "type-graphql";
import { staff, type Transaction } from "#kernel";
import { Access, Work, Write } from "#kernel/graphql";
import { PropertyType } from "../properties/properties.graphql";
import type { Property } from "../properties/property.entity";
import { resetSandbox } from "./reset-sandbox";

@Resolver()
export class SandboxResolver {
  @Work(200_000)
  @Access(staff("admin"))
  @Write()
  @Mutation(() => PropertyType, {
    description:
      "Deletes all of a sandbox tenant's hotels with their stays and books, and opens a sample one. Customers stay, and rooms sold in orders are refunded.",
  })
  resetHotelSandbox(@Ctx() tx: Transaction): Promise<Property> {
    return resetSandbox(tx);
  }
}
