import { Args, Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import type { z } from "zod";
import {
  actingTenant,
  andEquals,
  type Context,
  defineInput,
  line,
  optional,
  type Page,
  readPage,
  sql,
  type Transaction,
} from "#kernel";
import {
  Access,
  Argument,
  connectionOf,
  DateTimeScalar,
  Entity,
  Id,
  Input,
  NumberedPageArgs,
  Value,
  Write,
} from "#kernel/graphql";
import { dispatchers, readOperations, writeOperations } from "../access";
import { Channel } from "../bookings/booking.entity";
import {
  CreateMappingInput,
  code,
  createMapping,
  deleteMapping,
  type SavedMapping,
  UpdateMappingInput,
  updateMapping,
} from "./manage-mappings";
import { loadMapping, type Mapping, MappingStatus, Mappings } from "./mapping.entity";

@Entity("TourChannelMapping", {
  description: "A link from a channel's reference to the catalogue.",
  access: dispatchers,
  load: loadMapping,
})
class MappingType {
  @Field(() => ID, { description: "The mapping's id." })
  id!: string;

  @Field(() => String, { description: "What kind of thing it leads to, such as CATALOG_VARIANT." })
  entityType!: string;

  @Field(() => Channel.type, { description: "The channel." })
  channel!: Channel;

  @Field(() => String, { description: "BOOKING_REF for one booking's reference; any other kind is a product's code." })
  externalRefKind!: string;

  @Field(() => String, { description: "The channel's reference." })
  externalRef!: string;

  @Field(() => String, { nullable: true, description: "What it leads to." })
  entityKey!: string | null;

  @Field(() => MappingStatus.type, { description: "Whether it is in use." })
  status!: MappingStatus;

  @Field(() => DateTimeScalar, { description: "When it was created." })
  createdAt!: Date;

  @Field(() => DateTimeScalar, { description: "When it was last changed." })
  updatedAt!: Date;
}

@Value("SavedTourChannelMapping", "The answer to `createTourChannelMapping`.")
class SavedMappingType {
  @Field(() => MappingType, { description: "The mapping." })
  mapping!: MappingType;

  @Field(() => Boolean, { description: "False if an identical one was already there." })
  created!: boolean;
}

const MappingConnection = connectionOf("TourChannelMapping", MappingType);

const MappingFilter = defineInput("TourChannelMappingFilter", "Narrows a list of mappings.", {
  channel: optional(Channel.input).describe("Only this channel's."),
  status: optional(MappingStatus.input).describe("Only those with this status."),
  entityType: optional(code).describe("Only those of this type."),
  externalRef: optional(line(200)).describe("Only those of this reference."),
});
type MappingFilter = z.output<typeof MappingFilter>;

@Resolver()
export class MappingsResolver {
  @Access(readOperations)
  @Query(() => MappingConnection, { description: "The tenant's channel mappings, newest first." })
  tourChannelMappings(
    @Ctx() ctx: Context,
    @Args(() => NumberedPageArgs) page: NumberedPageArgs,
    @Argument("filter", optional(MappingFilter).describe("Narrows the list.")) filter?: MappingFilter,
  ): Promise<Page<Mapping>> {
    const where = sql`tenant_id = ${actingTenant(ctx.actor)}
      ${andEquals(sql`channel`, filter?.channel)} ${andEquals(sql`status`, filter?.status)}
      ${andEquals(sql`entity_type`, filter?.entityType)} ${andEquals(sql`external_ref`, filter?.externalRef)}`;
    return readPage(
      ctx,
      { source: Mappings, where, sort: { createdAt: "timestamptz", id: "uuid" }, descending: true },
      page,
    );
  }

  @Access(writeOperations)
  @Write()
  @Mutation(() => SavedMappingType, {
    description:
      "Adds a mapping, and gives its package to the bookings that wait for it. Fails with MAPPING_EXISTS if a different one is there.",
  })
  createTourChannelMapping(
    @Ctx() tx: Transaction,
    @Input(CreateMappingInput) input: CreateMappingInput,
  ): Promise<SavedMapping> {
    return createMapping(tx, input);
  }

  @Access(writeOperations)
  @Write()
  @Mutation(() => MappingType, { description: "Changes a mapping. Bookings whose date has not passed follow it." })
  updateTourChannelMapping(
    @Ctx() tx: Transaction,
    @Id("The mapping's id.") id: string,
    @Input(UpdateMappingInput) input: UpdateMappingInput,
  ): Promise<Mapping> {
    return updateMapping(tx, id, input);
  }

  @Access(writeOperations)
  @Write()
  @Mutation(() => ID, {
    description: "Deletes a mapping. Bookings whose date has not passed lose its package. Returns the id.",
  })
  deleteTourChannelMapping(@Ctx() tx: Transaction, @Id("The mapping's id.") id: string): Promise<string> {
    return deleteMapping(tx, id);
  }
}
