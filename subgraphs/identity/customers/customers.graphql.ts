import { Args, Ctx, Field, FieldResolver, ID, Int, Mutation, Query, Resolver, Root } from "type-graphql";
import {
  actingTenant,
  type Context,
  either,
  flag,
  ifVisible,
  optional,
  type Page,
  prose,
  signedIn,
  staff,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  PageArgs,
  Write,
} from "#kernel/graphql";
import { loadTenant } from "../tenants/find-tenants";
import type { Tenant } from "../tenants/tenant.entity";
import { TenantType } from "../tenants/tenants.graphql";
import { type Customer, loadCustomer } from "./customer.entity";
import {
  CreateCustomerInput,
  createCustomer,
  listCustomers,
  listOwnCustomers,
  UpdateCustomerInput,
  updateCustomer,
} from "./manage-customers";
import { customerReaders, theCustomer } from "./the-customer";

const readCustomers = staff("staff", "guests.read");
const writeCustomers = staff("staff", "guests.write");
const customerVisibility = either(customerReaders, theCustomer);

@Entity("Customer", {
  description: "One person in one tenant's books, shared by everything that the tenant sells.",
  access: customerVisibility,
  load: loadCustomer,
})
export class CustomerType {
  @Field(() => ID, { description: "The customer's id." })
  id!: string;

  @Field(() => Int, { description: "A number for systems that cannot take a UUID." })
  number!: number;

  @Field(() => String, { description: "Their full name." })
  name!: string;

  @Field(() => String, { description: "Their given names, or their only name." })
  firstName!: string;

  @Field(() => String, { nullable: true, description: "Their family name." })
  lastName!: string | null;

  @Field(() => String, { nullable: true, description: "Their address, in lower case." })
  email!: string | null;

  @Field(() => String, { nullable: true, description: "Their phone number." })
  phone!: string | null;

  @Field(() => DateScalar, { nullable: true, description: "Their date of birth." })
  dateOfBirth!: string | null;

  @Field(() => Boolean, { description: "False once they are retired. Their bookings and orders stay." })
  active!: boolean;

  @Field(() => DateTimeScalar, { description: "When the record was made." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

export const CustomerConnection = connectionOf("Customer", CustomerType);

@Resolver(() => CustomerType)
export class CustomersResolver {
  @Access(signedIn())
  @Query(() => CustomerConnection, {
    description:
      "The caller's own customer records, one for each tenant that knows their proved e-mail address. An unproved address finds none.",
  })
  myCustomers(@Ctx() ctx: Context, @Args(() => PageArgs) page: PageArgs): Promise<Page<Customer>> {
    return listOwnCustomers(ctx, page);
  }

  @FieldResolver(() => TenantType, { description: "The tenant whose customer they are." })
  tenant(@Root() customer: Customer, @Ctx() ctx: Context): Promise<Tenant | null> {
    return loadTenant(ctx, customer.tenantId);
  }

  @Access(readCustomers)
  @Query(() => CustomerConnection, { description: "The tenant's customers, newest first." })
  customers(
    @Ctx() ctx: Context,
    @Args(() => PageArgs) page: PageArgs,
    @Argument(
      "search",
      optional(prose(200)).describe(
        "Words of a name, address or phone number, in any order and case, and without accents or a number's punctuation.",
      ),
    )
    search?: string,
    @Argument("retired", optional(flag).describe("True lists the retired ones, which are otherwise left out."))
    retired?: boolean,
  ): Promise<Page<Customer>> {
    return listCustomers(ctx, search, page, retired);
  }

  @Access(readCustomers)
  @Query(() => CustomerType, { nullable: true, description: "One of the tenant's customers." })
  async customer(@Ctx() ctx: Context, @Id("The customer's id.") id: string): Promise<Customer | null> {
    return ifVisible(ctx.actor, customerVisibility, await loadCustomer(ctx, id));
  }

  @Access(writeCustomers)
  @Write()
  @Mutation(() => CustomerType, { description: "Adds a customer. Paying an order adds its buyer by itself." })
  createCustomer(@Ctx() tx: Transaction, @Input(CreateCustomerInput) input: CreateCustomerInput): Promise<Customer> {
    return createCustomer(tx, actingTenant(tx.actor), input);
  }

  @Access(writeCustomers)
  @Write()
  @Mutation(() => CustomerType, {
    description:
      "Changes a customer. Open bookings that were made by the customer's id follow; the others keep the contact that was given for them. To correct a purchase, use correctOrderBuyer.",
  })
  updateCustomer(
    @Ctx() tx: Transaction,
    @Id("The customer's id.") id: string,
    @Input(UpdateCustomerInput) input: UpdateCustomerInput,
  ): Promise<Customer> {
    return updateCustomer(tx, id, input);
  }
}
