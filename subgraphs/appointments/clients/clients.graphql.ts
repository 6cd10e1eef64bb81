import { Args, Ctx, Field, ID, Int, Mutation, Query, Resolver } from "type-graphql";
import { type Context, optional, type Page, staff, type Transaction } from "#kernel";
import {
  Access,
  Argument,
  Computed,
  CustomValueType,
  connectionOf,
  DateScalar,
  DateTimeScalar,
  foreignEntity,
  Id,
  Input,
  NumberedPageArgs,
  type Reference,
  Value,
  Write,
} from "#kernel/graphql";
import { type Client, Segment } from "./client.entity";
import {
  ClientFilter,
  CreateClientInput,
  createClient,
  listClients,
  UpdateClientInput,
  updateClient,
} from "./manage-clients";

export const CustomerReference = foreignEntity("Customer");

const writeCustomers = staff("staff", "guests.write");

@Value(
  "AppointmentClient",
  "A customer as the appointment book knows them: how to reach them, what they like and how often they come.",
)
export class ClientType {
  @Field(() => ID, { description: "The customer's id." })
  id!: string;

  @Field(() => ID, { description: "The tenant whose customer they are." })
  tenantId!: string;

  @Computed(
    () => CustomerReference,
    { nullable: true, description: "Their record in the shared list, with all else that they have bought. For staff." },
    ({ id }: Client) => ({ id }),
  )
  customer!: Reference;

  @Field(() => String, { description: "Their full name." })
  name!: string;

  @Field(() => String, { description: "Their given names, or their only name." })
  firstName!: string;

  @Field(() => String, { nullable: true, description: "Their family name." })
  lastName!: string | null;

  @Field(() => String, { nullable: true, description: "Their address." })
  email!: string | null;

  @Field(() => String, { nullable: true, description: "Their phone number." })
  phone!: string | null;

  @Field(() => DateScalar, { nullable: true, description: "Their date of birth." })
  dateOfBirth!: string | null;

  @Field(() => [CustomValueType], { description: "What they like." })
  preferences!: CustomValueType[];

  @Field(() => Int, { description: "Their balance, which staff keep." })
  loyaltyPoints!: number;

  @Field(() => Segment.type, { description: "Where they stand." })
  segment!: Segment;

  @Field(() => Int, { description: "How many appointments they have that are not cancelled." })
  appointmentCount!: number;

  @Field(() => DateTimeScalar, { nullable: true, description: "The start of the latest of those." })
  lastAppointmentAt!: Date | null;

  @Field(() => DateTimeScalar, { description: "When the record was made." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

const ClientConnection = connectionOf("AppointmentClient", ClientType);

@Resolver()
export class ClientsResolver {
  @Access(staff("staff", "guests.read"))
  @Query(() => ClientConnection, {
    description: "The tenant's whole customer list with each one's appointment history, newest first.",
  })
  appointmentClients(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", optional(ClientFilter).describe("Which to list.")) filter?: ClientFilter,
  ): Promise<Page<Client>> {
    return listClients(ctx, filter ?? {}, page);
  }

  @Access(writeCustomers)
  @Write()
  @Mutation(() => ClientType, { description: "Adds a customer to the shared list, with their appointment profile." })
  createAppointmentClient(@Ctx() tx: Transaction, @Input(CreateClientInput) input: CreateClientInput): Promise<Client> {
    return createClient(tx, input);
  }

  @Access(writeCustomers)
  @Write()
  @Mutation(() => ClientType, { description: "Changes a customer in the shared list, and their appointment profile." })
  updateAppointmentClient(
    @Ctx() tx: Transaction,
    @Id("The customer's id.") id: string,
    @Input(UpdateClientInput) input: UpdateClientInput,
  ): Promise<Client> {
    return updateClient(tx, id, input);
  }
}
